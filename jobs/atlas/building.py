"""Building an atlas, and building again those that are out of date.

Only storing takes the writer's lock, so loads and feeds go on meanwhile. The atlas's own lock is taken before it.
"""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from filelock import FileLock

from jobs.atlas.definition import Definition
from jobs.atlas.state import atlas_standings, stored_definitions
from jobs.atlas.storing import ComputedAtlas, store_atlas
from jobs.feedback import Track, explain, is_interrupt, log, needing_extra
from jobs.parallel.workers import Workers, WorkersLostError
from warehouse.db.store import Store, acquire_lock, open_store
from warehouse.folder import Folder
from warehouse.settings import Settings


@contextmanager
def atlas_lock(folder: Folder, name: str) -> Iterator[None]:
    """One command at a time builds or removes an atlas."""
    folder.atlas_lock(name).parent.mkdir(parents=True, exist_ok=True)
    with acquire_lock(FileLock(folder.atlas_lock(name)), f"Another Tilthouse command is building the atlas {name}"):
        yield


def atlases_to_rebuild(store: Store, settings: Settings, full: bool = False) -> list[str]:
    """The names of those that are out of date, or with `full` of all. One whose files are gone gets a warning."""
    names = []
    for standing in atlas_standings(store.connection, store.folder, settings):
        if standing.missing_files:
            warning = standing.warning()
            log.warning("%s", warning, extra={"code": warning.code})
        elif full or standing.is_due:
            names.append(standing.name)
    return names


@dataclass
class Rebuilt:
    done: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Builder:
    """It commits without publishing. Its caller refreshes the estimates, and publishes both together."""

    folder: Folder
    settings: Settings
    track: Track
    cluster: Workers | None = None

    def build(self, definition: Definition) -> None:
        """The caller holds the atlas's lock."""
        atlas = self._compute(definition)
        with open_store(self.folder, publishes=False) as store:
            store_atlas(store, atlas)
        shutil.rmtree(self.folder.atlas_blocks(definition.name), ignore_errors=True)

    def rebuild(self, names: list[str], full: bool = False) -> Rebuilt:
        """Those of the stored atlases that are still due. One that fails stays as it is, and does not stop the rest."""
        outcome = Rebuilt()
        for name in names:
            try:
                with atlas_lock(self.folder, name):
                    if self._rebuild(name, full):
                        outcome.done.append(name)
            except Exception as error:
                if isinstance(error, WorkersLostError) or is_interrupt(error):
                    raise
                log.error(
                    "Atlas %s could not be built again, and stays as it was: %s", name, explain(error), exc_info=error
                )
                outcome.failed.append(name)
        return outcome

    def _rebuild(self, name: str, full: bool) -> bool:
        with open_store(self.folder) as store:  # another command may have built or removed it meanwhile
            standings = atlas_standings(store.connection, self.folder, self.settings)
        standing = next((one for one in standings if one.name == name), None)
        if standing is None or not (full or standing.is_due):
            return False
        atlas = self._compute(standing.definition)
        with open_store(self.folder, publishes=False) as store:
            is_wanted = stored_definitions(store.connection).get(name) == standing.definition  # a restore takes no turn
            if is_wanted:
                store_atlas(store, atlas)
        shutil.rmtree(self.folder.atlas_blocks(name), ignore_errors=True)
        return is_wanted

    def _compute(self, definition: Definition) -> ComputedAtlas:
        with needing_extra("atlas", "An atlas"):
            from jobs.atlas.assembling import compute_atlas

        return compute_atlas(definition, self.folder, self.settings, self.track, self.cluster)
