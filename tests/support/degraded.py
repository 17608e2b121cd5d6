"""Real years made poorer on purpose, and how far their answers lie from those of the full year."""

from dataclasses import replace
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import pandas as pd

from jobs.demo import station_file
from tests.support.in_memory import compute, load
from tiltcore import sunshine
from tiltcore.preparation.weighting import middles_s
from warehouse.analyses.resource.budgets import Evidence
from warehouse.analyses.sunshine.derived import DEFAULT_MODEL
from warehouse.frames import floats, seconds

PACKAGED = ("greensboro", "miami", "sand_point")
SAMPLES = {
    "tarapaca": "nsrdb/chile_tarapaca_tmy.csv",
    "rio": "epw/BRA_RJ_Rio.de.Janeiro-Santos.Dumont.AP.837550_TMYx.2009-2023.epw",
    "antofagasta": "explorador_solar/DHTMY_E_17WEZY.csv",
    "santiago": "explorador_solar/DHTMY_E_7IH2CL.csv",
    "mcguire": "epw/USA_NJ_McGuire.AFB.724096_TMY3.epw",
    "colorado": "nsrdb/test_read_psm4.csv",
    "piedmont": "pvgis_tmy/tmy_45.000_8.000_2005_2023.csv",
}
SUNSHINE_STATIONS = {
    "mannheim": ("sunshine_dwd/produkt_st_tag_19790101_20220831_05906.txt", (49.5063, 8.5584, 98)),
    "de_bilt": ("sunshine_knmi/etmgeg_260.txt", (52.1, 5.18, 2)),
}
# De Bilt's later sunshine is worked out from its irradiance, and so is no test.
SUNSHINE_YEARS = (1981, 1984, 1987, 1990)
ANALYSES = ("broadband orientation", "treatment", "sodis", "pv", "ranges")
FLAT_MONTHS = "from sodis_feasibility where plane = 'horizontal' order by period"
TIME, GHI, TEMPERATURE = "start (UTC)", "GHI (W/m2)", "Air temp (C)"


class Errors(NamedTuple):
    """The poorer input's answer minus the full one's; for disinfection, the mean over the months."""

    tilt_deg: float
    irradiation_pct: float
    collector_area_pct: float
    buffer_pct: float
    disinfection_points: float


LIMITS = {
    "GHI only": Errors(1.5, 1.5, 2, 10, 2),
    "GHI without 10 % of hours": Errors(2, 2, 4, 20, 4),
    "GHI without 70 % of afternoons": Errors(2, 2, 4, 20, 4),
    "Daily totals": Errors(2, 2.5, 6, 25, 4),
    "Monthly means": Errors(2.5, 3, 8, 35, 6),
    "Daily sunshine hours": Errors(3, 5, 10, 40, 10),
}
"""Of the mean absolute error. No site is to be beyond 2.5 times these."""


class Answer:
    def __init__(self, planned):
        self.results = results = compute(ANALYSES, planned)
        best = results.row("from broadband(optimum_tilt) where period = 'year'")
        plant = results.row("from treatment_design where is_recommended")
        self.figures = {
            **{name: best[name] for name in ("tilt_deg", "irradiation_wh_m2_day")},
            **{name: plant[name] for name in ("collector_area_m2", "buffer_m3")},
        }
        self.months = central = results.rows(FLAT_MONTHS)
        if planned.load.dataset.derived_from:
            # Its stored shares are at the low end. An error is that of one central value against another.
            with patch.object(Evidence, "sure_share", return_value=1.0):
                central = compute(["sodis"], planned).rows(FLAT_MONTHS)
        self.one_day_pct = np.array([month["one_day_pct"] for month in central])
        self.ranges = {(row["quantity"], row["name"]): row for row in results.rows("from result_ranges")}

    def holds(self, full):
        """For each of its ranges, whether the full answer's value lies within it."""
        return [row["low"] <= full.ranges[key]["value"] <= row["high"] for key, row in self.ranges.items()]

    def bolder_months(self, full):
        """Where it advises fewer days than the full answer: the share of days on which those are enough there."""
        return [
            theirs["one_day_pct" if ours["days_needed"] == 1 else "two_day_pct"]
            for ours, theirs in zip(self.months, full.months, strict=True)
            if ours["days_needed"] and ours["days_needed"] < (theirs["days_needed"] or np.inf)
        ]

    def more_cautious_months(self, full):
        """The count of months in which it advises more days than the full answer, or none."""
        return len(full.bolder_months(self))

    @property
    def buffer_high_m3(self):
        return self.results.value("select high from result_ranges where quantity = 'buffer_m3'")

    def errors(self, full):
        """Signed, and absolute."""
        (tilt_deg, *ours), (full_deg, *theirs) = self.figures.values(), full.figures.values()
        signed, points = (
            [tilt_deg - full_deg, *100 * (np.divide(ours, theirs) - 1)],
            self.one_day_pct - full.one_day_pct,
        )
        return Errors(*signed, points.mean()), Errors(*np.abs(signed), np.abs(points).mean())


