"""From raw arrays to an `IrradianceSeries`: the clock, quality control, the split of GHI, and weights for gaps."""
