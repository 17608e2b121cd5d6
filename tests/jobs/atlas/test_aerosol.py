"""A cell's loss to aerosol, against that of a site with the same monthly optical depths."""

import numpy as np
import pandas as pd
import pytest

from jobs.atlas.aerosol import aerosol_loss_pct
from jobs.atlas.computing import Choice, compute_block
from tests.support.agreement import PERIODS, climatology
from tests.support.in_memory import compute, load, settings_of

AOD500 = np.array([0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.45, 0.7, 1.1, 1.9, 3.3, 0.0])
SKY = "[aerosol]\nssa = 0.85\nangstrom_exponent = 0.4\nclean_aod500 = 0.1\n[radiation]\nalbedo = 0.6"


def cells(places, aod500):
    return climatology(places, np.full((len(places), 12), 3.0), monthly_aod500=aod500)


@pytest.mark.parametrize(
    ("place", "settings"), [((-33.5, -70.5, 600), ""), ((4.5, 120.5, 4200), SKY), ((72.5, 25.5, 0), "")]
)
def test_the_loss_is_the_sites_change_of_ghi(place, settings):
    planned = load(pd.DataFrame({"month": range(1, 13), "aod500": AOD500}), place)
    rows = compute(["aerosol"], planned, settings=settings).rows("from aerosol_impact where quantity = 'ghi'")
    at_site = {row["period"]: -row["change_vs_clean_pct"] for row in rows}
    # Other cells of the block must not matter.
    _, found, _ = aerosol_loss_pct(cells([(0, 0, 0), place, (place[0], 0, 50)], [AOD500] * 3), settings_of(settings))
    assert found == pytest.approx(
        [at_site.get(period, np.nan) for period in PERIODS], rel=0.002, abs=0.005, nan_ok=True
    )


def test_the_year_needs_every_month_with_a_high_sun():
    aod500 = np.full((3, 12), 0.3)
    aod500[:, 11] = np.nan, -999, np.nan
    missing, impossible, polar = aerosol_loss_pct(cells([(9, 0, 0), (9, 1, 0), (72, 0, 0)], aod500), settings_of())
    assert np.flatnonzero(np.isnan(missing)).tolist() == np.flatnonzero(np.isnan(impossible)).tolist() == [11, 12]
    assert np.flatnonzero(np.isnan(polar)).tolist() == [0, 10, 11]


@pytest.mark.second_tier
def test_the_rows_have_it_where_there_is_optical_depth_and_the_topic_is_on():
    def losses(block, topics):
        rows = compute_block(block, settings_of(f"[compute]\ntopics = {topics}"), Choice("e_coli", "m_si"))
        return [*rows[1]["aerosol_loss_pct"], *rows[0]["aerosol_loss_pct"]]

    hazy = cells([(9, 0, 0)], AOD500)
    assert losses(hazy, ["aerosol"]) == aerosol_loss_pct(hazy, settings_of())[0].tolist()
    assert losses(hazy, ["orientation"]) == losses(climatology([(9, 0, 0)], [3.0] * 12), ["aerosol"]) == [None] * 13
