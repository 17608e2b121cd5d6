"""Electricity tariffs and load profiles, in a site's civil time."""

from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PrivateAttr, model_validator

from warehouse.settings.prices import Currency
from warehouse.settings.section import Named, Section

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[str, ...] = get_args(Weekday)
MAX_VALUE = 1e9
_KEYS_OF_FILES = {"column", "export_column", "unit", "time_label", "year", "utc_offset_h", "date_order", "decimal"}


def _day(given: Any) -> Any:
    values = given if isinstance(given, list) else [given]
    if len(values) not in (1, 24, 48, 96):
        raise ValueError(f"It takes one number, or 24 from midnight on (48 or 96 for shorter steps), not {len(values)}")
    return values


Prices = Annotated[list[Annotated[float, Field(ge=-MAX_VALUE, le=MAX_VALUE)]], BeforeValidator(_day)]
Loads = Annotated[list[Annotated[float, Field(ge=0, le=MAX_VALUE)]], BeforeValidator(_day)]


class Recorded(BaseModel):
    """The values of a file, as prices per kWh or as kW. `jobs.settings` reads them into the settings.

    Attributes
    ----------
    start_s : Each value's start. Without them, the values are a week from Monday for each month from January.
    is_utc : Whether the starts are in UTC, and not in civil time.
    has_year : False if the file does not say its year, and so its weekdays.
    counted_from_s : By a value's place, the midnight that it is counted from on a day of 23 or 25 numbered hours.
    currency : The one that its header names.
    """

    model_config = ConfigDict(frozen=True)

    values: tuple[float, ...]
    step_s: int
    start_s: tuple[int, ...] | None = None
    is_utc: bool = False
    has_year: bool = True
    counted_from_s: dict[int, int] = {}
    currency: str | None = None


class OnSomeDays(Section):
    """Other values for some months or weekdays."""

    months: list[Annotated[int, Field(ge=1, le=12)]] = Field(default=list(range(1, 13)), min_length=1)
    days: list[Weekday] = Field(default=list(get_args(Weekday)), min_length=1)


class PricesOnSomeDays(OnSomeDays):
    hourly: Prices | None = None
    export: Prices | None = None


class LoadOnSomeDays(OnSomeDays):
    hourly: Loads


class Profile(Named):
    """What tariffs and loads share: their values stand in the settings, or in a file."""

    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = (("hourly", "file"), ("exceptions", "file"))
    """Keys of which only one may be given."""

    hourly: list[float] | None = None
    file: str | None = Field(default=None, min_length=1, description="A table, from the warehouse's folder.")
    column: str | None = Field(default=None, description="The header of the file's values, if it has several.")
    time_label: Literal["start", "end"] | None = Field(
        default=None, description="Which end of its interval a time in the file names. Unset, the file decides."
    )
    year: int | None = Field(
        default=None, ge=1900, le=2200, description="The year of a file without dates, which gives its weekdays."
    )
    utc_offset_h: float | None = Field(
        default=None, ge=-12, le=14, description="For a file whose clock is not the site's, as in UTC or standard time."
    )
    date_order: Literal["dmy", "mdy"] | None = Field(default=None, description="Unset, the file decides.")
    decimal: Literal["point", "comma"] | None = Field(default=None, description="Unset, the file decides.")
    _recorded: dict[str, Recorded] = PrivateAttr(default={})
    _digest: str = PrivateAttr(default="")

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.hourly is None and self.file is None:
            raise ValueError("give hourly, with 24 values, or file")
        for keys in self.alternatives:
            if len(given := [key for key in keys if getattr(self, key) not in (None, [])]) > 1:
                raise ValueError(f"give {given[0]} or {given[1]}, not both")
        of_files = sorted(_KEYS_OF_FILES & self.model_fields_set)
        if of_files and not self.files:
            raise ValueError(f"{of_files[0]} describes a file, and there is none. hourly is per kWh, or in kW")
        return self

    @property
    def files(self) -> list[str]:
        return [self.file] if self.file else []

    @property
    def recorded(self) -> dict[str, Recorded]:
        """What its files hold, by the key that it stands for: `hourly` or `export`."""
        if self.files and not self._recorded:
            raise LookupError(f"{self.files[0]} has not been read; take the settings from jobs.settings.")
        return self._recorded

    def with_recorded(self, recorded: dict[str, Recorded]) -> Self:
        copy = self.model_copy()
        copy._recorded = recorded
        return copy

    @property
    def digest(self) -> str:
        """Of its files' bytes, and of the currencies that the one in their headers competes with."""
        return self._digest

    def with_digest(self, digest: str) -> Self:
        copy = self.model_copy()
        copy._digest = digest
        return copy

    def content(self) -> str:
        """The same before and after its files are read, so that a mere connection can tell what is stale."""
        return self.model_dump_json(exclude={"currency"}) + self._digest if self.files else super().content()


class Tariff(Profile):
    alternatives: ClassVar = (
        *Profile.alternatives,
        ("export", "export_pct", "export_file"),
        ("export", "export_pct", "export_column"),
    )

    hourly: Prices | None = Field(default=None, description="The price of a kWh that is bought, from midnight on.")
    export: Prices | None = Field(default=None, description="The price of a kWh that is sold.")
    export_pct: float | None = Field(
        default=None, ge=0, le=1000, description="That price as a percentage of the other; 100 for net metering."
    )
    export_file: str | None = Field(default=None, min_length=1, description="A table of that price.")
    export_column: str | None = Field(default=None, description="Its header, in export_file or else in file.")
    exceptions: list[PricesOnSomeDays] = Field(default=[], max_length=84, description="The last that fits a day holds.")
    unit: Literal["kWh", "MWh", "cents/kWh"] | None = Field(
        default=None, description="What the files' prices are for. Unset, as their headers say."
    )
    currency: Currency | None = Field(default=None, description="Unset, the one given under [prices], if any.")

    @model_validator(mode="after")
    def _exports_are_whole(self) -> Self:
        if self.export is None and any(one.export for one in self.exceptions):
            raise ValueError("an exception has an export price, so give export for the other days too")
        return self

    @property
    def files(self) -> list[str]:
        return [name for name in (self.file, self.export_file) if name]


class LoadProfile(Profile):
    hourly: Loads | None = Field(default=None, description="Mean power in kW, from midnight on.")
    exceptions: list[LoadOnSomeDays] = Field(default=[], max_length=84, description="The last that fits a day holds.")
    unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh"] | None = Field(
        default=None, description="Of the file's values. Unset, as its header says."
    )
    yearly_kwh: float | None = Field(default=None, gt=0, le=1e12, description="Scales the profile to this total.")
