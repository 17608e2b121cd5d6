"""What a header means, by the words in vocabulary.toml."""

import re
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, NamedTuple

from jobs.readers.parse.layout import Column, ignored
from jobs.readers.parse.units import Quantity, find_unit, is_unit
from jobs.readers.parse.variables import OF_A_SYSTEM, ON_A_PLANE, POWERS, VARIABLES, find_variable, variable
from warehouse.language.stored import coded
from warehouse.names import slug
from warehouse.package_data import packaged_toml

IN_PLANE = coded("", "irradiance on a tilted plane is not GHI")

_REASONS = {
    "not_a_mean": coded("", "an extreme or a spread is not a mean"),
    "running_total": coded("", "a running total is not an interval's"),
    "erythemal": coded("", "erythemal UV and the UV index are not UV-B"),
    "in_plane": coded("", "irradiance on a tilted plane is not GHI (--system loads it)"),
    "extraterrestrial": coded("", "extraterrestrial irradiance is not GHI"),
    "not_sunlight": coded("", "that is not downward sunlight"),
    "peak_sun_hours": coded("", "peak sun hours are not hours of sunshine; on a flat plane they are ghi:kWh/m2/day"),
    "which_beam": coded("", "it could be normal to the sun (dni) or horizontal (bhi)"),
}
_VOCABULARY = packaged_toml("jobs.readers.parse", "vocabulary")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_SCALE = (
    r"(?<!\b[ye] )(?<!\band )(?:tenths|hundredths|d[eé]cim[ao]s|cent[eé]sim[ao]s)"  # "hours and tenths" are hours
    r"|(?<!±)\b0[.,]0*1\b|\b1/10+\b|(?<![a-z])[x×] ?10+\b"
)
_SCALED = re.compile(rf"(?i){_SCALE}|[(\[]10+ ?$")
_BEFORE_A_UNIT = re.compile(r"(?i)[ _,:-]+|temp(erature)?|speed|rain|precip|barom")  # also in `tempf` and `rainin`
_ATMOSPHERIC = re.compile(r"(?i)^pa |(?<![a-z])atm(?![a-z])")  # "PA" is presión atmosférica
_STATISTIC = re.compile(r"(?i)_(avg|mean|tot|sum|smp|wvt)$")
_FOREIGN_UNIT = re.compile(
    r"(?i)mol|lux|\blx\b|\bmv\b|\bmed\b|index|counts|^k?wh?$|^v$|%|/nm|\w/\w*m[2²^]"
    r"|btu|beaufort|\bbft\b|\b(ft|mi|miles?|m)/(s|h|min|d)|" + _SCALE
)


class _Rule(NamedTuple):
    pattern: str
    unless: str = ""
    variable: str | None = None
    rank: int = 0
    reason: str = ""


def _rule(keys: dict[str, Any]) -> _Rule:
    rule = _Rule(**keys)
    return rule._replace(reason=_REASONS[rule.reason]) if rule.reason else rule


_RULES = {kind: [_rule(keys) for keys in rules] for kind, rules in _VOCABULARY["rules"].items()}


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    """With its parts filled in and its lists of words written out."""
    pattern = re.sub(r"\$\{(\w+)\}", lambda part: _compiled(_VOCABULARY["parts"][part[1]]).pattern, pattern)
    return re.compile(re.sub(r"(?<!\?)<([^<>]+)>", lambda listed: rf"\b({'|'.join(listed[1].split())})\b", pattern))


def _has(part: str, words: str) -> bool:
    return bool(_compiled(_VOCABULARY["parts"][part]).search(words))


def _first_rule(kind: str, words: str) -> _Rule | None:
    for rule in _RULES[kind]:
        if _compiled(rule.pattern).search(words) and not (rule.unless and _compiled(rule.unless).search(words)):
            return rule
    return None


@lru_cache(maxsize=1024)  # each format asks of the same headers, and so does each file of a folder
def role_of(header: str) -> str | None:
    """Whether a column says when, where or what."""
    words = _words(_BRACKETS.sub(" ", header)) or _words(header)
    return next((role for role, pattern in _VOCABULARY["roles"].items() if _compiled(pattern).fullmatch(words)), None)


def is_named(header: str, pattern: str) -> bool:
    """Whether a header, without its brackets, is one of a pattern's names."""
    return bool(_compiled(pattern).fullmatch(_words(_BRACKETS.sub(" ", header))))


def mentions(header: str, pattern: str) -> bool:
    return bool(_compiled(pattern).search(_words(header)))


def is_about_a_tilted_plane(title: str) -> bool:
    words = _words(title)
    return _has("tilted", words) and bool(re.search(r"rad|\bpoa\b", words))


