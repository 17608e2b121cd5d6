"""The settings of each alternative: the user's own, with some keys changed."""

import difflib
from dataclasses import dataclass
from itertools import product
from typing import Any

from pydantic import ValidationError

from jobs.compare.ranking import Row
from jobs.compare.subjects import Subject
from jobs.feedback import ArgumentError
from warehouse.errors import TilthouseError
from warehouse.language.stored import coded
from warehouse.settings import Settings, first_fault, in_words
from warehouse.settings.collectors import Collector
from warehouse.settings.pv import RefusedKeysError
from warehouse.settings.section import AtSites, Section

_COLLECTOR = "collector"
_WHERE_IT_RUNS = set(AtSites.model_fields)
_NEW_COLLECTOR = "what_if"
_TURNED = coded(
    "turned", "east_west rows do not face the way that fixed ones do, so the system's own azimuth_deg is left out"
)


@dataclass(frozen=True)
class Alternative:
    """It has `settings`, or else the reason why they are not valid."""

    varied: Row
    """By the keys as the user wrote them."""
    own_keys: Row
    """Those of them that are the plant's or the system's, without any prefix."""
    settings: Settings | None = None
    invalid_reason: str | None = None
    left_out: tuple[str, ...] = ()
    """Why some keys do not apply to it."""


def alternatives_of(settings: Settings, subject: Subject, name: str, values: dict[str, list[Any]]) -> list[Alternative]:
    """Every combination of the values, without the keys that do not apply to it, as a tilt does not to a tracker.

    A mistyped key or value is an error, and not one more alternative.
    """
    if name not in (known := getattr(settings, subject.kind)):
        raise TilthouseError(f"There is no {subject.noun} {name!r} in tilthouse.toml; there are {', '.join(known)}.")
    places = {key: _place_of(key, subject, settings) for key in values}
    for key, place in places.items():
        if twice := [other for other in places if other != key and places[other] == place]:
            raise ArgumentError(f"{key} and {twice[0]} are the same key. Give all its values at once.")
    sweep = _Sweep(settings, subject, name, places)
    found = [sweep.alternative(dict(zip(values, one, strict=True))) for one in product(*values.values())]
    for key in values:
        if any(value is not None for value in values[key]) and all(one.varied[key] is None for one in found):
            reason = next(one.left_out for one in found if one.left_out)
            raise TilthouseError(f"{key} applies to no alternative of {name}: {'; '.join(reason)}.")
    return _without_repeats(found)


@dataclass(frozen=True)
class _Sweep:
    settings: Settings
    subject: Subject
    name: str
    places: dict[str, tuple[str, str]]
    """The owner and the bare name of each varied key."""

    def alternative(self, varied: Row, unset: tuple[str, ...] = (), left_out: tuple[str, ...] = ()) -> Alternative:
        """`unset` are keys of the plant or system that were refused, and `left_out` says why."""
        subject = self.subject
        changes: dict[str, Row] = {owner: {} for owner in (subject.noun, _COLLECTOR, *subject.other_sections)}
        kept = {}
        for written, (owner, key) in self.places.items():
            is_left_out = key in unset if owner == subject.noun else owner in unset
            kept[written] = None if is_left_out else varied[written]
            if not is_left_out:
                changes[owner][key] = varied[written]
        own = changes[subject.noun]
        own |= dict.fromkeys(unset)
        if self._is_turned(own):
            return self.alternative(varied, (*unset, "azimuth_deg"), (*left_out, _TURNED))
        try:
            return Alternative(
                kept, own, _changed(self.settings, subject, self.name, changes, unset), left_out=left_out
            )
        except ValidationError as error:
            fault = first_fault(error)
            refused = fault.get("ctx", {}).get("error")
            if isinstance(refused, RefusedKeysError) and not set(refused.keys) <= set(unset):
                return self.alternative(varied, (*unset, *refused.keys), (*left_out, refused.args[0]))
            if fault["type"] == "literal_error" or fault["type"].endswith("_type"):
                raise ArgumentError(f"{in_words(fault)}.") from error
            return Alternative(kept, own, invalid_reason=f"{in_words(fault)}.")

    def _is_turned(self, own: Row) -> bool:
        """Whether a mount inherits another's azimuth. That of fixed rows would turn east_west north and south."""
        given = getattr(self.settings, self.subject.kind)[self.name]
        if "mount" not in own or "azimuth_deg" in own or given.azimuth_deg is None:
            return False
        return {own["mount"] or "fixed", given.mount} == {"fixed", "east_west"}


def _without_repeats(found: list[Alternative]) -> list[Alternative]:
    """One that has lost a key stands for all those that it now equals."""

    def contents(one: Alternative) -> str:
        return one.settings.model_dump_json(include={"systems", "collectors"}) if one.settings else repr(one.varied)

    folded = {contents(one): one for one in found if one.left_out}
    return [one for one in found if folded.get(contents(one), one) is one]


def _place_of(key: str, subject: Subject, settings: Settings) -> tuple[str, str]:
    """The owner of a key, and its bare name. Of two that have a bare name, the plant or the system comes first."""
    others = {kind: type(getattr(settings, kind)) for kind in subject.other_sections}
    sections: dict[str, type[Section]] = {subject.noun: subject.section, **others, _COLLECTOR: Collector}
    places = [
        (owner, one) for owner, kind in sections.items() for one in kind.model_fields if one not in _WHERE_IT_RUNS
    ]
    for owner, name in places:
        if key in (name, f"{owner}.{name}"):
            return owner, name
    names = dict.fromkeys(f"{owner}.{name}" if "." in str(key) else name for owner, name in places)
    close = difflib.get_close_matches(str(key), names, 2) or [name for name in names if str(key) in name][:2]
    advice = f"Did you mean {' or '.join(close)}?" if close else f"The keys are {', '.join(names)}."
    raise ArgumentError(f"{key} is not a key of a {' or its '.join(sections)} that can vary. {advice}")


def _changed(
    settings: Settings, subject: Subject, name: str, changes: dict[str, Row], refused: tuple[str, ...]
) -> Settings:
    """With the one plant or system, which runs here even if it is switched off or kept to other sites."""
    own = _keys(getattr(settings, subject.kind)[name], changes[subject.noun])
    collectors = {other: _keys(collector, {}) for other, collector in settings.collectors.items()}
    if changes[_COLLECTOR] and _COLLECTOR not in own:
        own[_COLLECTOR] = _NEW_COLLECTOR
        collectors[_NEW_COLLECTOR] = {"azimuth_deg": "equator"}  # as it stands without a collector
    if (stands_on := own.get(_COLLECTOR)) in list(collectors):
        plane = {key: own.pop(key) for key in subject.collector_keys if key in own}
        collectors = {stands_on: _without_unset(collectors[stands_on] | plane | changes[_COLLECTOR])}
    # Only to remove them would bring back those of a built-in example.
    own |= {key: subject.section.model_fields[key].default for key in refused}
    others = {kind: _keys(getattr(settings, kind), changes[kind]) for kind in subject.other_sections}
    named = {kind: getattr(settings, kind) for kind in ("parameters", "tariffs", "load_profiles")}
    return Settings.model_validate({subject.kind: {name: own}, "collectors": collectors, **named, **others})


def _keys(section: Any, changes: Row) -> Row:
    """Only those that are given: a price that is given, even at its default, is no longer a placeholder."""
    return _without_unset(section.model_dump(exclude_unset=True, exclude=_WHERE_IT_RUNS) | changes)


def _without_unset(keys: Row) -> Row:
    return {key: value for key, value in keys.items() if value is not None}
