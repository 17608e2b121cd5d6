"""The star model: the views of the schema bi, and the keys that relate them."""

from collections.abc import Collection
from typing import NamedTuple

# Each table's primary key, in the order of an export. A table comes after those that it refers to.
PRIMARY_KEYS = {
    "sites": ("site",),
    "periods": ("period",),
    "systems": ("system_key",),
    "orientation": ("site", "period"),
    "water": ("site", "plant"),
    "disinfection": ("site", "parameters", "period"),
    "pv": ("system_key", "period"),
    "aerosol": ("site", "period"),
}
_DIMENSIONS = {"site": "sites", "period": "periods", "system_key": "systems"}


class Key(NamedTuple):
    """A constraint, as SQLite and PostgreSQL both read it."""

    name: str
    definition: str

    def __str__(self) -> str:
        return f"constraint {self.name} {self.definition}"


def keys_of(table: str, columns: Collection[str], exported: Collection[str]) -> list[Key]:
    """A table's primary key, and its foreign keys to the others that are exported with it."""
    keys = [Key(f"{table}_pkey", f"primary key ({', '.join(PRIMARY_KEYS[table])})")]
    for column, dimension in _DIMENSIONS.items():
        if column in columns and dimension != table and dimension in exported:
            # Deferred, so that a later export can empty and fill the tables one by one.
            reference = f"references {dimension} ({column}) deferrable initially deferred"
            keys.append(Key(f"{table}_{column}_fkey", f"foreign key ({column}) {reference}"))
    return keys
