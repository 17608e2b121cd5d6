"""The `demo` command."""

from jobs.cli.ingest import show_loaded
from jobs.cli.output import show_output
from jobs.cli.shared import Debug, Directory, session


def demo(warehouse: Directory = None, debug: Debug = False) -> None:
    """Load three real station years and nine sites from the papers, print their answers, and draw their report."""
    from jobs.demo import load_demo
    from jobs.interface.ingesting import load

    show_loaded(load(session.caller, load_demo, refreshes=True, workers=None), lead_in_full=True)
    where = f' -w "{session.directory}"' if session.directory else ""
    print(f'\nNext: tilthouse query{where} "select site, band, period, tilt_deg, gain_pct from optimum_tilt"')
    show_output(session.warehouse.report())
