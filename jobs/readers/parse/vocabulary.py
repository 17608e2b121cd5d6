"""What a header means, in English, Spanish or Portuguese."""

import re
from dataclasses import replace

from jobs.readers.parse.layout import Column, ignored
from jobs.readers.parse.units import Quantity, find_unit, is_unit
from jobs.readers.parse.variables import OF_A_SYSTEM, VARIABLES, find_variable, variable
from warehouse.names import slug

IN_PLANE = "irradiance on a tilted plane is not GHI (--system loads it)"

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")

# Patterns are matched against a header's words: in lower case, without accents, with one space between them.

_ZONE = r"(utc|gmt|ut|local|lst|lt|solar|standard|[pmce]st|z)"
_EDGE = r"(start|end|begin|beginning|ending|inicio|fin|fim|period|periodo|interval)"
_FILLER = r"(de|da|la|of|t|medicao|medicion|observacion|leitura|registro|[ymdhsa\d]+)"
_BEFORE, _AFTER = rf"(({_ZONE}|{_EDGE}) )*", rf"( ({_ZONE}|{_EDGE}|{_FILLER}))*"
_DATE = (
    r"date ?time|time ?stamp|date( and)? time|(fecha|data)( [ye])? ?hora|date|fecha|data|datum|yyyy ?mm ?dd|year month"
    r"|period ?(start|end)|start|measured on"
)
_OF_SITE, _IN_DEGREES = r"(site |station )?", r"( (deg|degrees|decimal|dd|n|north|e|east|grados|graus))*"

# The first role that matches a whole header takes it.
_ROLES = {
    "interval": r"observation period",
    "day_of_year": r"doy|day of (the )?year|julian( day)?|jday|dia (juliano|del ano|do ano)",
    "date": rf"{_BEFORE}({_DATE}){_AFTER}",
    "time": rf"{_BEFORE}(time|tiempo|horario|hhmm|hh mm){_AFTER}|{_ZONE}",
    "year": r"year|yr|yyyy|ano|anio|agno",
    "month": r"month|mon|mo|mes",
    "day": r"day|dy|dd|dia",
    "hour": rf"(hours?|hr|hh|hora){_AFTER}",
    "minute": r"minutes?|min|mn|minutos?",
    "second": r"seconds?|sec|ss|segundos?",
    "latitude": rf"{_OF_SITE}(latitude?|lat){_IN_DEGREES}",
    "longitude": rf"{_OF_SITE}(longitude?|long?|lng){_IN_DEGREES}",
    "altitude": rf"{_OF_SITE}(altitude?|elevation|elevacion|elevacao|altura|alt|elev)( (m|msnm|masl|asl|metros))*",
    "station_code": (
        r"(codigo|cod|code|id|cve) ?(de )?(estacion|estacao|station|site)|(station|site)s? ?(id|code)|codigo|stn"
    ),
    "station": r"(nombre|nome)? ?(de |da |de la )?(station|site|estacion|estacao|sitio)( ?name)?",
    "place": r"location|city|ciudad|cidade|localidad|localidade|lugar|name|nombre|nome",
    "variable": r"variable|variavel|parameter|parametro|param|quantity|tipo dato|tipo de dato|element",
    "unit": r"units?|unidad(es)?|unidade|unidad ?medida",
    "value": r"values?|valor(es)?|valor ?observado",
}


def _word(alternatives: str) -> str:
    """A pattern for any of these words, which are separated by spaces."""
    return rf"\b({'|'.join(alternatives.split())})\b"


def _both(one: str, other: str) -> str:
    return f"{one}.*{other}|{other}.*{one}"


def _unless(excluded: str, pattern: str) -> str:
    return f"^(?!.*({excluded})).*({pattern})"


_TILTED = (
    _word(r"poa gti gii gni glob.?inc tilt\w* inclin\w* vertical tracking facing")
    + r"|(?<!horizontal )\bplan[eo]\b(?! horizontal)|\b[1-9]\d? ?(deg|degrees|grados|graus)\b"
)

