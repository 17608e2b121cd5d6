"""What `ingest --dry-run` prints."""

from jobs.cli.shared import printable
from jobs.feedback import counted
from jobs.ingest.planning import LoadPlan, PlannedLoad

_MOST_IN_FULL = 3
_MOST_IGNORED = 40


def show_plan(plan: LoadPlan) -> None:
    lines = [("Format", ", ".join(dict.fromkeys(plan.formats)))]
    for planned in plan.planned[:_MOST_IN_FULL]:
        lines += _series_lines(planned)
    if others := plan.planned[_MOST_IN_FULL:]:
        lines.append(("More sites", ", ".join(dict.fromkeys(planned.site.site for planned in others))))
    if ignored := list(dict.fromkeys(column.header for column in plan.ignored)):
        more = f" and {len(ignored) - _MOST_IGNORED} more" * (len(ignored) > _MOST_IGNORED)
        lines.append(("Ignored", ", ".join(ignored[:_MOST_IGNORED]) + more))
    lines += [("Note", note) for note in (*plan.notes, *plan.omissions)]
    print(printable(str(plan.source)), *(printable(f"  {label:<12}{text}") for label, text in lines), sep="\n")


def _series_lines(planned: PlannedLoad) -> list[tuple[str, str]]:
    site, series = planned.site, planned.series
    first, last = planned.load.extent
    altitude = "" if site.altitude_m is None else f", {site.altitude_m:g} m"
    step_min = series.rows["duration_s"].mode().min() / 60  # type: ignore[operator]
    step = f"{step_min:g}-minute" if series.step == "subdaily" else series.step
    period = "a typical year" if series.is_typical_year else f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} UTC"
    return [
        ("Site", f"{site.site} (latitude {site.latitude_deg:g}, longitude {site.longitude_deg:g}{altitude})"),
        ("Dataset", planned.load.dataset.dataset),
        ("Period", f"{period}; {counted(series.rows.height, f'{step} row')}"),
        ("Time", series.time_convention),
        *(
            (
                "Columns" * (at == 0),
                f"{column.header} -> {column.variable}" + f" in {column.unit}" * (column.unit != "1"),
            )
            for at, column in enumerate(sorted(series.used, key=lambda column: str(column.variable)))
        ),
    ]
