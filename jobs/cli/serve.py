"""The `serve` command."""

from jobs.cli.shared import Debug, Directory, log_as_a_service, session, stoppable
from jobs.feedback import log
from warehouse import stopping


def serve(warehouse: Directory = None, debug: Debug = False) -> None:
    """Run the feeds and jobs of tilthouse.toml on their schedules, until stopped."""
    with stoppable():
        from jobs.scheduler.service import serve as run_service
        from warehouse.settings import load_settings

        log_as_a_service(session.folder, load_settings(session.folder).service.log_mb)
        try:
            run_service(session.folder)
        except stopping.Stopped:
            log.info("Stopped.")