# Headers that look like a variable but are something else, with the reason that a user is given.
_NOT_VALUES = (
    (_word(r"flags? qc qa quality calidad source uncert\w* code status count error err hst \w*sqr") + r"|^n\b", ""),
    (
        _word("max min maxim[aou]m? minim[aou]m? peak std sd stdev dev tmax tmin gust rajada racha") + r"|(max|min)\d",
        "an extreme or a spread is not a mean",
    ),
    (_word("high low hi lo raj bearing run interior indoor inside"), ""),
    (_word(r"cumul\w* running"), "a running total is not an interval's"),
)
_NOT_IRRADIANCE = (
    (
        _word(r"temp\w* zenith azimuth angle angulo elevation height time albedo kt clearness fraction ratio volt\w*"),
        "",
    ),
    (r"eryth|eritem|index|indice|" + _word("uve uvi uver med cie"), "erythemal UV and the UV index are not UV-B"),
    (
        _TILTED + "|global normal|" + _word("array panel modul[eo] rear ref.?cell south north east west sur norte sul"),
        IN_PLANE,
    ),
    (
        _word(
            r"toa etrn? (ghi|dni).extra extra.?terr\w* top.of topo tope terrestrial "
            r"potent?[ci]ial teoric[ao] theoretical"
        ),
        "extraterrestrial irradiance is not GHI",
    ),
    (
        _word(
            r"net[ao]? liquida saldo reflect\w* reflej\w* reflet\w* up upw\w* out outgoing "
            r"long.?wave lw larga longa ir infra\w* thermal atmosferic[ao] "
            r"par photosyn\w* fotos+int\w* illum\w* lux power potencia"
        ),
        "that is not downward sunlight",
    ),
)
_CLEAR = r"clear|cloudless|despejado|claro|limpo|" + _word("clrsky cs")
_BEAM, _HORIZONTAL = _word("direct[ao]? diret[ao] beam dir"), r"\bhoriz"
_SOIL = "soil|suelo|solo"
_NOT_AIR_TEMPERATURE = (
    rf"{_SOIL}|dew|orvalho|rocio|wet|humed|umido|water|agua|modul|cell|panel|sensor|logger|batt|chill|apparent|surface"
    r"|ground|sky|inv|case|body|cr\d|\bcmp?\d|\bchp|uvs"
)