def _place(site):
    return site.latitude_deg, site.longitude_deg, site.altitude_m


def hourly_year(name, samples=None):
    """The full year, and by kind of input what is left of it. All have the temperature."""
    planned = load(station_file(name) if name in PACKAGED else samples / SAMPLES[name])
    rows, site = planned.load.rows, planned.site
    duration_s = floats(rows, "duration_s")
    middle_s = middles_s(seconds(rows["start_utc"]), duration_s, site.location, planned.load.dataset.is_typical_year)
    names = {"ghi_w_m2": GHI, "dni_w_m2": "DNI (W/m2)", "dhi_w_m2": "DHI (W/m2)", "temp_air_c": TEMPERATURE}
    full = pd.DataFrame({header: floats(rows, column) for column, header in names.items()})
    full[TIME] = pd.to_datetime(middle_s - duration_s / 2, unit="s").round("s")
    full.index = pd.to_datetime(middle_s + site.longitude_deg * 240, unit="s")
    full = full.sort_index()

    solar, ghi = full.index, full[[TIME, GHI, TEMPERATURE]]
    random = np.random.default_rng(0)
    # The summer half-year, in which clouds build up in the afternoon.
    is_summer = solar.month.isin(range(4, 10)) == (site.latitude_deg > 0)
    is_lost_afternoon = is_summer & (solar.hour >= 12) & (random.uniform(size=367) < 0.7)[solar.day_of_year]
    whole = ghi[solar.year == solar.year[len(solar) // 2]].drop(columns=TIME)
    frames = {
        "GHI only": ghi,
        "GHI without 10 % of hours": ghi[random.uniform(size=9000)[(solar - solar[0]) // pd.Timedelta("1h")] >= 0.1],
        "GHI without 70 % of afternoons": ghi[~is_lost_afternoon],
        "Daily totals": _totals(whole.resample("D").mean()),
        "Monthly means": _totals(whole.resample("MS").mean()),
    }
    return load(full, _place(site)), {kind: load(frame, _place(site)) for kind, frame in frames.items()}


def _totals(means):
    return means.assign(**{"GHI (Wh/m2/day)": 24 * means.pop(GHI)}).rename_axis("date").reset_index()


def sunshine_years(name, samples):
    """For some years of a station: its measured daily totals, and the default model's from its sunshine."""
    path, place = SUNSHINE_STATIONS[name]
    rows = load(samples / path, place).load.rows
    dates = pd.to_datetime(seconds(rows["start_utc"]) + 43_200, unit="s").normalize()
    extra_wh_m2, length_h = sunshine.extraterrestrial(place[0], dates.day_of_year.to_numpy())
    fraction = (floats(rows, "sunshine_h") / length_h).clip(0, 1)
    estimated = extra_wh_m2 * sunshine.clearness(fraction, sunshine.coefficients(place[0])[DEFAULT_MODEL]) / 24
    for year in SUNSHINE_YEARS:
        measured, derived = (
            load(_totals(pd.DataFrame({GHI: ghi}, dates)[dates.year == year]), place)
            for ghi in (floats(rows, "ghi_w_m2"), estimated)
        )
        dataset = replace(derived.load.dataset, origin="derived", derived_from="sunshine")
        yield year, measured, replace(derived, load=replace(derived.load, dataset=dataset))
