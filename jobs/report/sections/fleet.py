"""The sections of the fleet's page."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
from duckdb import DuckDBPyConnection

from jobs.report import charts
from jobs.report.blocks import Blocks, Figure, Text, number, section, sentences, table
from jobs.report.columns import HEADLINES, SUBJECT_HEADINGS, Headlines, cells, is_indicative, own_topics_of
from jobs.report.maps.sites import site_maps
from jobs.report.sections.atlas import linked, named
from jobs.report.stored_names import model_name
from jobs.summary.disinfection import month_of
from jobs.summary.results import Row, grouped, where
from warehouse.catalog.sites import UNGROUPED
from warehouse.db.sqlfiles import query_file, records
from warehouse.language import N_, _, and_list, is_english, local_digits, pgettext
from warehouse.language.stored import translated

_SUBJECTS = {
    "reactor_m3": "plant",
    "sodis_calendar_one_day_pct": "sodis_parameters",
    "specific_yield_kwh_kwp": "system",
}
_FORMS = {
    "linear": N_("linear"),
    "quadratic": N_("quadratic"),
    "cubic": N_("cubic"),
    "plane": N_("plane"),
    "quadratic_surface": N_("quadratic surface"),
}
_OUTCOMES = {"ok": N_("ok"), "failed": N_("failed"), "interrupted": N_("interrupted")}
_MOST_CHANGES = 200
# Twelve months of a thousand sites would make an index of many megabytes.
_MOST_GROUPS = 8
_MOST_POINTS = 800
"""For each kind of chart, over all groups and bands."""


@section(N_("Sites"), N_("There are none yet. Load a weather file with `tilthouse ingest FILE`."))
def sites(summaries: list[Row], links: dict[str, str], columns: Sequence[str], maps: Sequence[str]) -> Blocks:
    if not summaries:
        return
    filled = [key for key in columns if any(row[key] is not None for row in summaries)]
    subjects = [subject for key, subject in _SUBJECTS.items() if key in filled]
    names = [{row[subject] for row in summaries} - {None} for subject in subjects]
    do_subjects_differ = any(len(of_subject) > 1 for of_subject in names)
    rows = [_site_row(row, links, filled, subjects if do_subjects_differ else ()) for row in named(summaries)]
    yield table(
        _("Yearly results, with 90 % ranges"),
        rows,
        (_("Site"), "name"),
        (_("State"), "state"),
        (_("Latitude"), "latitude_deg", number(2, "°")),
        *((_(HEADLINES[key].heading), key) for key in filled),
        (_("Plant, rule and system"), "subjects"),
        is_sortable=True,
    )
    notes = list(_under_the_table(summaries, filled, [] if do_subjects_differ else [min(one) for one in names]))
    yield Text(" ".join(notes), "note") if notes else None
    if "sodis_calendar_one_day_pct" in filled:
        meaning = _(
            "Disinfection is the share of days with enough sun, for containers on the rule's roof or else lying flat."
        )
        yield Text(f"{meaning} {_('This is not a finding that water is safe.')}", "caveat")
    yield from site_maps(summaries, {key: HEADLINES[key] for key in maps})
    noted = [{"name": row["name"], "note": row["note"]} for row in rows if row["note"]]
    yield table(_("Notes on the sites"), noted, (_("Site"), "name"), (_("Note"), "note"))


def _under_the_table(summaries: list[Row], columns: Sequence[str], shared_subjects: Sequence[str]) -> Iterator[str]:
    if any(row[key] is not None and is_indicative(row, key) for row in summaries for key in columns):
        yield _("* Indicative; the site's page says why.")
    if "tilt_deg" in columns or "uv_tilt_deg" in columns:
        yield _("The best tilts are towards the equator.")
    if shared_subjects and own_topics_of(summaries):
        yield _("The figures are for {names}.", names=and_list(shared_subjects))
    elif shared_subjects:
        yield _("Built-in examples stand in until you set your own: {names}.", names=and_list(shared_subjects))


def _site_row(row: Row, links: dict[str, str], columns: Sequence[str], subjects: Sequence[str]) -> Row:
    figures = cells(row, columns)
    warning = row["sodis_warning"] if "sodis_calendar_one_day_pct" in columns else None
    estimated = row["estimated_from"] and _("estimated from {basis}", basis=translated(row["estimated_from"]))
    clauses = (estimated, translated(warning), "" if figures else translated(row["missing_reason"]))
    note = sentences(clause.removesuffix(".") for clause in clauses if clause)
    states = [_("stale") if row["is_stale"] else "", _("estimated") if estimated else ""]
    words = {
        "name": linked(row, links),
        "subjects": ", ".join(row[subject] for subject in subjects if row[subject]) or None,
        "state": ", ".join(filter(None, states)) or (_("see its note") if note else None),
        "note": note,
    }
    return row | words | figures


@section(N_("Regressions"), N_("They need three sites with a year of irradiation in one group."))
def regressions(connection: DuckDBPyConnection) -> Blocks:
    own = "from regression_fits join periods using (period) where origin != 'published'"
    fits = records(connection, f"{own} order by site_group, band, sort_order, form desc")
    points = grouped(records(connection, "from regression_predictions order by fit, site"), "fit")
    terms = grouped(records(connection, "from regression_coefficients order by fit, term"), "fit")
    sizes = {group: max(fit["site_count"] for fit in rows) for group, rows in grouped(fits, "site_group").items()}
    largest = sorted(sizes, key=lambda group: -sizes[group])[:_MOST_GROUPS]
    shown = grouped([fit for fit in fits if fit["site_group"] in largest], "site_group", "band")
    for (group, band), rows in shown.items():
        most_points = _MOST_POINTS // len(shown)
        who = _("Sites without a group") if group == UNGROUPED else _("Group {name}", name=group)
        yield Text(f"{who}: {_('UV') if band == 'uv' else _('sunlight')}", "heading")
        if yearly := where(rows, period="year"):
            yield _yearly_fits(yearly, points[yearly[0]["fit"]], terms, most_points)
        for monthly in grouped([row for row in rows if row["period"] != "year"], "form").values():
            yield _monthly_fits(monthly, points, most_points)
        errors = ((_("RMSE"), "rmse_deg", number(1, "°")), (_("At a site left out"), "loo_rmse_deg", number(1, "°")))
        columns = ((_("Form"), "form", _form_name), (_("Sites"), "site_count"), *errors, (_("Reliable"), "is_reliable"))
        yield table(_("The yearly fits"), yearly, *columns)
    if len(sizes) > len(largest):
        note = _(
            "These are the {count} largest groups of {total:,}; see regression_fits.",
            count=len(largest),
            total=len(sizes),
        )
        yield Text(note, "note")


def _sample(points: list[Row], most: int) -> tuple[list[Row], str]:
    """With a note if some are left out. The largest errors stay, so that a fit looks no better than it is."""
    if len(points) <= most:
        return points, ""
    by_error = sorted(points, key=lambda row: row["predicted_tilt_deg"] - row["observed_tilt_deg"])
    kept = [by_error[round(at)] for at in np.linspace(0, len(points) - 1, most)]
    note = _("It shows {count:,} of {total:,} points, with the largest error each way.", count=most, total=len(points))
    return kept, note


def _yearly_fits(fits: list[Row], points: list[Row], terms: dict[str, list[Row]], most_points: int) -> Figure:
    kept, note = _sample(points, most_points)
    sites, x_title = [(row["site"], row["latitude_deg"], row["observed_tilt_deg"]) for row in kept], _("Latitude, °")
    if fits[0]["latitude_input"] != "signed":
        sites, x_title = [(name, abs(x), y) for name, x, y in sites], _("Latitude, without its sign, °")
    x = np.linspace(min(site[1] for site in sites), max(site[1] for site in sites), 40)
    curves = {}
    for fit in fits:
        y = sum(term["coefficient"] * x ** term["latitude_power"] for term in terms[fit["fit"]])
        curves[_fit_name(fit, fit["is_reliable"])] = np.c_[x, y]
    return charts.scatter(_("The yearly tilt"), (x_title, _("Best tilt, °")), sites, curves, note)


def _monthly_fits(fits: list[Row], points: dict[str, list[Row]], most_points: int) -> Figure:
    dated = [row | {"period": fit["period"]} for fit in fits for row in points[fit["fit"]]]
    kept, on_sample = _sample(dated, most_points)
    pairs = [
        (f"{row['site']}, {month_of(row['period']).lower()}", row["observed_tilt_deg"], row["predicted_tilt_deg"])
        for row in kept
    ]
    ends = np.array([[extreme(pair[1] for pair in pairs)] * 2 for extreme in (min, max)])
    reliable = sum(fit["is_reliable"] for fit in fits)
    note = _(
        "These are the points it was fitted to, which flatter it. "
        "At a site left out, {reliable} of the {count} fits are reliable.",
        reliable=reliable,
        count=len(fits),
    )
    note = f"{note} {on_sample}".strip()
    title = _("The monthly tilts: {form}", form=_fit_name(fits[0], reliable > 0))
    return charts.scatter(title, (_("Best tilt, °"), _("Fitted tilt, °")), pairs, {_("A perfect fit"): ends}, note)


def _form_name(form: str) -> str:
    return _(_FORMS[form])


def _fit_name(fit: Row, is_reliable: bool) -> str:
    return _form_name(fit["form"]) if is_reliable else _("{form} (not reliable)", form=_form_name(fit["form"]))


@section(N_("Sunshine models"), N_("Load sunshine hours, and radiation at the same site or one nearby."))
def sunshine(connection: DuckDBPyConnection) -> Blocks:
    rows = records(connection, "select *, rank = 1 as is_best from sunshine_ranking order by site_group, rank")
    errors = ((_("RMSE, Wh/m² a day"), "rmse_wh_m2_day"), (_("Bias"), "mbe_wh_m2_day", number(sign="+")))
    group = (_("Group"), "site_group", lambda name: _("ungrouped") if name == UNGROUPED else name)
    columns = (group, (_("Model"), "model", model_name), (_("Sites"), "site_count"), *errors)
    yield table(_("Pooled over each group; its best is marked"), rows, *columns, marked="is_best")


@section(N_("Job health"), N_("No job has run yet."))
def health(connection: DuckDBPyConnection) -> Blocks:
    runs = records(connection, query_file("last_job_runs"))
    if not is_english():  # the log is in English, which only a failure is worth
        runs = [run if run["has_failed"] else run | {"message": None} for run in runs]
    columns = (
        (_("Job"), "job"),
        (_("Outcome"), "status", lambda status: _(_OUTCOMES[status])),
        (_("Started, UTC"), "started_utc"),
        (_("Message"), "message"),
    )
    yield table(_("Each job's last run, as of this snapshot"), runs, *columns, marked="has_failed")
    stale = records(connection, "from feed_status where stale_reason is not null order by feed, site")
    of_feeds = (
        (_("Feed"), "feed"),
        (_("Site"), "site"),
        (_("Last success, UTC"), "last_success_utc"),
        (_("Why"), "stale_reason", translated),
    )
    yield table(_("Stale feeds"), stale, *of_feeds)


@section(N_("What changed"), N_("No headline result has changed since the previous report."))
def changes(
    before: Headlines | None, now: Headlines, columns: Sequence[str], left_out: Mapping[str, Collection[str]]
) -> Blocks:
    """`left_out` has each site's columns that the table of sites leaves blank."""
    if before is None:
        yield Text(_("This is the first report in this folder."), "missing")
        return

    rows = [{"site": site, "what": _("A new site"), "was": None, "is": None} for site in now if site not in before]
    rows += [{"site": site, "what": _("Removed"), "was": None, "is": None} for site in before if site not in now]
    rows += [
        {"site": site, "what": _(heading), "was": old, "is": new}
        for site in now
        if site in before
        for heading, old, new in _changed(
            before[site], now[site], [key for key in columns if key not in left_out[site]]
        )
    ]
    headings = ((_("Site"), "site"), (_("What"), "what"), (_("Was"), "was"), (_("Is"), "is"))
    yield table(_("Since the previous report"), rows[:_MOST_CHANGES], *headings)
    if len(rows) > _MOST_CHANGES:
        yield Text(_("And {count:,} more; see optimum_history.", count=len(rows) - _MOST_CHANGES))


def _changed(before: dict[str, str], now: dict[str, str], columns: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    """A site's headings with their old and new text. Another plant, rule or system comes before its figures."""

    def shown(headlines: dict[str, str], heading: str) -> str:
        return local_digits(headlines[heading]) if heading in headlines else pgettext("result", "none")

    for key in columns:
        subject = SUBJECT_HEADINGS[_SUBJECTS[key]] if key in _SUBJECTS else ""
        if subject in before and subject in now and before[subject] != now[subject]:
            yield subject, before[subject], now[subject]
        heading = HEADLINES[key].heading
        if before.get(heading) != now.get(heading):
            yield heading, shown(before, heading), shown(now, heading)
