"""What `ingest --dry-run` prints."""

from jobs.cli.output import print_lines
from jobs.cli.shared import session, usage_errors
from jobs.feedback import checking_arguments
from jobs.ingest.loading import Ingest
from jobs.ingest.options import ReadOptions, checked_options
from jobs.ingest.planning import LoadPlan, PlannedLoad
from jobs.readers.normalize.clock_words import clock_name
from jobs.settings import read_settings
from jobs.summary.answer import labelled
from warehouse.language import _, ngettext, pgettext, speaking
from warehouse.language.stored import translated

_MOST_IN_FULL = 3
_MOST_IGNORED = 40
_LABEL_WIDTH = 12


def show_plans(paths: list[str], options: ReadOptions, workers: int | None) -> bool:
    """True if a file could not be read."""
    with usage_errors(), checking_arguments():
        checked = checked_options(**options)
    with Ingest(session.folder, read_settings(session.folder).with_workers(workers), is_dry_run=True) as run:
        for plan in run.read(paths, checked):
            with speaking(session.language):
                _show_plan(plan)
    return bool(run.failures)


def _show_plan(plan: LoadPlan) -> None:
    lines = [(_("Format"), ", ".join(dict.fromkeys(plan.formats)))]
    for planned in plan.planned[:_MOST_IN_FULL]:
        lines += _series_lines(planned)
    if others := plan.planned[_MOST_IN_FULL:]:
        lines.append((_("More sites"), ", ".join(dict.fromkeys(planned.site.site for planned in others))))
    if ignored := list(dict.fromkeys(column.header for column in plan.ignored)):
        headers = ", ".join(ignored[:_MOST_IGNORED])
        if more := len(ignored[_MOST_IGNORED:]):
            headers = _("{headers} and {count} more", headers=headers, count=more)
        lines.append((_("Ignored"), headers))
    lines += [(_("Note"), translated(note.message)) for note in (*plan.notes, *plan.omissions)]
    print_lines(plan.source, *(f"  {line}" for line in labelled(*lines, least_width=_LABEL_WIDTH)))


def _series_lines(planned: PlannedLoad) -> list[tuple[str, str]]:
    site, series = planned.site, planned.series
    place = _(
        "latitude {latitude_deg:g}, longitude {longitude_deg:g}",
        latitude_deg=site.latitude_deg,
        longitude_deg=site.longitude_deg,
    )
    if site.altitude_m is not None:
        place = _("{place}, {altitude_m:g} m", place=place, altitude_m=site.altitude_m)
    first, last = (f"{end:%Y-%m-%d %H:%M}" for end in planned.load.extent)
    period = _("a typical year") if series.is_typical_year else _("{first} to {last} UTC", first=first, last=last)
    lines = [
        (_("Site"), f"{site.site} ({place})"),
        (_("Dataset"), planned.load.dataset.dataset),
        (_("Period"), f"{period}; {_rows(planned)}"),
        (pgettext("clock", "Time"), clock_name(series.time_convention)),
    ]
    for at, column in enumerate(sorted(series.used, key=lambda column: str(column.variable))):
        meaning = column.variable
        if column.unit != "1":
            meaning = _("{variable} in {unit}", variable=column.variable, unit=column.unit)
        lines.append(("" if at else _("Columns"), f"{column.header} -> {meaning}"))
    return lines


def _rows(planned: PlannedLoad) -> str:
    rows = planned.series.rows
    match planned.series.step:
        case "subdaily":
            step_min = rows["duration_s"].mode().min() / 60  # type: ignore[operator]
            return ngettext(
                "{count:,} {step_min:g}-minute row",
                "{count:,} {step_min:g}-minute rows",
                rows.height,
                step_min=step_min,
            )
        case "daily":
            return ngettext("{count:,} daily row", "{count:,} daily rows", rows.height)
        case "monthly":
            return ngettext("{count:,} monthly row", "{count:,} monthly rows", rows.height)
    return ngettext("{count:,} irregular row", "{count:,} irregular rows", rows.height)
