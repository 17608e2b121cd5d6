"""What `ingest --dry-run` prints."""

from jobs.cli.output import print_lines
from jobs.cli.shared import session, usage_errors
from jobs.feedback import checking_arguments, counted
from jobs.ingest.loading import Ingest
from jobs.ingest.options import ReadOptions, checked_options
from jobs.ingest.planning import LoadPlan, PlannedLoad
from warehouse.settings import load_settings

_MOST_IN_FULL = 3
_MOST_IGNORED = 40


def show_plans(paths: list[str], options: ReadOptions, workers: int | None) -> bool:
    """True if a file could not be read."""
    with usage_errors(), checking_arguments():
        checked = checked_options(**options)
    with Ingest(session.folder, load_settings(session.folder).with_workers(workers)) as run:
        for plan in run.read(paths, checked):
            _show_plan(plan)
    return bool(run.failures)


def _show_plan(plan: LoadPlan) -> None:
    lines = [("Format", ", ".join(dict.fromkeys(plan.formats)))]
    for planned in plan.planned[:_MOST_IN_FULL]:
        lines += _series_lines(planned)
    if others := plan.planned[_MOST_IN_FULL:]:
        lines.append(("More sites", ", ".join(dict.fromkeys(planned.site.site for planned in others))))
    if ignored := list(dict.fromkeys(column.header for column in plan.ignored)):
        more = f" and {len(ignored) - _MOST_IGNORED} more" if ignored[_MOST_IGNORED:] else ""
        lines.append(("Ignored", ", ".join(ignored[:_MOST_IGNORED]) + more))
    lines += [("Note", note.message) for note in (*plan.notes, *plan.omissions)]
    print_lines(plan.source, *(f"  {label:<12}{text}" for label, text in lines))


def _series_lines(planned: PlannedLoad) -> list[tuple[str, str]]:
    site, series = planned.site, planned.series
    first, last = planned.load.extent
    altitude = "" if site.altitude_m is None else f", {site.altitude_m:g} m"
    step_min = series.rows["duration_s"].mode().min() / 60  # type: ignore[operator]
    step = f"{step_min:g}-minute" if series.step == "subdaily" else series.step
    period = "a typical year" if series.is_typical_year else f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC"
    lines = [
        ("Site", f"{site.site} (latitude {site.latitude_deg:g}, longitude {site.longitude_deg:g}{altitude})"),
        ("Dataset", planned.load.dataset.dataset),
        ("Period", f"{period}; {counted(series.rows.height, f'{step} row')}"),
        ("Time", series.time_convention),
    ]
    for at, column in enumerate(sorted(series.used, key=lambda column: str(column.variable))):
        unit = "" if column.unit == "1" else f" in {column.unit}"
        lines.append(("" if at else "Columns", f"{column.header} -> {column.variable}{unit}"))
    return lines
