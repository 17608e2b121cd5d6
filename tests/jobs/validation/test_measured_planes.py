"""Transposition against pyranometers on tilted planes. The figures are those of docs/validation.md."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

from tiltcore.irradiance.components import complete_irradiance
from tiltcore.irradiance.transposition import poa_components
from tiltcore.location import Location
from tiltcore.preparation.weighting import day_and_sun
from tiltcore.quality.checks import check_steps
from tiltcore.stats.scores import score

MANUAL = (Path(__file__).parents[3] / "docs" / "validation.md").read_text(encoding="utf-8")
MODELS = ("isotropic", "temps_coulson", "klucher", "hay_davies", "reindl", "perez")


def seconds(times):
    return (pd.to_datetime(times, utc=True) - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()


def plane_scores(start_s, step_s, location, components, albedo, measured, tilt_deg, azimuth_deg):
    """The number of steps, and each model's MBD and RMSD in %, from the checked components."""
    duration_s = np.full(len(start_s), float(step_s))
    day, sun = day_and_sun(start_s, duration_s, location)
    given = [np.broadcast_to(np.array(values, float), len(day)) for values in components]
    checked = check_steps(*given, duration_s, sun, day)
    irradiance = complete_irradiance(checked.ghi, checked.dni, checked.dhi, sun)
    has_split = ~np.isnan(checked.dni) | ~np.isnan(checked.dhi)
    use = (sun.zenith_deg < 82) & (measured.to_numpy() > 0) & ~np.isnan(irradiance.ghi) & has_split
    scores = {}
    for model in MODELS:
        modelled = poa_components(irradiance, tilt_deg, azimuth_deg, model, albedo).total
        relative = score(modelled[use], measured.to_numpy()[use]).relative()
        scores[model] = relative["mbd_pct"], relative["rmsd_pct"]
    return use.sum(), scores


def assert_as_stated(plane, count, scores, biases_by_pvlib):
    """The second figures are a separate calculation with pvlib, without our checks: isotropic, Hay-Davies and Perez."""
    cells = " | ".join(f"{mbd:+.1f}, {rmsd:.1f}" for mbd, rmsd in scores.values()).replace("-", "−")
    assert f"| {plane} | {count:,} | {cells} |" in MANUAL
    biases = [scores[model][0] for model in ("isotropic", "hay_davies", "perez")]
    assert biases == pytest.approx(biases_by_pvlib, abs=1.1)


def test_albuquerque(samples):
    weather = pd.read_csv(samples / "validation/abq_2020_weather.csv")
    measured = pd.read_csv(samples / "validation/abq_2020_poa_tmod_pdc.csv")["gpoa"]
    start_s, components = seconds(weather.iloc[:, 0]) - 3600, weather[["ghi", "dni", "dhi"]].T.to_numpy()
    count, scores = plane_scores(start_s, 3600, Location(35.05, -106.54, 1600), components, 0.19, measured, 35, 180)
    assert_as_stated("Albuquerque, 35° south", count, scores, (-1.7, 0.2, 1.4))


def test_graz(samples):
    rows = pd.read_csv(samples / "validation/graz_2017_10min.csv.gz")
    start_s, components = seconds(rows["timestamps_UTC"]), (rows["rd_ghi"], rows["rd_dni"], np.nan)
    count, scores = plane_scores(
        start_s, 600, Location(47.0472, 15.4364, 344), components, 0.2, rows["rd_gti"], 30, 180
    )
    assert_as_stated("Graz, 30° south", count, scores, (-4, -0.8, 1.4))


def test_holzkirchen(samples):
    rows = pl.read_excel(samples / "validation/holzkirchen_vertical_nesw_10min.xlsx", infer_schema_length=None)
    rows = rows.drop_nulls("DATE").to_pandas()
    # In UTC+1. The file does not say which end is labelled; the sunrises and sunsets of its GHI say the later one.
    start_s, components = seconds(rows["DATE"]) - 4200, (rows["Radiation_Global"], np.nan, rows["Radiation_Diffuse"])
    albedo = np.where(rows["SnowHight"] > 0, 0.7, 0.2)
    wall = partial(plane_scores, start_s, 600, Location(47.874, 11.728), components, albedo)
    by_pvlib = {
        "North": (17.8, 12.2, 6.9),
        "East": (5.1, 5.3, 3.4),
        "South": (-9.6, -2.1, 1.6),
        "West": (-4.4, -4, -5.1),
    }
    for quarter, (side, biases) in enumerate(by_pvlib.items()):
        count, scores = wall(rows[f"Radiation_{side}"], 90, 90 * quarter)
        assert_as_stated(f"Holzkirchen, {side.lower()} wall", count, scores, biases)
