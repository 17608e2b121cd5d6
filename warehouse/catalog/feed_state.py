"""What each feed has brought, and how it last fared. Only a change that readers should see makes a new revision."""

from datetime import date, datetime
from typing import NamedTuple

from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import query_file, records, value
from warehouse.db.store import Store
from warehouse.language.stored import Coded, coded

_OF_PRODUCT = "feed = ? and site = ? and product = ?"
_OF_YEAR = f"{_OF_PRODUCT} and year = ?"

Marks = dict[int, dict[str, datetime]]
Tries = dict[int, tuple[int, datetime]]
Gaps = dict[int, tuple[date, int, datetime]]
Revisions = dict[int, datetime]


class Newest(NamedTuple):
    """The end of a feed's newest value. Irradiance outranks any later value of another kind: the results rest on it."""

    is_irradiance: bool
    end: datetime


def progress(store: Store, *product: str) -> tuple[Marks, Tries, Gaps, Revisions]:
    """`product` is a feed, a site and a product's name."""
    marks: Marks = {}
    for row in records(store.connection, f"from internal.feed_marks where {_OF_PRODUCT}", *product):
        marks.setdefault(row["year"], {})[row["variable"]] = row["watermark_utc"]
    tries = records(store.connection, f"from internal.feed_tries where {_OF_PRODUCT}", *product)
    gaps = records(store.connection, f"from internal.feed_gaps where {_OF_PRODUCT}", *product)
    return (
        marks,
        {row["year"]: (row["idle_count"], row["tried_utc"]) for row in tries},
        {row["year"]: (row["gap_utc"].date(), row["idle_count"], row["tried_utc"]) for row in gaps},
        {row["year"]: row["revised_utc"] for row in tries if row["revised_utc"]},
    )


def _keys(product: tuple[str, str, str], year: int) -> dict[str, object]:
    return dict(zip(("feed", "site", "product", "year"), (*product, year), strict=True))


def advance(
    store: Store,
    product: tuple[str, str, str],
    year: int,
    dataset: str,
    ends: dict[str, datetime],
    is_revision: bool = False,
) -> None:
    """Note a reply, once its rows are stored. Watermarks never go back."""
    marks, tries, _, revisions = progress(store, *product)
    moved = {name: end for name, end in ends.items() if end > marks.get(year, {}).get(name, datetime.min)}
    keys = _keys(product, year)
    with store.transaction():
        store.connection.execute(
            f"delete from internal.feed_marks where {_OF_YEAR} and list_contains(?::varchar[], variable)",
            [*keys.values(), list(moved)],
        )
        for variable, end in moved.items():
            store.insert("internal.feed_marks", **keys, dataset=dataset, variable=variable, watermark_utc=end)
        store.connection.execute(f"delete from internal.feed_tries where {_OF_YEAR}", list(keys.values()))
        idle_count = 0 if moved else tries.get(year, (0,))[0] + 1
        revised_utc = utc_now() if is_revision else revisions.get(year)
        store.insert("internal.feed_tries", **keys, idle_count=idle_count, tried_utc=utc_now(), revised_utc=revised_utc)


def note_gap(store: Store, product: tuple[str, str, str], asked_from: date, earliest: date) -> None:
    """After `advance`, look for missing days among the stored values of the year that was asked for."""
    year = asked_from.year
    old_day, idle_count, _ = progress(store, *product)[2].get(year, (None, 0, None))
    if old_day and old_day < asked_from:
        return  # the request did not reach back to it
    gap = value(store.connection, query_file("first_gap"), *product, year, max(date(year, 1, 1), earliest))
    with store.transaction():
        store.connection.execute(f"delete from internal.feed_gaps where {_OF_YEAR}", [*product, year])
        if gap:
            idle_count = idle_count + 1 if gap.date() == old_day else 1
            store.insert(
                "internal.feed_gaps", **_keys(product, year), gap_utc=gap, idle_count=idle_count, tried_utc=utc_now()
            )


def note_outcome(
    store: Store, feed: str, site_id: str | None, newest: Newest | None, error: str | None, most_lag_s: float | None
) -> None:
    """`newest` is of this run, if it brought any value."""
    mine, now = "internal.feed_state where feed = ? and site is not distinct from ?", utc_now()
    before = next(iter(records(store.connection, f"from {mine}", feed, site_id)), {})
    earlier = before.get("newest_utc") and Newest(before["has_light"], before["newest_utc"])
    has_irradiance, newest_utc = max(filter(None, (newest, earlier)), default=(False, None))
    reason = error or lag_of(newest_utc, most_lag_s)
    with store.change() if bool(reason) != bool(before.get("stale_reason")) else store.transaction():
        store.connection.execute(f"delete from {mine}", [feed, site_id])
        store.insert(
            "internal.feed_state",
            feed=feed,
            site=site_id,
            last_attempt_utc=now,
            last_success_utc=before.get("last_success_utc") if error else now,
            newest_utc=newest_utc,
            has_light=has_irradiance,
            stale_reason=reason,
        )


def lag_of(newest: datetime | None, most_lag_s: float | None) -> str | None:
    """Why a feed is stale, if its newest value is older than `most_lag_s`."""
    is_behind = newest and most_lag_s and (utc_now() - newest).total_seconds() > most_lag_s
    return lag_reason(newest) if newest and is_behind else None


def lag_reason(newest: datetime) -> Coded:
    return coded("feed_behind", "Its newest value is from {time} UTC.", time=newest.strftime("%Y-%m-%d %H:%M"))


def forget_others(store: Store, feeds: list[str]) -> None:
    """A feed that has left the settings cannot make a site stale."""
    gone = "not list_contains(?, feed)"
    if records(store.connection, f"from internal.feed_state where {gone} limit 1", feeds):
        with store.change():
            for table in ("internal.feed_state", "feed_files"):
                store.connection.execute(f"delete from {table} where {gone}", [feeds])
