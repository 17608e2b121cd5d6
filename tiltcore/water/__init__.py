"""Solar water treatment: photo-Fenton kinetics, plant sizing, and disinfection."""
