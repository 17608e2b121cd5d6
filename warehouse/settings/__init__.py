"""The user's settings, from tilthouse.toml and the parameter sets beside it."""

import json
import tomllib
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any, Self, cast, get_args

from pydantic import BeforeValidator, ValidationError, model_validator
from pydantic_core import ErrorDetails

from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings.collectors import Collector, OnCollector, Tracker
from warehouse.settings.pv import Soiling, System
from warehouse.settings.ranges import Ranges
from warehouse.settings.resource import Aerosol, Radiation, Sunshine, Uv, Weather
from warehouse.settings.section import AtSites, Name, Section, overlay
from warehouse.settings.service import Compute, Feed, Http, Job, Provider, Service
from warehouse.settings.treatment import STARTING, Parameters, Plant, Sodis
from warehouse.text import NotTextError, decode

COMMANDS = ("ingest", "refresh", "restore", "site set", "site import", "site remove")
"""The commands that `job_runs` records under their own names."""

_EXAMPLES = """

# A roof that faces east:
# [collectors.roof]
# azimuth_deg  = 90
# tilt_deg     = [10, 35]

# A folder to watch, for `tilthouse serve`:
# [feeds.inbox]
# folder  = "inbox"
"""


class Settings(Section):
    radiation: Radiation = Radiation()
    uv: Uv = Uv()
    aerosol: Aerosol = Aerosol()
    weather: Weather = Weather()
    sunshine: Sunshine = Sunshine()
    tracker: Tracker = Tracker()
    collectors: dict[Name, Collector] = Collector.defaults()
    plants: Annotated[dict[Name, Plant], BeforeValidator(Plant.with_built_in)] = Plant.defaults()
    parameters: Annotated[dict[Name, Parameters], BeforeValidator(Parameters.with_built_in)] = Parameters.defaults()
    sodis: Annotated[dict[Name, Sodis], BeforeValidator(Sodis.with_built_in)] = Sodis.defaults()
    soiling: Soiling = Soiling()
    systems: Annotated[dict[Name, System], BeforeValidator(System.with_built_in)] = System.defaults()
    ranges: Ranges = Ranges()
    compute: Compute = Compute()
    service: Service = Service()
    http: Http = Http()
    providers: Annotated[dict[Name, Provider], BeforeValidator(Provider.with_built_in)] = Provider.defaults()
    feeds: dict[Name, Feed] = Feed.defaults()
    jobs: Annotated[dict[Name, Job], BeforeValidator(Job.with_built_in)] = Job.defaults()

    @model_validator(mode="after")
    def _jobs_have_names_of_their_own(self) -> Self:
        if unknown := [name for name in self.providers if name not in Provider.built_in]:
            raise ValueError(f"there is no provider {unknown[0]}; there are {', '.join(Provider.built_in)}")
        taken = {*COMMANDS, "feeds", *self.providers}
        for name in (*self.feeds, *(name for name in self.jobs if name not in Job.built_in)):
            if name.lower() in taken:
                raise ValueError(f"the name {name} is taken; give that feed or job another")
            taken.add(name.lower())
        return self

    @model_validator(mode="after")
    def _what_is_named_exists(self) -> Self:
        for heading, section in self.sections():
            try:
                if isinstance(section, OnCollector) and section.enabled:
                    section.check_collector(self.collectors)
                if isinstance(section, Plant) and section.enabled:
                    section.check_against(self.parameters)
            except ValueError as error:
                raise ValueError(f"In {heading}, {error}") from None
        return self

    def sections(self) -> Iterator[tuple[str, Section]]:
        """Each with its heading in the file."""
        for kind, held in self:
            named = {f"{kind}.{name}": one for name, one in held.items()} if isinstance(held, dict) else {kind: held}
            yield from named.items()

    def headings_at(self, site_id: str) -> tuple[str, ...]:
        """Those of the collectors, plants, rules and systems that a site has."""
        return tuple(
            heading
            for heading, section in self.sections()
            if isinstance(section, AtSites) and section.runs_at(site_id)
            if not isinstance(section, OnCollector) or section.stands_at(site_id, self.collectors)
        )

    def at(self, site_id: str) -> Self:
        """With only those, which no longer say where else they run."""
        here = self.headings_at(site_id)
        kept = {
            kind: {
                name: one.model_copy(update={"sites": None}) for name, one in held.items() if f"{kind}.{name}" in here
            }
            for kind, held in self
            if isinstance(held, dict) and any(isinstance(one, AtSites) for one in held.values())
        }
        return self.model_copy(update=kept)

    def with_workers(self, count: int | None) -> Self:
        """For the flag that overrides the setting."""
        if count is None:
            return self
        return self.model_copy(update={"compute": Compute(topics=self.compute.topics, workers=count)})

    def only(self, kinds: tuple[str, ...]) -> Self:
        """With only some sections: asking for another is an error."""
        return cast(Self, SimpleNamespace(**{kind: getattr(self, kind) for kind in kinds}))

    def for_analyses(self) -> Self:
        """Without addresses and headers, which a worker on another machine has no need to see."""
        return self.model_copy(update={"providers": {}, "feeds": {}, "jobs": {}})

    def sites_named(self) -> Iterator[tuple[str, str]]:
        """Each site that a section is kept to, after that section's heading."""
        for heading, section in self.sections():
            if isinstance(section, AtSites) and section.enabled:
                yield from ((heading, site_id) for site_id in section.sites or ())