# (variable, pattern, rank). The first match names a header; among headers of one variable the lowest rank is taken.
_IRRADIANCE_NAMES = (
    ("uv", r"\buv ?a ?(uv ?)?b\b", 0),
    ("uva", r"\buv ?a\b", 0),
    ("uvb", r"\buv ?b\b", 0),
    ("uv", r"\buvr?\b|ultraviolet", 0),
    ("dni", rf"{_word('dni bni')}|{_both(_BEAM, 'normal')}|pyrheli|pirheli", 0),
    ("dhi", _word("dhi dif diff difh") + r"|dif+us|scattered|dispersa|\bsrdif ?avg", 0),
    ("bhi", rf"{_word('bhi dirh')}|{_both(_BEAM, _HORIZONTAL)}", 0),
    ("", rf"^(?!.*(wind|vi?ento)).*({_BEAM}|\bnormal\b)", 0),
    ("ghi", rf"{_word('ghi sw.dwn')}|{_both('glob', _HORIZONTAL)}|\bsrglo ?avg", 0),
    ("ghi", _word("glob global rsds ssrd"), 1),
    ("ghi", _word(r"(ir)?rad(ia\w+)? solrad solar.?rad\w* srad rs rg swd sw.?in slr.?(fd.?)?(w|kw|mj) insolation"), 2),
    ("ghi", r"shortwave|pyrano|pirano|^solar( avg)?$", 2),
)
_OTHER_NAMES = (
    ("sunshine", r"sunshine|sun ?hours|hours of sun|\bsun dur|horas (de )?sol\b", 0),
    ("sunshine", _word("brillo brilho insolacao insolacion heliofania sunabs"), 0),
    ("precipitable_water", "precipitable|precipitavel|" + _word("pwat pwv tcwv tqv"), 0),
    (
        "precipitation",
        _unless("prob|hours|dur", r"precip|lluvia|chuva|prectot|prsum|" + _word("rain rainfall prcp")),
        0,
    ),
    ("ozone", _word("tco3 to3") + "|" + _both("ozon", _word("total column du dobson")), 0),
    ("angstrom_beta", _both("angstrom", "(beta|turbid)") + "|^beta$", 0),
    ("angstrom_exponent", _both("angstrom", "(exp|alpha)") + "|^alpha$", 0),
    ("ssa", r"^ssa$|single scattering", 0),
    ("asymmetry", r"^asymmetry", 0),
    ("pm2_5", r"\b(pm|mp) ?2 ?5\b", 0),
    ("pm10", r"\b(pm|mp) ?10\b", 0),
    ("relative_humidity", _unless(f"specific|absolut|{_SOIL}", "humidity|humedad|umidade|rhavg"), 0),
    ("relative_humidity", _word("rhum rh rh2m hum hr ur"), 0),
    ("wind_speed", _unless(r"\bdir|chill", r"viento|vento|ws1ha|" + _word("wind windspeed wspd ws ws10m vel vv")), 0),
    ("wind_speed", r"^ws2m$", 1),
    ("pressure", _unless(_word("sea msl mar vapou?r"), r"pres+(ure|ion|ao)|paavg|" + _word(r"pres+ baro\w* bp ps")), 0),
    ("temp_air", _unless(_NOT_AIR_TEMPERATURE, _both(_word(r"air ambient\w* aire ar 2.?m"), r"\btemp")), 0),
    (
        "temp_air",
        _unless(
            _NOT_AIR_TEMPERATURE, r"dry ?bulb|bulbo seco|taavg|" + _word(r"t2m tdry tamb tair air.?tc? airtemp\w*")
        ),
        0,
    ),
    ("temp_air", _unless(_NOT_AIR_TEMPERATURE, r"^((mean|avg|average) )?(temp|tmp|tmean|tavg|tmed|t$)"), 1),
)
_NOT_OF_A_SYSTEM = _word(
    r"temp\w* dc pdc volt\w* current reactive apparent factor rear back angle azimuth expected forecast consum\w* "
    r"load import\w* export\w* feed.?in batt\w* bateria charg\w* discharg\w* specific kwp wp l[123] phase fase "
    r"lifetime beam direct[ao]? dif+use reflected clear\w*"
)
_SYSTEM_NAMES = (
    ("poa", rf"^(?=.*ref.?cell).*({_TILTED})", 1),
    (
        "poa",
        rf"^g i$|{_word('poa gti gii glob.?inc')}|plane of array|in plane|{_both(f'({_TILTED})', '(rad|glob)')}",
        0,
    ),
    ("power", rf"{_word('pac')}|{_both(_word('ac ca'), '(power|potencia)')}", 0),
    ("power", r"^p( [km]?w)?$|" + _word("power potencia"), 1),
    ("power", _word("energy energia yield production produccion producao generation generacion geracao"), 2),
)
_FOREIGN_UNIT = re.compile(r"(?i)mol|lux|\blx\b|\bmv\b|\bmed\b|index|counts|^k?wh?$|^v$|%|/nm|\w/\w*m[2²^]")


def role_of(header: str) -> str | None:
    """Whether a column says when, where or what."""
    words = _words(_BRACKETS.sub(" ", header)) or _words(header)
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, words)), None)


def is_about_a_tilted_plane(title: str) -> bool:
    words = _words(title)
    return bool(re.search(_TILTED, words) and re.search(r"rad|\bpoa\b", words))


def describe(header: str, unit_text: str | None = None) -> Column:
    """The variable that a header names, with the unit that it or the file states."""
    words = _words(_BRACKETS.sub(lambda group: " " if is_unit(group[1]) else group[0], header))
    name, rank, why_not = _variable_of(words)
    if not name:
        return ignored(header, why_not)
    quantity = variable(name).quantity
    if name == "ghi" and "insolation" in words and _stated_unit(header, unit_text, "duration"):
        return Column(header, "sunshine", "h")
    unit = _stated_unit(header, unit_text, quantity)
    if name == "sunshine" and not unit and _stated_unit(header, unit_text, "irradiance"):
        return describe_as(header, "ghi", unit_text)  # "insolación" is used for both
    if unit is None and quantity != "number":
        for text in (unit_text or "", *_BRACKETS.findall(header)):
            if is_unit(text) or _FOREIGN_UNIT.search(text):
                return ignored(header, f"{text!r} is not a unit of {name}")
    return Column(header, name, unit, rank=rank)


