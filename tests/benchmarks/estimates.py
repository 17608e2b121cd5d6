"""Estimates against IDEAM's stations, each left out in turn. It prints the tables of docs/estimates.md."""

import os
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

import tilthouse
from tests.support.estimates import each_from_the_others
from warehouse.analyses.estimates.stations import read_stations
from warehouse.analyses.registry import GRAPH
from warehouse.catalog.sites import get_site
from warehouse.engine.computing import compute
from warehouse.engine.inputs import SitePayload
from warehouse.settings import Settings

COLOMBIA = (-82, -5, -66, 14)
MOST_RMSE_PCT, LEAST_HELD_PCT = 14, 85


def main():
    samples = Path(os.environ["TILTHOUSE_SAMPLES"])
    with tempfile.TemporaryDirectory() as folder:
        house = tilthouse.Warehouse(Path(folder) / "ideam")
        house.ingest(samples / "ideam_atlas" / "radiation_data.csv")
        held_pct = print_ranges(house)
        house.build_atlas("sse", samples / "grids" / "sse6_ghi_monthly_1deg.txt.gz", bbox=COLOMBIA)
        scores = house.query("from estimate_scores order by quantity, source")
    print("\n| Source | Quantity | Stations | Bias, % | RMSE, % |\n|---|---|---|---|---|")
    for row in scores.iter_rows(named=True):
        print("| `{source}` | `{quantity}` | {site_count} | {bias_pct:+.1f} | {rmse_pct:.1f} |".format_map(row))
    assert scores.filter(source="stations", quantity="ghi_wh_m2_day")["rmse_pct"].item() <= MOST_RMSE_PCT
    assert held_pct["irradiation_wh_m2_day"] >= LEAST_HELD_PCT


def print_ranges(house):
    """How often the range of a site at a station's place holds that station's own result."""
    own = house.query("from result_ranges semi join primary_datasets using (site, dataset, band)")
    disinfection = house.query("from sodis_feasibility semi join primary_datasets using (site, dataset)")
    held, overstated = defaultdict(list), []
    with house.connect() as connection:
        for site_id, estimate in each_from_the_others(read_stations(connection)):
            found = results_of(replace(get_site(connection, site_id), preferred_dataset=None), estimate)
            both = found["result_ranges"].join(own.filter(site=site_id), on=["quantity", "name"], nulls_equal=True)
            for row in both.iter_rows(named=True):
                held[row["quantity"]].append(row["low"] <= row["value_right"] <= row["high"])
            months = found["sodis_feasibility"].join(disinfection.filter(site=site_id), on=["plane", "period"])
            overstated += list(months["one_day_pct"] > months["one_day_pct_right"])
    held_pct = {quantity: 100 * np.mean(cases) for quantity, cases in held.items()}
    print("| Quantity | Cases | Held by the range, % |\n|---|---|---|")
    for quantity, cases in held.items():
        print(f"| `{quantity}` | {len(cases)} | {held_pct[quantity]:.0f} |")
    print(
        f"\nThe share of days with disinfection is above the station's in {100 * np.mean(overstated):.1f} % of months."
    )
    return held_pct


def results_of(site, estimate):
    stored = {
        ("radiation", "estimated"): estimate.radiation(site.longitude_deg),
        ("site_estimates", "estimated"): pl.DataFrame([estimate.facts]),
    }
    payload = SitePayload(site, Settings().at(site.site), [estimate.dataset("estimated")], None, stored)
    tables = compute(GRAPH.analyses, [payload])[site.site]
    return {name: pl.from_arrow(tables[name]) for name in ("result_ranges", "sodis_feasibility")}


if __name__ == "__main__":
    main()
