"""Feeds, providers and jobs, and when they run."""

import re
from pathlib import PurePath
from typing import Annotated, ClassVar, Literal, Self, get_args
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, Field, model_validator

from warehouse.errors import TilthouseError
from warehouse.language.catalogues import language_of
from warehouse.settings.section import BUILT_IN, Named, Section

_UNITS_S = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}


def duration_s(text: str) -> float:
    """The seconds in a text such as "15m" or "6h"."""
    match = re.fullmatch(r"(\d{1,6}(?:\.\d+)?) ?(s|min|m|h|d)", text)
    if not match or not 0 < (seconds := float(match[1]) * _UNITS_S[match[2]]) <= 3660 * 86_400:
        raise ValueError('It takes a length of time such as "30s", "15m", "6h" or "1d"')
    return seconds


def _is_duration(text: str) -> str:
    duration_s(text)
    return text


def _is_web_address(text: str) -> str:
    if not re.fullmatch(r"https?://[^\s/]+\S*", text):
        raise ValueError("It must start with http:// or https://, and hold no spaces")
    return text


def _is_time_zone(text: str) -> str:
    try:
        ZoneInfo(text or "UTC")  # an empty one is as if unset
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f"{text!r} is not a time zone. Give a name such as America/Santiago") from None
    return text


def _is_path(text: str) -> str:
    if re.search(r"[\x00-\x1f]", text):  # as TOML reads the \n of "C:\new"
        raise ValueError("It holds a control character. Write a path with /, or in single quotes")
    return text


def _is_pattern(text: str) -> str:
    if not PurePath(text).parts:
        raise ValueError('It takes a pattern of file names such as "*.csv"')
    return text


def _is_language(text: str) -> str:
    try:
        language_of(text)
    except TilthouseError as error:
        raise ValueError(str(error).rstrip(".")) from None
    return text


LanguageTag = Annotated[str, AfterValidator(_is_language)]
TimeZone = Annotated[str, AfterValidator(_is_time_zone)]
PathText = Annotated[str, AfterValidator(_is_path)]
Duration = Annotated[str, AfterValidator(_is_duration)]
Url = Annotated[str, AfterValidator(_is_web_address)]


Topic = Literal["orientation", "water", "disinfection", "pv", "aerosol", "sunshine"]


class Compute(Section):
    topics: list[Topic] = Field(
        default=list(get_args(Topic)), description="The analyses to run. water includes disinfection."
    )
    workers: int | None = Field(
        default=None, ge=1, le=256, examples=[2], description="Processes for ingest and refresh. Unset, one a core."
    )


class Display(Section):
    language: LanguageTag = Field(
        default="en", description="Of printed answers and reports: en, es or pt, or with a country, such as es-MX."
    )


class Models(Section):
    timeout_s: float = Field(default=60.0, gt=0, le=86_400, description="The longest that one of your models may run.")
    memory_mb: int = Field(default=1000, ge=50, le=10**7, description="The most memory for one, and for its rows.")
    max_rows: int = Field(default=10_000_000, ge=1, description="The most rows of one.")
    decimal: Literal["point", "comma"] | None = Field(
        default=None, examples=["comma"], description="The decimal mark of files in models/ that do not show theirs."
    )


class Service(Section):
    timezone: TimeZone = Field(default="UTC", description="The time zone of cron schedules that name none.")
    keep_runs: int = Field(default=500, ge=1, description="How many runs of each job and outcome job_runs keeps.")
    keep_backups: int = Field(default=7, ge=1, description="How many backups a scheduled backup job keeps.")
    log_mb: float = Field(default=10.0, ge=0.001, description="The most that the service's log files hold.")


class Http(Section):
    timeout_s: float = Field(default=120.0, gt=0, le=3600, description="The longest that one download may take.")
    attempts: int = Field(default=4, ge=1, le=20, description="Tries of a download whose failure may pass.")
    first_wait_s: float = Field(default=2.0, ge=0, le=600, description="The wait after the first try; it then doubles.")
    longest_wait_s: float = Field(default=120.0, ge=0, le=3600, description="A longer wait is left to the next run.")
    limit_mb: float = Field(default=100.0, gt=0, le=1000, description="The largest reply.")