def load_settings(folder: Folder) -> Settings:
    """The warehouse's settings; the defaults where it has no file."""
    given = _read(folder.settings) if folder.settings.exists() else {}
    files = {path.stem: path for path in folder.parameter_files()}
    sets = {name: _read(path) for name, path in files.items()}
    for name, path in files.items():
        _validate({"parameters": {name: sets[name]}}, path)
    return _validate(given | {"parameters": overlay(sets, given.get("parameters", {}))}, folder.settings)


def starting_parameters(folder: Folder) -> Parameters:
    """The built-in set with the user's edits. A plant may already name a set that is yet to be fitted from it."""
    sets = _read(folder.settings).get("parameters", {}) if folder.settings.exists() else {}
    return _validate({"parameters": sets}, folder.settings).parameters[STARTING]


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(decode(path.read_bytes()))
    except (tomllib.TOMLDecodeError, NotTextError) as error:
        raise TilthouseError(f"{path} is not valid TOML: {str(error).rstrip('.')}.") from error


def _validate(given: dict[str, Any], path: Path) -> Settings:
    try:
        return Settings.model_validate(given)
    except ValidationError as error:
        # A mistyped key also leaves the right one missing, and is the one to name.
        first = min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")
        raise TilthouseError(f"{path}: {_in_words(first)}.") from error


def _in_words(error: ErrorDetails) -> str:
    place, cause = error["loc"], error["msg"].removeprefix("Value error, ")
    key = ".".join(map(str, place))
    if error["type"] == "extra_forbidden":
        if len(place) == 1:
            return f"there is no setting {key}. The sections are {', '.join(Settings.model_fields)}"
        kind = Settings.model_fields[str(place[0])].annotation
        section: Any = (get_args(kind) or (kind,))[-1]
        return f"there is no setting {key}. The settings there are {', '.join(section.model_fields)}"
    if error["type"] == "missing":
        return f"{key} is missing"
    if error["type"] == "string_pattern_mismatch":
        return f"{error['input']!r} cannot name one of the {place[0]}. Use up to 64 letters, digits, '_', '-' and '.'"
    if error["type"] in ("model_type", "dict_type") and len(place) <= 2:
        is_named = isinstance(getattr(Settings(), str(place[0])), dict)
        heading = f"{place[0]}.NAME" if is_named else place[0]
        return f"{key} must stand under a heading such as [{heading}]"
    if isinstance(error["input"], dict):
        return f"In {key}, {cause}" if key else cause
    if {"url", "headers", "destination"} & set(place):  # an address may hold a key
        return f"{key} is not valid. {cause}"
    return f"{key} is {error['input']!r}. {cause}"


def template() -> str:
    """A settings file with every default, or an example where there is none, commented out."""
    lines = ["# Tilthouse settings. Remove the # before a setting to change it, then run `tilthouse refresh`."]
    described: set[tuple[type, str]] = set()
    for heading, section in Settings().sections():
        lines += ["", f"[{heading}]"]
        for key, field in type(section).model_fields.items():
            shown = field.examples[0] if field.examples and getattr(section, key) is None else getattr(section, key)
            if (type(section), key) not in described:
                lines.append(f"# {field.description}")
            lines += [f"# {key} = {json.dumps(shown)}"]
            described.add((type(section), key))
    return "\n".join(lines) + _EXAMPLES
