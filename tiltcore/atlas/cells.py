"""A block of grid cells, as the atlas takes it."""

from dataclasses import dataclass

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, Ints
from tiltcore.location import Location


@dataclass(frozen=True, eq=False)
class CellBlock:
    """Cells that share their steps. Values are NaN where missing, and arrays with two axes are in C order.

    Attributes
    ----------
    latitude_deg, longitude_deg, altitude_m : Of each cell's centre, shape (cells,). Longitudes are −180 to 180.
    resolution : `subdaily`, `daily` or `monthly`.
    start_s, duration_s : The steps in order, shape (steps,), in seconds since 1970. Subdaily steps are in UTC, and at
        most an hour long. Days and months start at midnight, which stands for each cell's mean solar midnight.
    is_typical_year : True for a climatology, whose dates are in 2001.
    ghi_w_m2 : Each step's mean, nights included; single precision, shape (cells, steps).
    dhi_w_m2 : The same, where the grid has the diffuse or the beam part.
    temp_air_c, wind_m_s : At the same steps, shape (cells, steps), where the grid has them at those steps.
    monthly_temp_air_c : Means of the calendar months at the cell's altitude, shape (cells, 12).
    monthly_aod500 : The aerosol optical depth at 500 nm, by calendar month, shape (cells, 12).
    monthly_error_pct : The standard uncertainty of a month's GHI, shape (cells,), where stations tell it.
    """

    latitude_deg: Floats
    longitude_deg: Floats
    altitude_m: Floats
    resolution: str
    start_s: Floats
    duration_s: Floats
    is_typical_year: bool
    ghi_w_m2: Floats
    dhi_w_m2: Floats | None = None
    temp_air_c: Floats | None = None
    wind_m_s: Floats | None = None
    monthly_temp_air_c: Floats | None = None
    monthly_aod500: Floats | None = None
    monthly_error_pct: Floats | None = None

    def __len__(self) -> int:
        return len(self.latitude_deg)

    @property
    def days(self) -> Ints:
        """All days from the first step's month to the last step's; those of a typical year. [days since 1970]"""
        first, last = periods.month_of(periods.solar_day((self.start_s + self.duration_s / 2)[[0, -1]], 0))
        if self.is_typical_year:
            return np.arange(*periods.month_edges(periods.TYPICAL_YEAR)[[0, -1]])
        return np.arange(*periods.first_day(np.array([first, last + 1])))

    def steps_at(self, time_s: Floats) -> Ints:
        """Find the step at each time, or −1. A typical year's end joins its start."""
        if self.is_typical_year:
            time_s = self.start_s[0] + (time_s - self.start_s[0]) % (365 * periods.DAY_S)
        place = np.searchsorted(self.start_s, time_s, side="right") - 1
        return np.where(time_s < (self.start_s + self.duration_s)[place], place, -1)

    def location(self, cell: int) -> Location:
        """The centre of one cell."""
        return Location(float(self.latitude_deg[cell]), float(self.longitude_deg[cell]), float(self.altitude_m[cell]))
