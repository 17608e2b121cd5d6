"""A note beside the store that nothing was stale, which spares readers the import of every analysis.

It holds a fingerprint of all that staleness follows from. If that differs, or is gone, readers ask `staleness`.
"""

from contextlib import suppress

from duckdb import DuckDBPyConnection

from warehouse.db.publish import atomic_write
from warehouse.engine.state import fingerprint
from warehouse.engine.version import code_digest
from warehouse.folder import Folder
from warehouse.settings import Settings

_STATE = """
    select count(*), sum(hash(site, analysis, fingerprint)) from internal.analysis_state
    union all
    select count(*), sum(hash(site)) from sites
"""


def note_up_to_date(connection: DuckDBPyConnection, folder: Folder, settings: Settings) -> None:
    """For a writer that has just found nothing stale."""
    with suppress(OSError):
        atomic_write(folder.up_to_date_note, _fingerprint(connection, settings))


def is_known_up_to_date(connection: DuckDBPyConnection, folder: Folder, settings: Settings) -> bool:
    """False does not mean that anything is stale."""
    try:
        noted = folder.up_to_date_note.read_bytes()
    except OSError:
        return False
    return noted == _fingerprint(connection, settings).encode()


def _fingerprint(connection: DuckDBPyConnection, settings: Settings) -> str:
    sections = [
        (heading, one.content(), sorted(one.model_fields_set))
        for heading, one in settings.sections()
        if heading != "compute"  # whose number of workers a flag may have changed
    ]
    return fingerprint(code_digest(), sections, settings.compute.topics, connection.execute(_STATE).fetchall())
