"""What PV power is worth at a meter, and how much of it a load takes."""

from dataclasses import dataclass

import numpy as np

from tiltcore.arrays import Floats, Rows


@dataclass(frozen=True, eq=False)
class Metering(Rows):
    """Each step's prices and load, shape (steps,).

    Power and load are netted within a step, and nothing is stored or curtailed. Both vary within a step, so netting
    their means overstates self-consumption.

    Attributes
    ----------
    import_price, export_price : What a kWh costs and earns; either may be negative. NaN without a tariff.
    load_kw : 0 without a load, so that all is exported.
    """

    import_price: Floats
    export_price: Floats
    load_kw: Floats

    def self_consumed_kw(self, ac_kw: Floats) -> Floats:
        """Calculate the part of AC power, shape (..., steps), that the load takes. [kW]"""
        return np.minimum(ac_kw, self.load_kw)

    def value_per_h(self, ac_kw: Floats) -> Floats:
        """Calculate the imports that AC power, shape (..., steps), avoids plus the exports that it earns. [money/h]"""
        return ac_kw * self.export_price + self.self_consumed_kw(ac_kw) * (self.import_price - self.export_price)
