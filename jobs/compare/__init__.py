"""What-ifs: alternatives of a plant or a PV system, computed in memory and ranked."""
