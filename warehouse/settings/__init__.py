"""The user's settings, from tilthouse.toml and the parameter sets beside it."""

import difflib
import hashlib
import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Annotated, Any, Self, cast, get_args

from pydantic import BeforeValidator, ValidationError, model_validator
from pydantic_core import ErrorDetails

from warehouse.errors import TilthouseError
from warehouse.folder import Folder, from_home
from warehouse.settings import toml_text
from warehouse.settings.atlas import Atlas
from warehouse.settings.collectors import Collector, OnCollector, Tracker
from warehouse.settings.estimates import Estimates
from warehouse.settings.plants import Plant
from warehouse.settings.prices import Prices
from warehouse.settings.pv import Soiling, System
from warehouse.settings.ranges import Ranges
from warehouse.settings.resource import Aerosol, Radiation, Sunshine, Uv, Weather
from warehouse.settings.section import AtSites, Name, Section, overlay
from warehouse.settings.service import Compute, Display, Feed, Http, Job, Models, Provider, Service
from warehouse.settings.sodis import Sodis
from warehouse.settings.tariffs import LoadProfile, Profile, Tariff
from warehouse.settings.treatment import STARTING, Parameters
from warehouse.text import NotTextError, decode

COMMANDS = (
    "ingest",
    "refresh",
    "restore",
    "site set",
    "site import",
    "site remove",
    "undo",
    "atlas build",
    "atlas remove",
)
"""The commands that `job_runs` records under their own names."""

_EXAMPLES = """

# A roof that faces east:
# [collectors.roof]
# azimuth_deg  = 90
# tilt_deg     = [10, 35]

# A tariff and a load, which a system names with tariff = "grid" and load = "shop":
# [tariffs.grid]
# hourly = 0.15
# export = 0.05
# [load_profiles.shop]
# hourly = [2, 2, 2, 2, 2, 2, 2, 4, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 4, 2, 2, 2, 2, 2]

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
    estimates: Estimates = Estimates()
    tracker: Tracker = Tracker()
    collectors: dict[Name, Collector] = Collector.defaults()
    plants: Annotated[dict[Name, Plant], BeforeValidator(Plant.with_built_in)] = Plant.defaults()
    parameters: Annotated[dict[Name, Parameters], BeforeValidator(Parameters.with_built_in)] = Parameters.defaults()
    prices: Prices = Prices()
    sodis: Annotated[dict[Name, Sodis], BeforeValidator(Sodis.with_built_in)] = Sodis.defaults()
    soiling: Soiling = Soiling()
    systems: Annotated[dict[Name, System], BeforeValidator(System.with_built_in)] = System.defaults()
    tariffs: dict[Name, Tariff] = Tariff.defaults()
    load_profiles: dict[Name, LoadProfile] = LoadProfile.defaults()
    ranges: Ranges = Ranges()
    atlas: Atlas = Atlas()
    compute: Compute = Compute()
    display: Display = Display()
    models: Models = Models()
    service: Service = Service()
    http: Http = Http()
    providers: Annotated[dict[Name, Provider], BeforeValidator(Provider.with_built_in)] = Provider.defaults()
    feeds: dict[Name, Feed] = Feed.defaults()
    jobs: Annotated[dict[Name, Job], BeforeValidator(Job.with_built_in)] = Job.defaults()

    @model_validator(mode="after")
    def _jobs_have_names_of_their_own(self) -> Self:
        if unknown := [name for name in self.providers if name not in Provider.built_in]:
            raise ValueError(f"there is no provider {unknown[0]}; there are {', '.join(Provider.built_in)}")
        taken = {*COMMANDS, "feeds", *self.providers} - {"undo"}  # settings older than that command may use its name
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
                if isinstance(section, System) and section.enabled:
                    self._check_named("tariffs", section.tariff)
                    self._check_named("load_profiles", section.load)
            except ValueError as error:
                raise ValueError(f"In {heading}, {error}") from None
        return self

    def _check_named(self, kind: str, name: str | None) -> None:
        if name is not None and name not in (known := getattr(self, kind)):
            others = f", or name one of {', '.join(known)}" if known else ""
            raise ValueError(f"there is no [{kind}.{name}]. Add it{others}")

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
        return self.model_copy(update=kept | self._metering_of(list(kept["systems"].values())))

    def _metering_of(self, systems: list[System]) -> dict[str, dict[str, Any]]:
        """The tariffs and loads that some systems name. A tariff's currency is by default one given in [prices]."""
        currency = self.prices.currency if "currency" in self.prices.model_fields_set else None
        tariffs = {one.tariff: self.tariffs[one.tariff] for one in systems if one.tariff}
        return {
            "tariffs": {
                name: one.model_copy(update={"currency": one.currency or currency}) for name, one in tariffs.items()
            },
            "load_profiles": {one.load: self.load_profiles[one.load] for one in systems if one.load},
        }

    def with_profiles(self, change: Callable[[str, Profile], Profile]) -> Self:
        """With each tariff and load that has files changed by a function of its heading and itself."""
        changed = {
            kind: {
                name: change(f"{kind}.{name}", one) if one.files else one for name, one in getattr(self, kind).items()
            }
            for kind in ("tariffs", "load_profiles")
        }
        return self.model_copy(update=changed)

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
    """The warehouse's settings; the defaults where it has no file. Computing needs `jobs.settings.read_settings`."""
    given = _read(folder.settings) if folder.settings.exists() else {}
    files = {path.stem: path for path in folder.parameter_files()}
    sets = {name: _read(path) for name, path in files.items()}
    kinds: dict[str, dict[str, Any]] = {"parameters": {}, "sodis": {}}
    for name, path in files.items():
        # A file holds a parameter set, or under [sodis] a rule of disinfection.
        kind, keys = ("sodis", sets[name]["sodis"]) if set(sets[name]) == {"sodis"} else ("parameters", sets[name])
        _validate({kind: {name: keys}}, path)
        kinds[kind][name] = keys
    laid = {kind: overlay(named, given.get(kind, {})) for kind, named in kinds.items()}
    settings = _validate(given | laid, folder.settings)
    return settings.with_profiles(lambda _, one: one.with_digest(_digest(one, settings.prices, folder)))