def describe(header: str, unit_text: str | None = None) -> Column:
    """The variable that a header names, with the unit that it or the file states."""
    words = _words(_BRACKETS.sub(lambda group: " " if is_unit(group[1]) else group[0], header))
    name, rank, why_not = _variable_of(words)
    if _has("peak_sun_hours", words) and (name != "ghi" or stated_unit(header, unit_text, "duration")):
        return ignored(header, _REASONS["peak_sun_hours"])
    if not name:
        return ignored(header, why_not)
    quantity = variable(name).quantity
    if name == "ghi" and "insolation" in words and stated_unit(header, unit_text, "duration"):
        return Column(header, "sunshine", "h")
    unit = stated_unit(header, unit_text, quantity)
    if name == "sunshine" and not unit and stated_unit(header, unit_text, "irradiance"):
        return describe_as(header, "ghi", unit_text)  # "insolación" is used for both
    if unit is None and quantity != "number":
        for text in (unit_text or "", *_BRACKETS.findall(header), *re.findall(rf"(?i)(?:{_SCALE}).*", header)):
            if is_unit(text) or _FOREIGN_UNIT.search(text):
                return ignored(header, coded("", "{unit!r} is not a unit of {name}", unit=text, name=name))
    return Column(header, name, unit, rank=rank)


def describe_as(header: str, name: str, unit_text: str | None = None) -> Column:
    """A column whose variable is known, with the unit that its header states."""
    return Column(header, name, stated_unit(header, unit_text, variable(name).quantity))


def describe_for_system(header: str, unit_text: str | None) -> Column | None:
    """Plane-of-array irradiance, AC or DC output, or module temperature, if the header names one."""
    words = _words(header)
    rule = _first_rule("system", words)
    if rule is None or not rule.variable or _first_rule("not_values", words):
        return None
    column = describe_as(header, rule.variable, unit_text)
    # Loggers put the unit anywhere, as in ac_power_kw_1137.
    inside = re.search(r"\b[km]?wh?\b(?! m)", words) if rule.variable in POWERS else None
    return replace(column, unit=column.unit or (inside[0] if inside else None), rank=rule.rank)


def _words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:200].replace("°", " deg "))
    return slug(spaced, limit=200).replace("_", " ")


def stated_unit(header: str, unit_text: str | None, quantity: Quantity) -> str | None:
    """The first unit of that quantity: in the file's statement, in brackets, after a comma or at the header's ends."""
    name = _ATMOSPHERIC.sub("", _STATISTIC.sub("", header[:200]))
    endings = [name[gap.end() :] for gap in _BEFORE_A_UNIT.finditer(name) if not _SCALED.search(name[: gap.end()])]
    opening = re.findall(r"^(\S{2,}) ", name)  # ZENTRA's "mph Wind Speed"
    listed = _BRACKETS.sub(" ", header[:200]).split(",")[1:]  # HOBO's "Wind Speed, mph (LGR S/N: 2041)"
    bracketed = reversed(_BRACKETS.findall(header))
    texts = (text.strip() for text in (unit_text or "", *bracketed, *endings, *listed, *opening))
    return next((text for text in texts if text and find_unit(text, quantity)), None)


def _variable_of(words: str) -> tuple[str | None, int, str]:
    """The variable and its rank; or None, with the reason if there is one to give."""
    exact = words.replace(" ", "_")
    for name, known in VARIABLES.items():
        if exact in (name, known.column) and name not in (*OF_A_SYSTEM, *ON_A_PLANE):
            return name, 0, ""
    other, irradiance = _first_rule("other", words), _first_rule("irradiance", words)
    if other and other.variable == "sunshine":
        if _has("not_measured_sunshine", words):
            return None, 0, "that is not measured hours of sunshine"
        irradiance = None
    if irradiance or (not other and _has("other_irradiance", words)):
        if excluded := _first_rule("not_values", words) or _first_rule("not_irradiance", words):
            return None, 0, excluded.reason
    elif _first_rule("not_values", words):
        return None, 0, ""
    if _has("optical_depth", words) and not (other and other.variable == "angstrom_exponent"):
        return _optical_depth(words)
    if irradiance and irradiance.variable and _has("clear_sky", words):
        name = f"{irradiance.variable}_clear"
        return (name, irradiance.rank, "") if name in VARIABLES else (None, 0, "it is for a clear sky")
    found = irradiance or other
    return (found.variable, found.rank, found.reason) if found else (None, 0, "")


def _optical_depth(words: str) -> tuple[str | None, int, str]:
    if not re.search(r"\b(aod|aot)|aerosol", words) or _has("part_of_optical_depth", words):
        return None, 0, "it is not the optical depth of all aerosol"
    wavelength = re.search(r"(?<!\d)(\d{3,4})(?!\d)", words)
    if not wavelength or not find_variable(f"aod{wavelength[1]}"):
        return None, 0, "its wavelength is not stated; name it as aod500, aod550 or the like"
    return f"aod{wavelength[1]}", 0, ""
