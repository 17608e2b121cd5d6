"""The settings as jobs take them: with the values of the files that tariffs and loads name."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from jobs.feedback import listed, log
from warehouse.errors import TilthouseError
from warehouse.folder import Folder, from_home
from warehouse.language.catalogues import ENGLISH, Language, language_of
from warehouse.settings import Settings, load_settings, profile_files
from warehouse.settings.tariffs import LoadProfile, Profile, Tariff


def read_settings(folder: Folder) -> Settings:
    """The files' values travel inside the settings, so that workers need no file."""
    return load_settings(folder).with_profiles(lambda heading, profile: _with_files(heading, profile, folder))


def reload_settings(folder: Folder, at_start: Settings) -> Settings:
    """The settings as they are now. A file that has become invalid, or is gone, changes nothing."""
    with suppress(TilthouseError, OSError):
        if folder.settings.exists():
            return read_settings(folder)
    return at_start


def chosen_language(folder: Folder, tag: str | None = None) -> Language:
    """The language that was asked for, or else the warehouse's `display.language`."""
    if tag is not None:
        return language_of(tag)
    try:
        return language_of(load_settings(folder).display.language)
    except (TilthouseError, OSError):  # commands that only read go on, and tell of the fault themselves
        return ENGLISH


def warn_of_files_not_restored(folder: Folder) -> None:
    paths = (folder.root / from_home(name) for name in profile_files(folder))
    if missing := [str(path) for path in paths if not path.is_file()]:
        log.warning(
            "The settings name files of tariffs or loads that the backup does not hold. Nothing can be computed until "
            "you put back %s, or correct %s.",
            listed(missing),
            folder.settings.name,
        )


def _with_files(heading: str, profile: Profile, folder: Folder) -> Profile:
    files = []
    for name in profile.files:
        if not (path := folder.root / from_home(name)).is_file():
            raise TilthouseError(
                f"In {heading}, there is no file {path}. Put it there, or correct {folder.settings.name}, in which "
                "paths start at the warehouse's folder."
            )
        files.append((name, path))
    try:
        return _read(type(profile), profile.model_dump_json(exclude_unset=True), tuple(files), profile.digest)
    except TilthouseError as error:
        raise TilthouseError(f"In {heading}: {error}") from error


@lru_cache(maxsize=16)
def _read(kind: type[Tariff | LoadProfile], keys: str, files: tuple[tuple[str, Path], ...], digest: str) -> Profile:
    """Cached while the files stay as they are, since a command takes the settings several times."""
    from jobs.schedules.reading import read_load, read_tariff

    profile, paths = kind.model_validate_json(keys).with_digest(digest), dict(files)
    return read_tariff(profile, paths) if isinstance(profile, Tariff) else read_load(profile, paths)
