"""The sections of a site's page on its optima."""

import numpy as np

from jobs.report import charts
from jobs.report.blocks import (
    CHANGE,
    DEGREES,
    IRRADIATION,
    LOAD_IRRADIANCE,
    PERCENT,
    TILT,
    Blocks,
    Text,
    authors,
    section,
    sentences,
    table,
    words,
)
from jobs.report.charts import by_month
from jobs.report.site_data import SiteData
from jobs.summary.orientation import unknown_azimuth
from jobs.summary.results import BANDS, grouped, where

_COLLECTED = (IRRADIATION, ("Over flat", "gain_pct", CHANGE))


@section("Tilt and azimuth", LOAD_IRRADIANCE)
def orientation(site: SiteData) -> Blocks:
    for band in BANDS:
        if row := site.answer(band):
            (best,) = where(site["models"], band=band, facing="free", sky_model=row["sky_model"])
            (surface,) = where(site["surfaces"], band=band)
            irradiation = np.reshape(surface["irradiation_wh_m2_day"], (91, 12))
            yield charts.polar(f"{site.band_name(band)} on every plane", irradiation, best)
    if (answer := site.main_answer) and (unknown := unknown_azimuth(answer)):
        yield Text(sentences([unknown]), "caveat")


@section("Through the year", LOAD_IRRADIANCE)
def through_the_year(site: SiteData) -> Blocks:
    optima, band_column = grouped(site["optima"], "band"), ("Band", "band", site.band_name)
    for title, unit, key, show in (
        ("Best tilt by month", "° towards the equator", "tilt_deg", DEGREES),
        ("What that tilt gains", "% over a flat plane", "gain_pct", CHANGE),
    ):
        monthly = {site.band_name(band): by_month(rows, key) for band, rows in optima.items()}
        yield charts.lines(title, unit, monthly, show)
    seasons = [
        row | {"name": site.period_name(row)} for rows in optima.values() for row in rows if row["kind"] != "month"
    ]
    yield table("Best tilt by season", seasons, band_column, ("Period", "name"), TILT, *_COLLECTED)
    schedules = []
    for band in BANDS:
        if answer := site.answer(band):
            rows = where(site["schedules"], band=band, sky_model=answer["sky_model"])
            schedules += sorted(rows, key=lambda row: row["gain_pct"])
    yield table("Ways of setting the plane", schedules, band_column, ("Schedule", "schedule", words), *_COLLECTED)


@section("Models and rules of thumb", LOAD_IRRADIANCE)
def models(site: SiteData) -> Blocks:
    used = {(row["band"], row["sky_model"]) for row in site["answers"]}
    rows = [
        row | {"is_used": (row["band"], row["sky_model"]) in used} for row in where(site["models"], facing="equator")
    ]
    columns = (("Band", "band", site.band_name), ("Model", "sky_model", authors), TILT, *_COLLECTED)
    yield table("Sky models; the one in use is marked", rows, *columns, marked="is_used")
    if answer := site.main_answer:
        rules = where(site["rules"], band=answer["band"], dataset=answer["dataset"], is_in_range=True)
        rules.sort(key=lambda rule: rule["loss_pct"] or 0)
        caption = f"Rules of thumb that hold here, for {'UV' if answer['band'] == 'uv' else 'sunlight'}"
        yield table(caption, rules, ("Rule", "rule", authors), TILT, ("Loses", "loss_pct", PERCENT))