def describe_as(header: str, name: str, unit_text: str | None = None) -> Column:
    """A column whose variable is known, with the unit that its header states."""
    return Column(header, name, _stated_unit(header, unit_text, variable(name).quantity))


def describe_for_system(header: str, unit_text: str | None) -> Column | None:
    """Plane-of-array irradiance or AC output, if the header names either."""
    words = _words(header)
    if any(re.search(pattern, words) for pattern, _ in _NOT_VALUES) or re.search(_NOT_OF_A_SYSTEM, words):
        return None
    found = next(((name, rank) for name, pattern, rank in _SYSTEM_NAMES if re.search(pattern, words)), None)
    if found is None:
        return None
    column = describe_as(header, found[0], unit_text)
    # Loggers put the unit anywhere, as in ac_power_kw_1137.
    inside = re.search(r"\b[km]?wh?\b(?! m)", words) if found[0] == "power" else None
    return replace(column, unit=column.unit or (inside[0] if inside else None), rank=found[1])


def _words(text: str) -> str:
    return slug(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text[:200].replace("°", " deg ")), limit=200).replace(
        "_", " "
    )


def _stated_unit(header: str, unit_text: str | None, quantity: Quantity) -> str | None:
    """The first unit of that quantity in the file's own statement, in brackets, or at the header's end."""
    endings = [header[gap.end() :] for gap in re.finditer(r"[ _,:-]+", header[:200])]
    texts = (text.strip() for text in (unit_text or "", *reversed(_BRACKETS.findall(header)), *endings))
    return next((text for text in texts if text and find_unit(text, quantity)), None)


def _variable_of(words: str) -> tuple[str | None, int, str]:
    exact = words.replace(" ", "_")
    for name, known in VARIABLES.items():
        if exact in (name, known.column) and name not in OF_A_SYSTEM:
            return name, 0, ""
    other = next(((name, rank) for name, pattern, rank in _OTHER_NAMES if re.search(pattern, words)), None)
    irradiance = next(((name, rank) for name, pattern, rank in _IRRADIANCE_NAMES if re.search(pattern, words)), None)
    if other and other[0] == "sunshine":
        if re.search(r"relativ|possible|posible|teoric|theoret|fraction|fraccion|percent|astronom|potential", words):
            return None, 0, "that is not measured hours of sunshine"
        irradiance = None
    is_irradiance = bool(irradiance or (not other and re.search(_word("poa gti uve uvi"), words)))
    is_aerosol = bool(re.search(r"\b(aod|aot)|optical (depth|thick)|espes+[ou]ra? optic", words))
    exclusions = (*_NOT_VALUES, *_NOT_IRRADIANCE) if is_irradiance else _NOT_VALUES
    for pattern, why in exclusions:
        if re.search(pattern, words):
            return None, 0, why if is_irradiance else ""
    if is_aerosol and not (other and other[0] == "angstrom_exponent"):
        return _optical_depth(words)
    if irradiance and not irradiance[0]:
        return None, 0, "it could be normal to the sun (dni) or horizontal (bhi)"
    if irradiance and re.search(_CLEAR, words):
        name = f"{irradiance[0]}_clear"
        return (name, irradiance[1], "") if name in VARIABLES else (None, 0, "it is for a clear sky")
    found = irradiance or other
    return (found[0], found[1], "") if found else (None, 0, "")


def _optical_depth(words: str) -> tuple[str | None, int, str]:
    if not re.search(r"\b(aod|aot)|aerosol", words) or re.search(
        r"\b(fine|coarse|absorp\w*|rayleigh|dust|partial)\b|nm total", words
    ):
        return None, 0, "it is not the optical depth of all aerosol"
    wavelength = re.search(r"(?<!\d)(\d{3,4})(?!\d)", words)
    if not wavelength or not find_variable(f"aod{wavelength[1]}"):
        return None, 0, "its wavelength is not stated; name it as aod500, aod550 or the like"
    return f"aod{wavelength[1]}", 0, ""