def profile_files(folder: Folder) -> list[str]:
    """The files of tariffs and loads, as the settings name them; none if the settings cannot be read."""
    try:
        profiles = [one for _, one in load_settings(folder).sections() if isinstance(one, Profile)]
    except (TilthouseError, OSError):
        return []
    return sorted({name for one in profiles for name in one.files})


def _digest(profile: Profile, prices: Prices, folder: Folder) -> str:
    """See `Profile.digest`. A missing file is reported when it is read."""
    digests = [
        profile.model_dump_json(include={"currency"}),
        prices.model_dump_json(include={"currency"}, exclude_unset=True),
    ]
    for path in (folder.root / from_home(name) for name in profile.files):
        with suppress(OSError):
            if path.is_file():
                with path.open("rb") as file:
                    digests.append(hashlib.file_digest(file, "sha256").hexdigest())
    return "".join(digests)


def starting_parameters(folder: Folder) -> Parameters:
    """The built-in set with the user's edits. A plant may already name a set that is yet to be fitted from it."""
    sets = _read(folder.settings).get("parameters", {}) if folder.settings.exists() else {}
    return _validate({"parameters": sets}, folder.settings).parameters[STARTING]


def _read(path: Path) -> dict[str, Any]:
    try:
        return toml_text.parse(decode(path.read_bytes()))
    except (ValueError, NotTextError) as error:
        raise TilthouseError(f"{path} is not valid TOML: {str(error).rstrip('.')}.") from error


def _validate(given: dict[str, Any], path: Path) -> Settings:
    try:
        return Settings.model_validate(given)
    except ValidationError as error:
        raise TilthouseError(f"{path}: {in_words(first_fault(error))}.") from error


def first_fault(error: ValidationError) -> ErrorDetails:
    """A mistyped key also leaves the right one missing, and is the one to name."""
    return min(error.errors(), key=lambda found: found["type"] != "extra_forbidden")


def in_words(error: ErrorDetails) -> str:
    place, cause = error["loc"], error["msg"].removeprefix("Value error, ")
    key = ".".join(map(str, place))
    if error["type"] == "extra_forbidden":
        if len(place) == 1:
            return f"there is no setting {key}. The sections are {', '.join(Settings.model_fields)}"
        kind = Settings.model_fields[str(place[0])].annotation
        section: Any = (get_args(kind) or (kind,))[-1]
        near = difflib.get_close_matches(str(place[-1]), list(section.model_fields), 1)
        guess = f" Did you mean {near[0]}?" if near else ""
        return f"there is no setting {key}.{guess} The settings there are {', '.join(section.model_fields)}"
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


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_as_toml(one)}" for key, one in value.items()) + "}"
    return "[" + ", ".join(map(_as_toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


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
            lines += [f"# {key} = {_as_toml(shown)}"]
            described.add((type(section), key))
    return "\n".join(lines) + _EXAMPLES
