"""The sections of a site's page on its data, and on its models against measurements."""

import numpy as np

from jobs.report import charts
from jobs.report.blocks import CHANGE, LOAD_IRRADIANCE, PERCENT, Blocks, authors, number, section, table, words
from jobs.report.credits import credit
from jobs.report.sections.aerosol import QUANTITIES
from jobs.report.site_data import Coverage, SiteData, coverage_of
from jobs.summary.results import Row, where
from tiltcore import periods
from tiltcore.quality.checks import FLAGS

_DATASET, _SAMPLES, _R2 = ("Dataset", "dataset"), ("Samples", "sample_count"), ("r²", "r2", number(3))
_ERRORS = (_SAMPLES, ("MBD", "mbd_pct", CHANGE), ("RMSD", "rmsd_pct", PERCENT), ("MAD", "mad_pct", PERCENT), _R2)


@section(
    "Model against measurement",
    "Load measured irradiance beside aerosol data or sunshine hours, "
    "or a PV system's readings with `tilthouse ingest --system`.",
)
def measurements(site: SiteData) -> Blocks:
    quantity = ("Quantity", "quantity", lambda one: QUANTITIES.get(one, one))
    yield table("The clear-sky model", site["clear_sky"], _DATASET, ("Against", "reference"), quantity, *_ERRORS)
    scored = (("System", "system"), _DATASET, quantity, ("Sky model", "sky_model", authors))
    yield table("PV systems", site["pv_scores"], *scored, *_ERRORS, ("Note", "note"))
    yield table(
        "Sunshine models",
        sorted(site["sunshine_scores"], key=lambda row: (row["dataset"], row["reference_dataset"], row["rank"])),
        ("Against", "reference_site"),
        ("Its dataset", "reference_dataset"),
        ("Model", "model", authors),
        _SAMPLES,
        ("Bias, Wh/m² a day", "mbe_wh_m2_day", number(sign="+")),
        ("RMSE", "rmse_wh_m2_day"),
        _R2,
    )
    errors = (("Bias", "bias", number(3, sign="+")), ("Within ±(0.05 + 0.15 AOD)", "within_envelope_pct", PERCENT))
    yield table("Optical depth", site["aerosol_pairs"], _DATASET, ("Against", "reference_dataset"), _SAMPLES, *errors)


@section("The data", LOAD_IRRADIANCE)
def data(site: SiteData) -> Blocks:
    for dataset in where(site["datasets"], dataset=site.summary["dataset"] or site.summary["uv_dataset"]):
        if coverage := coverage_of(site, dataset):
            step = dataset["step"]
            note = "" if step == "subdaily" else f"Its rows are {step} means, so all hours of a day are alike."
            yield charts.day_by_hour(f"Coverage of {dataset['dataset']}", *coverage[:3], _date_labels(coverage), note)
    yield table(
        "The clock against the sun",
        site["clocks"],
        _DATASET,
        ("Days checked", "day_count"),
        ("The sun suggests, min", "offset_min", number(sign="+")),
        ("Applied, min", "clock_shift_min", number(sign="+")),
        ("Jumps", "jump_count"),
    )
    flags = [(words(flag).capitalize(), f"{flag}_count") for flag in ("duplicate", *FLAGS)]
    yield table("Rows flagged", site["quality"], _DATASET, ("Rows", "row_count"), *flags)
    sources = [_source(row, where(site["loads"], dataset=row["dataset"])) for row in site["datasets"]]
    latest = (("Latest file", "file_name"), ("Its clock", "time_convention"))
    yield table("Sources", sources, _DATASET, ("Period", "span"), *latest, ("Credit", "credit"))


def _source(dataset: Row, loads: list[Row]) -> Row:
    load = loads[0] if loads else {"file_name": None, "time_convention": None}
    span = "a typical year" if dataset["is_typical_year"] else "{first_utc:%Y-%m-%d} to {last_utc:%Y-%m-%d}"
    return load | dataset | {"credit": credit(dataset), "span": span.format_map(dataset)}


def _date_labels(coverage: Coverage) -> dict[float, str]:
    """About six firsts of days, months or years."""
    days = coverage.first_day + np.arange(len(coverage.present) * coverage.days_per_column)
    unit = "Y" if len(days) > 1100 else "M" if len(days) > 80 else "D"
    names, firsts = np.unique(days.astype("datetime64[D]").astype(f"datetime64[{unit}]").astype(str), return_index=True)
    shown = slice(0 if unit == "D" else 1, None, len(names) // 5 + 1)  # the first month or year may be a part of one
    labels = dict(zip((firsts[shown] / coverage.days_per_column).tolist(), names[shown].tolist(), strict=True))
    if len(days) == 365 and names[0] == f"{periods.TYPICAL_YEAR}-01":
        return {at: periods.MONTHS[int(name[5:]) - 1].title() for at, name in labels.items()}
    return labels
