"""The sections of a site's page on its data, and on its models against measurements."""

import numpy as np

from jobs.report import charts
from jobs.report.blocks import (
    CHANGE,
    LOAD_LIGHT,
    PERCENT,
    Blocks,
    PageSection,
    authors,
    number,
    section,
    table,
    where,
    words,
)
from jobs.report.credits import credit
from jobs.report.facts import Coverage, Facts
from jobs.report.sections.aerosol import QUANTITIES
from tiltcore import periods
from tiltcore.quality.checks import FLAGS

ERRORS = (
    ("Samples", "sample_count"),
    ("MBD", "mbd_pct", CHANGE),
    ("RMSD", "rmsd_pct", PERCENT),
    ("MAD", "mad_pct", PERCENT),
    ("r²", "r2", number(3)),
)


def measurements(facts: Facts) -> PageSection:
    dataset, quantity = ("Dataset", "dataset"), ("Quantity", "quantity", lambda one: QUANTITIES.get(one, one))
    blocks = [
        table("The clear-sky model", facts["clear_sky"], dataset, ("Against", "reference"), quantity, *ERRORS),
        table(
            "PV systems",
            facts["pv_scores"],
            ("System", "system"),
            dataset,
            quantity,
            ("Sky model", "sky_model", authors),
            *ERRORS,
            ("Note", "note"),
        ),
        table(
            "Sunshine models",
            sorted(facts["sunshine"], key=lambda row: (row["dataset"], row["reference_dataset"], row["rank"])),
            *(
                ("Against", "reference_site"),
                ("Its dataset", "reference_dataset"),
                ("Model", "model", authors),
                ("Samples", "sample_count"),
            ),
            *(
                ("Bias, Wh/m² a day", "mbe_wh_m2_day", number(sign="+")),
                ("RMSE", "rmse_wh_m2_day"),
                ("r²", "r2", number(3)),
            ),
        ),
        table(
            "Optical depth",
            facts["aerosol_pairs"],
            *(
                dataset,
                ("Against", "reference_dataset"),
                ("Samples", "sample_count"),
                ("Bias", "bias", number(3, sign="+")),
            ),
            ("Within ±(0.05 + 0.15 AOD)", "within_envelope_pct", PERCENT),
        ),
    ]
    advice = (
        "Load measured irradiance beside aerosol data or sunshine hours, "
        "or a PV system's readings with `tilthouse ingest --system`."
    )
    return section("Model against measurement", blocks, advice)


def data(facts: Facts) -> PageSection:
    def blocks() -> Blocks:
        if facts.coverage:
            (dataset,) = where(facts["datasets"], dataset=facts.summary["dataset"] or facts.summary["uv_dataset"])
            note = f"Its rows are {dataset['step']} means, so all hours of a day are alike." * (
                dataset["step"] != "subdaily"
            )
            yield charts.day_by_hour(
                f"Coverage of {dataset['dataset']}", *facts.coverage[:3], _date_labels(facts.coverage), note
            )
        offsets = (
            ("The sun suggests, min", "offset_min", number(0, sign="+")),
            ("Applied, min", "clock_shift_min", number(0, sign="+")),
        )
        yield table(
            "The clock against the sun",
            facts["clocks"],
            ("Dataset", "dataset"),
            ("Days checked", "day_count"),
            *offsets,
            ("Jumps", "jump_count"),
        )
        flags = [(words(flag).capitalize(), f"{flag}_count") for flag in ("duplicate", *FLAGS)]
        yield table(
            "Rows flagged",
            facts["quality"],
            ("Dataset", "dataset"),
            ("Rows", "row_count"),
            *flags,
        )
        loads = {row["dataset"]: row for row in facts["loads"]}
        sources = [
            {"file_name": None, "time_convention": None}
            | loads.get(row["dataset"], {})
            | row
            | {
                "credit": credit(row),
                "span": "a typical year"
                if row["is_typical_year"]
                else "{first_utc:%Y-%m-%d} to {last_utc:%Y-%m-%d}".format_map(row),
            }
            for row in facts["datasets"]
        ]
        yield table(
            "Sources",
            sources,
            ("Dataset", "dataset"),
            ("Period", "span"),
            ("Latest file", "file_name"),
            ("Its clock", "time_convention"),
            ("Credit", "credit"),
        )

    return section("The data", blocks(), LOAD_LIGHT)


def _date_labels(coverage: Coverage) -> dict[float, str]:
    """About six firsts of days, months or years."""
    days = coverage.first_day + np.arange(len(coverage.light) * coverage.days_per_column)
    unit = "Y" if len(days) > 1100 else "M" if len(days) > 80 else "D"
    names, firsts = np.unique(days.astype("datetime64[D]").astype(f"datetime64[{unit}]").astype(str), return_index=True)
    labels = {
        float(first / coverage.days_per_column): str(name)
        for name, first in list(zip(names, firsts, strict=True))[unit != "D" :: len(names) // 5 + 1]
    }
    typical = f"{periods.TYPICAL_YEAR}-"
    if len(days) == 365 and names[0] == f"{typical}01":
        return {at: periods.MONTHS[int(name[5:]) - 1].title() for at, name in labels.items()}
    return labels
