"""The UV that dissolved iron absorbs in a photoreactor, by the Beer-Lambert law.

One coefficient stands for the whole waveband, all the iron absorbs as Fe³⁺ does, and the water scatters nothing.
"""

import math
from typing import NamedTuple

_SPENT_OPTICAL_DEPTH = 3  # which leaves 5 % of the light


class Absorber(NamedTuple):
    """A layer of water with iron in it.

    Attributes
    ----------
    light_path_m : The mean path of a ray through the water. [m]
    iron_mmol_l : Dissolved iron. [mmol/L]
    iron_absorptivity_l_mmol_cm : Decadic absorbance of 1 mmol/L of iron over 1 cm. [L/mmol/cm]
    absorbance_per_cm : Decadic absorbance of the water without iron, as a spectrophotometer reads it. [1/cm]
    """

    light_path_m: float
    iron_mmol_l: float
    iron_absorptivity_l_mmol_cm: float
    absorbance_per_cm: float

    @property
    def iron_per_cm(self) -> float:
        return self.iron_absorptivity_l_mmol_cm * self.iron_mmol_l

    @property
    def optical_depth(self) -> float:
        return math.log(10) * (self.iron_per_cm + self.absorbance_per_cm) * 100 * self.light_path_m


def lit_share(absorber: Absorber) -> float:
    """Calculate the fraction of the light path that lies before the point at which 95 % of the UV is spent."""
    return min(_SPENT_OPTICAL_DEPTH / absorber.optical_depth, 1)


def iron_share(absorber: Absorber) -> float:
    """Calculate the fraction of the UV entering the water that the iron absorbs.

    It tends to the iron's part of the absorbance in deep water, and is proportional to iron and path in thin water.
    """
    of_iron = absorber.iron_per_cm / (absorber.iron_per_cm + absorber.absorbance_per_cm)
    return of_iron * -math.expm1(-absorber.optical_depth)


def absorbed_per_uv(aperture_m2_m3: float, absorber: Absorber) -> float:
    """Calculate the UV that the iron absorbs per volume, for each W/m² that reaches the water.

    Parameters
    ----------
    aperture_m2_m3 : Collector area per volume of all the water, lit and dark. [m²/m³]
    absorber : The lit water.

    Returns
    -------
    A factor on the UV that reaches the water per area of aperture. [W/m³ per W/m²]
    """
    return aperture_m2_m3 * iron_share(absorber)