class Scheduled(Named):
    enabled: bool = Field(default=True, description="false takes it off the schedule.")
    every: Duration | None = Field(default=None, examples=["6h"], description="The time between runs.")
    cron: str | None = Field(default=None, examples=["30 4 * * *"], description="Or minute, hour, day, month, weekday.")
    timezone: TimeZone | None = Field(default=None, examples=["America/Santiago"], description="The time zone of cron.")

    @property
    def most_lag_s(self) -> float | None:
        """How old a feed's newest value may be. A provider with a last year is never behind."""
        stale_after = None if getattr(self, "last_year", None) else getattr(self, "stale_after", None)
        return duration_s(stale_after) if stale_after else None

    @model_validator(mode="after")
    def _has_one_schedule(self) -> Self:
        if self.every and self.cron:
            raise ValueError("give every or cron, not both")
        return self


class Job(Scheduled):
    built_in: ClassVar = BUILT_IN["jobs"]

    task: Literal["refresh", "report", "export", "backup"] = Field(description="refresh, report, export or backup.")
    destination: PathText | None = Field(
        default=None, examples=["reports"], description="Where it writes, from the warehouse's folder."
    )
    format: Literal["parquet", "csv", "xlsx", "sqlite", "postgres", "geotiff", "geojson"] | None = Field(
        default=None, examples=["csv"], description="For an export; this key and the next are the flags of `export`."
    )
    model: Literal["full", "star"] = Field(default="full", description="star is a few tables for BI.")
    tables: list[str] = Field(default=[], description="Only these tables.")
    series: bool = Field(default=False, description="Add the time series.")
    grid: bool = Field(default=False, description="Add the irradiation on every plane.")
    query: str | None = Field(default=None, examples=["from site_summary"], description="A query of your own instead.")
    name: str = Field(default="query", description="The name of its table.")
    decimal: Literal["point", "comma"] = Field(default="point", description="For CSV.")
    postgres_schema: str = Field(default="tilthouse", description="For PostgreSQL.")
    lang: LanguageTag | None = Field(
        default=None, examples=["es"], description="For a report: its language, if not display.language."
    )
    topics: list[Literal["orientation", "water", "disinfection", "pv", "aerosol"]] = Field(
        default=[], description="For a report: what it is about, as with --topic."
    )


class Provider(Scheduled):
    built_in: ClassVar = BUILT_IN["providers"]

    url: Url = Field(description="The base of the provider's addresses.")
    backfill_years: int = Field(default=5, ge=0, le=90, description="Whole years to load, besides the current one.")
    last_year: int | None = Field(
        default=None, ge=1940, le=2200, examples=[2024], description="The last year to load. Unset, the newest."
    )
    refetch_days: int = Field(default=0, ge=0, le=366, description="Days before the watermark that are fetched again.")
    stale_after: Duration | None = Field(default=None, examples=["30d"], description="The most that data may lag.")
    min_interval_s: float = Field(default=0.0, ge=0, le=600, description="The least time between two requests.")
    calls_per_minute: int | None = Field(default=None, ge=1, examples=[60], description="Its limits on calls.")
    calls_per_hour: int | None = Field(default=None, ge=1, examples=[1000], description="Likewise.")
    calls_per_day: int | None = Field(default=None, ge=1, examples=[10_000], description="Likewise.")


class Feed(Scheduled):
    """Its keys from `site` on are the flags of `ingest`."""

    folder: PathText | None = Field(default=None, description="A folder to watch, from the warehouse's folder.")
    pattern: Annotated[str, AfterValidator(_is_pattern)] = Field(
        default="*", description="The names of the files in it to load."
    )
    settle_s: float = Field(default=5.0, ge=0, le=3600, description="How long a file must have stood unchanged.")
    url: Url | None = Field(default=None, description="Or a file to download; ${NAME} stands for a secret.")
    headers: dict[str, str] = Field(default={}, description="Headers to send with it, also with ${NAME}.")
    stale_after: Duration | None = Field(default=None, description="The most that its data may lag.")
    site: str | None = None
    dataset: str | None = None
    system: str | None = None
    lat: float | None = None
    lon: float | None = None
    altitude: float | None = None
    data_timezone: str | None = None
    label: Literal["start", "center", "end", "instant"] | None = None
    step: float | None = None
    columns: list[str] = Field(default=[])
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal["point", "comma"] | None = None
    clock_shift: float | None = None
    includes_horizon: bool | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.folder is None) == (self.url is None):
            raise ValueError("give a folder or a url")
        return self

    @model_validator(mode="before")
    @classmethod
    def _timezone_is_of_cron(cls, given: object) -> object:
        """Before the zone itself is checked, as the mistake is the key."""
        if isinstance(given, dict) and given.get("timezone") and not given.get("cron"):
            raise ValueError("timezone is that of a cron schedule. The files' clock is data_timezone")
        return given
