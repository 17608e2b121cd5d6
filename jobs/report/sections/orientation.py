"""The sections of a site's page on its light and its optima."""

import numpy as np

from jobs.report import charts
from jobs.report.blocks import (
    CHANGE,
    DEGREES,
    LOAD_LIGHT,
    PERCENT,
    Blocks,
    PageSection,
    authors,
    grouped,
    section,
    table,
    where,
    words,
)
from jobs.report.charts import by_month
from jobs.report.facts import BANDS, Facts

_COLLECTED = (("Wh/m² a day", "irradiation_wh_m2_day"), ("Over flat", "gain_pct", CHANGE))


def orientation(facts: Facts) -> PageSection:
    def blocks() -> Blocks:
        for band in BANDS:
            if row := facts.answer(band):
                (best,) = where(facts["models"], band=band, facing="free", sky_model=row["sky_model"])
                (grid,) = where(facts["grid"], band=band)
                yield charts.polar(
                    f"{facts.light_name(band)} on every plane",
                    np.reshape(grid["irradiation"], (91, 12)),
                    best,
                )

    return section("Tilt and azimuth", blocks(), LOAD_LIGHT)


def through_the_year(facts: Facts) -> PageSection:
    optima = {facts.light_name(band): rows for band, rows in grouped(facts["optima"], "band").items()}
    seasons = [
        row | {"name": facts.period_name(row), "band": name}
        for name, rows in optima.items()
        for row in rows
        if row["kind"] != "month"
    ]
    schedules = [
        row | {"band": facts.light_name(band)}
        for band in BANDS
        if (answer := facts.answer(band))
        for row in sorted(
            where(facts["schedules"], band=band, sky_model=answer["sky_model"]), key=lambda row: row["gain_pct"]
        )
    ]
    blocks = [
        charts.lines(
            "Best tilt by month",
            "° towards the equator",
            {name: by_month(rows, "tilt_deg") for name, rows in optima.items()},
            DEGREES,
        ),
        charts.lines(
            "What that tilt gains",
            "% over a flat plane",
            {name: by_month(rows, "gain_pct") for name, rows in optima.items()},
            CHANGE,
        ),
        table(
            "Best tilt by season",
            seasons,
            ("Light", "band"),
            ("Period", "name"),
            ("Tilt", "tilt_deg", DEGREES),
            *_COLLECTED,
        ),
        table("Ways of setting the plane", schedules, ("Light", "band"), ("Schedule", "schedule", words), *_COLLECTED),
    ]
    return section("Through the year", blocks, LOAD_LIGHT)


def models(facts: Facts) -> PageSection:
    def blocks() -> Blocks:
        used = {(row["band"], row["sky_model"]) for row in facts["answers"]}
        rows = [
            row | {"is_used": (row["band"], row["sky_model"]) in used}
            for row in where(facts["models"], facing="equator")
        ]
        light, tilt = ("Light", "band", facts.light_name), ("Tilt", "tilt_deg", DEGREES)
        yield table(
            "Sky models; the one in use is marked",
            rows,
            light,
            ("Model", "sky_model", authors),
            tilt,
            *_COLLECTED,
            marked="is_used",
        )
        if row := facts.main_answer:
            rules = sorted(
                where(facts["rules"], band=row["band"], dataset=row["dataset"], is_in_range=True),
                key=lambda rule: rule["loss_pct"] or 0,
            )
            caption = f"Rules of thumb that hold here, for {'UV' if row['band'] == 'uv' else 'sunlight'}"
            yield table(caption, rules, ("Rule", "rule", authors), tilt, ("Loses", "loss_pct", PERCENT))

    return section("Models and rules of thumb", blocks(), LOAD_LIGHT)
