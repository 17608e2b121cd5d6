"""The sections of a site's page on its data, and on its models against measurements."""

import numpy as np

from jobs.readers.normalize.clock_words import clock_name
from jobs.report import charts
from jobs.report.blocks import (
    CHANGE,
    LOAD_IRRADIANCE,
    PERCENT,
    Blocks,
    ReportColumn,
    number,
    section,
    table,
)
from jobs.report.credits import credit
from jobs.report.sections.aerosol import quantity_name
from jobs.report.site_data import Coverage, SiteData, coverage_of
from jobs.report.stored_names import model_name
from jobs.report.table_columns import label_from
from jobs.summary.results import Row, where
from tiltcore import periods
from tiltcore.quality.checks import FLAGS
from warehouse.language import N_, _, full_date, month_name, pgettext
from warehouse.language.stored import translated

_R2 = ("r²", "r2", number(3))
_REFERENCES = {"measured": N_("measured"), "provider": N_("provider")}
_FLAGS = {
    "duplicate": N_("Duplicate"),
    "impossible": N_("Impossible"),
    "stuck": N_("Stuck"),
    "night_offset": N_("Night offset"),
    "negative_night": N_("Negative night"),
    "inconsistent": N_("Inconsistent"),
    "implausible_diffuse": N_("Implausible diffuse"),
}
_COARSE_STEPS = {
    "daily": N_("Its rows are daily means, so all hours of a day are alike."),
    "monthly": N_("Its rows are monthly means, so all hours of a day are alike."),
    "irregular": N_("Its rows are irregular means, so all hours of a day are alike."),
}


def _dataset_column() -> ReportColumn:
    return ReportColumn(_("Dataset"), "dataset")


@section(
    N_("Model against measurement"),
    N_(
        "Load measured irradiance beside aerosol data or sunshine hours, "
        "or a PV system's readings with `tilthouse ingest --system`."
    ),
)
def measurements(site: SiteData) -> Blocks:
    quantity, samples = (pgettext("physical", "Quantity"), "quantity", quantity_name), (_("Samples"), "sample_count")
    scores = (samples, ("MBD", "mbd_pct", CHANGE), ("RMSD", "rmsd_pct", PERCENT), ("MAD", "mad_pct", PERCENT), _R2)
    yield table(
        _("The clear-sky model"),
        site["clear_sky"],
        _dataset_column(),
        (_("Against"), "reference", label_from(_REFERENCES)),
        quantity,
        *scores,
    )
    scored = ((_("System"), "system"), _dataset_column(), quantity, (_("Sky model"), "sky_model", model_name))
    yield table(_("PV systems"), site["pv_scores"], *scored, *scores, (_("Note"), "note", translated))
    yield table(
        _("Sunshine models"),
        sorted(site["sunshine_scores"], key=lambda row: (row["dataset"], row["reference_dataset"], row["rank"])),
        _dataset_column(),
        (_("Against"), "reference_site"),
        (_("Its dataset"), "reference_dataset"),
        (_("Model"), "model", model_name),
        samples,
        (_("Bias, Wh/m² a day"), "mbe_wh_m2_day", number(sign="+")),
        ("RMSE", "rmse_wh_m2_day"),
        _R2,
    )
    errors = (
        (_("Bias"), "bias", number(3, sign="+")),
        (_("Within ±(0.05 + 0.15 AOD)"), "within_envelope_pct", PERCENT),
    )
    yield table(
        _("Optical depth"),
        site["aerosol_pairs"],
        _dataset_column(),
        (_("Against"), "reference_dataset"),
        samples,
        *errors,
    )


@section(N_("The data"), LOAD_IRRADIANCE)
def data(site: SiteData) -> Blocks:
    yield from _estimate(site)
    for dataset in where(site["datasets"], dataset=site.summary["dataset"] or site.summary["uv_dataset"]):
        if not site["estimates"] and (coverage := coverage_of(site, dataset)):
            note = _(_COARSE_STEPS[dataset["step"]]) if dataset["step"] in _COARSE_STEPS else ""
            yield charts.day_by_hour(_("Coverage of {dataset}", **dataset), *coverage[:3], _date_labels(coverage), note)
    yield table(
        _("The clock against the sun"),
        site["clocks"],
        _dataset_column(),
        (_("Days checked"), "day_count"),
        (_("The sun suggests, min"), "offset_min", number(sign="+")),
        (_("Applied, min"), "clock_shift_min", number(sign="+")),
        (_("Jumps"), "jump_count"),
    )
    flags = [(_(_FLAGS[flag]), f"{flag}_count") for flag in ("duplicate", *FLAGS)]
    yield table(_("Rows flagged"), site["quality"], _dataset_column(), (pgettext("table", "Rows"), "row_count"), *flags)
    sources = [_source(row, where(site["loads"], dataset=row["dataset"])) for row in site["datasets"]]
    latest = ((_("Latest file"), "file_name"), (_("Its clock"), "time_convention", clock_name))
    yield table(_("Sources"), sources, _dataset_column(), (_("Period"), "span"), *latest, (_("Credit"), "credit"))


def _estimate(site: SiteData) -> Blocks:
    yield table(
        _("The stations that it is estimated from"),
        sorted(site["estimate_stations"], key=lambda row: -row["weight_pct"]),
        (_("Station"), "station"),
        (_("Distance, km"), "distance_km"),
        (_("Weight"), "weight_pct", PERCENT),
    )
    yield table(
        _("The errors of such estimates at the stations, each left out in turn"),
        site["estimate_scores"],
        (
            pgettext("physical", "Quantity"),
            "quantity",
            lambda one: _("A month's GHI") if one.startswith("monthly") else _("The year's GHI"),
        ),
        (_("Stations"), "site_count"),
        (_("Bias"), "bias_pct", CHANGE),
        ("RMSE", "rmse_pct", PERCENT),
    )


def _source(dataset: Row, loads: list[Row]) -> Row:
    load = loads[0] if loads else {"file_name": None, "time_convention": None}
    span = _("a typical year")
    if not dataset["is_typical_year"]:
        span = _("{first} to {last}", first=full_date(dataset["first_utc"]), last=full_date(dataset["last_utc"]))
    return load | dataset | {"credit": credit(dataset), "span": span}


def _date_labels(coverage: Coverage) -> dict[float, str]:
    """About six firsts of days, months or years."""
    days = coverage.first_day + np.arange(len(coverage.present) * coverage.days_per_column)
    unit = "Y" if len(days) > 1100 else "M" if len(days) > 80 else "D"
    names, firsts = np.unique(days.astype("datetime64[D]").astype(f"datetime64[{unit}]").astype(str), return_index=True)
    shown = slice(0 if unit == "D" else 1, None, len(names) // 5 + 1)  # the first month or year may be a part of one
    labels = dict(zip((firsts[shown] / coverage.days_per_column).tolist(), names[shown].tolist(), strict=True))
    if len(days) == 365 and names[0] == f"{periods.TYPICAL_YEAR}-01":
        return {at: month_name(int(name[5:])) for at, name in labels.items()}
    return labels
