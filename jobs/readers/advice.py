"""What to do about a refused file, as options that can be tried before they are shown."""

from typing import Any

FLAGS = {
    **{name: name for name in ("site", "dataset", "system", "timezone", "label", "decimal", "replace")},
    "latitude_deg": "lat",
    "longitude_deg": "lon",
    "altitude_m": "altitude",
    "step_min": "step",
    "columns": "column",
    "date_order": "date-order",
    "clock_shift_min": "clock-shift",
    "includes_horizon": "includes-horizon",
}
"""The flags of `ingest`, by their argument in Python."""


class Advice:
    """One way to load a file, as in `Advice("If it is in langleys, give", columns={"SR": "ghi:langley"})`.

    The options have the names of `ReadOptions`. None stands for a value that only the user knows.
    """

    def __init__(self, lead: str, **options: Any) -> None:
        self.lead, self.options = lead, options

    @property
    def is_complete(self) -> bool:
        return None not in self.options.values()

    def __str__(self) -> str:
        flags = [as_flags(name, given) for name, given in self.options.items()]
        return f"{self.lead} {(' ' if self.is_complete else ' and ').join(flags)}."


def as_flags(name: str, given: Any) -> str:
    flag = f"--{FLAGS[name]}"
    if name == "columns" and given:
        return " ".join(f"{flag} {_quoted(f'{header}={meaning}')}" for header, meaning in given.items())
    if given is None or given is True:
        return flag
    if given is False:
        return f"--no-{FLAGS[name]}"
    if isinstance(given, float):
        return f"{flag} {given:.10g}"
    return f"{flag} {_quoted(given) if ' ' in str(given) else given}"


def _quoted(text: str) -> str:
    """Double quotes serve every shell, unless the text has a character that is special within them."""
    if set(text).isdisjoint('"$`\\!'):
        return f'"{text}"'
    return "'" + text.replace("'", "'\\''") + "'"
