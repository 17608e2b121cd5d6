"""The part of clear-sky GHI that aerosol takes in each cell."""

import numpy as np

from tiltcore.arrays import Floats, safe_divide
from tiltcore.atlas.aerosol import Sky, clear_irradiation
from tiltcore.atlas.cells import CellBlock
from warehouse.analyses.aerosol.effects import MAX_ZENITH_DEG
from warehouse.analyses.resource.atmosphere import VARIABLES
from warehouse.settings import Settings


def aerosol_loss_pct(block: CellBlock, settings: Settings) -> Floats:
    """By cell, for the twelve months and then the year: minus `change_vs_clean_pct` of a site's modelled GHI.

    It is NaN for a month without optical depth or without a sun above 10°. The year needs every month with such a sun.
    """
    if block.monthly_aod500 is None:
        return np.full((len(block), 13), np.nan)
    low, high, _ = VARIABLES["aod500"]
    aod500 = np.where((block.monthly_aod500 >= low) & (block.monthly_aod500 <= high), block.monthly_aod500, np.nan)
    assumed = {name: getattr(settings.aerosol, name) for name in VARIABLES if name != "aod500"}
    sky = Sky(**assumed, albedo=settings.radiation.albedo)

    def irradiation(aod500: Floats) -> Floats:
        months = clear_irradiation(block.latitude_deg, block.altitude_m, aod500, sky, MAX_ZENITH_DEG)
        return np.column_stack([months, months.sum(axis=1)])

    clean = irradiation(np.full(aod500.shape, settings.aerosol.clean_aod500))
    return 100 * safe_divide(clean - irradiation(aod500), clean, otherwise=np.nan)
