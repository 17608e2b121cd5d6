"""After any loads, corrections, undos, removals and edits, a warehouse is as a fresh one given what survives.

The histories are seeded. `make soak` runs many more.
"""

import random
import shutil
from dataclasses import dataclass
from typing import get_args

import pandas as pd
import pytest

from tests.support.processes import IS_SOAK, answers, differing, plain
from tests.support.stations import made_up
from tilthouse import TilthouseError, Warehouse
from warehouse.settings.service import Topic

SEEDS, STEPS = (100, 20) if IS_SOAK else (1, 14)
PLACES = {"a": (10.0, 0.0), "b": (10.2, 0.0)}
DAYS = 5
TIME, GHI, DHI = "time", "GHI (W/m2)", "DHI (W/m2)"


@dataclass
class Event:
    """A load, or without a file an edit of the site."""

    site: str
    arguments: dict
    file_name: str | None = None
    rows: pd.DataFrame | None = None
    load_id: int = 0
    undone_by: int = 0
    removed_by: int = 0

    @property
    def survives(self):
        return not (self.undone_by or self.removed_by)

    def apply(self, house, refresh):
        place = dict(zip(("latitude_deg", "longitude_deg"), PLACES[self.site], strict=True))
        if self.file_name:
            self.rows.to_csv(path := house.directory.parent / self.file_name, index=False)
            house.ingest(path, site=self.site, refresh=refresh, **place, **self.arguments)
        else:  # a site that was edited keeps its place when the load that gave it is undone
            is_new = self.site not in site_ids(house)
            house.set_site(self.site, refresh=refresh, **(place if is_new else {}) | self.arguments)


def site_ids(house):
    exists = (house.directory / "warehouse.duckdb").exists()
    return [site for (site,) in plain(house.directory, "select site from sites order by site")] if exists else []


class History:
    """Does random things to a warehouse, and keeps its own account of which of them survive."""

    def __init__(self, house, seed):
        self.house, self.chance = house, random.Random(seed)
        self.events, self.told = [], []
        self.undos, self.removals = [], {}
        """The numbers of those that can be undone; for a removal, with its site."""

    def step(self):
        kinds = {self.new_file: 3, self.correct: 4, self.other_flags: 2, self.edit: 2}
        kinds |= {self.undo_last: 2, self.undo_by_id: 2, self.reverse: 3, self.remove: 1}
        while True:
            (kind,) = self.chance.choices(list(kinds), list(kinds.values())) if self.events else [self.new_file]
            if told := kind(refresh=self.chance.random() < 0.3):
                self.told.append(f"{kind.__name__}: {told}")
                return

    def last_id(self):
        query = "select greatest(max(load_id), (select max(change_id) from internal.changes)) from internal.ledger"
        return plain(self.house.directory, query)[0][0] if self.events else 0

    def loads(self):
        return [event for event in self.events if event.file_name]

    def load(self, site, file_name, rows, arguments, refresh):
        event, before = Event(site, arguments, file_name, rows), self.last_id()
        event.apply(self.house, refresh)
        self.events.append(event)
        event.load_id = self.last_id()
        if event.load_id == before:  # it was loaded already
            self.events.pop()
        return f"{event.load_id} {site} {file_name} {rows[TIME].iloc[0]} to {rows[TIME].iloc[-1]} {arguments}"

    def some_days(self):
        sky = made_up(*PLACES["a"], first="2021-03-01", days=DAYS, seed=self.chance.randrange(3)).frame()
        first = self.chance.randrange(DAYS - 1)
        columns = [TIME, *self.chance.choice([[GHI], [GHI, DHI], [GHI, DHI]])]
        return sky.rename(columns={"start (UTC)": TIME})[24 * first : 24 * (first + self.chance.randint(2, 3))][columns]

    def new_file(self, refresh):
        flags = {"timezone": "UTC", "label": "start"}
        return self.load(self.chance.choice("aab"), f"{len(self.told)}.csv", self.some_days(), flags, refresh)

    def correct(self, refresh):
        earlier = self.chance.choice(self.loads())
        rows, how = earlier.rows.copy(), self.chance.choice(["blanks", "rows", "year", "values", "other days"])
        some = rows.index[(start := self.chance.randrange(len(rows))) : start + 6]
        if how == "blanks":
            rows.loc[some, self.chance.choice(list(rows.columns[1:]))] = None
        elif how == "rows":
            rows = rows.drop(some)
        elif how == "year":
            rows[TIME] = self.chance.choice(["2021", "2022"]) + rows[TIME].str[4:]
        elif how == "values":
            rows.loc[some, rows.columns[1:]] *= 0.5
        else:
            rows = self.some_days()
        arguments = earlier.arguments | {"replace": self.chance.random() < 0.3}
        return f"{how}, {self.load(earlier.site, earlier.file_name, rows, arguments, refresh)}"

    def other_flags(self, refresh):
        earlier = self.chance.choice(self.loads())
        flags = [{"label": "end"}, {"label": "start"}, {"timezone": "Europe/Berlin"}, {"clock_shift_min": 20}]
        arguments = earlier.arguments | self.chance.choice([*flags, {"dataset": "other"}, {}])
        return self.load(earlier.site, earlier.file_name, earlier.rows, arguments, refresh)

    def edit(self, refresh):
        if not (present := site_ids(self.house)):
            return None
        site, n = self.chance.choice(present), len(self.told)
        facts = {"name": f"Roof {n}", "latitude_deg": PLACES[site][0] + n / 500, "altitude_m": 50 * n, "albedo": n / 50}
        self.events.append(Event(site, dict([self.chance.choice(list(facts.items()))])))
        self.events[-1].apply(self.house, refresh)
        return f"{site} {self.events[-1].arguments}"

    def remove(self, refresh):
        if not (present := site_ids(self.house)):
            return None
        self.house.remove_site(site := self.chance.choice(present), refresh=refresh)
        self.removals[number := self.last_id()] = site
        for event in self.events:
            if event.site == site:
                event.removed_by = event.removed_by or number
        return f"{number} {site}"

    def undo_last(self, refresh):
        last = max([event.load_id for event in self.loads() if event.survives] + list(self.removals), default=None)
        return last and self.undo(last, (), refresh)

    def undo_by_id(self, refresh):
        return self.undo_any([event.load_id for event in self.loads() if event.survives], refresh)

    def reverse(self, refresh):
        return self.undo_any([*self.undos, *self.removals], refresh)

    def undo_any(self, numbers, refresh):
        return numbers and self.undo(number := self.chance.choice(numbers), [number], refresh)

    def undo(self, number, given, refresh):
        if self.removals.get(number) in site_ids(self.house):
            return None  # a site that was made anew keeps its own facts, which no order of the events gives
        if number in self.undos:
            site = next(event.site for event in self.events if event.undone_by == number)
            try:
                self.house.undo(*given, refresh=refresh)
            except TilthouseError as error:
                if site in site_ids(self.house) or "has gone since" not in str(error):
                    raise
                return f"{number}, refused"
            self.undos.remove(number)
        else:
            self.house.undo(*given, refresh=refresh)
            self.removals.pop(number, None)
        for event in self.events:
            if event.load_id == number:
                event.undone_by = self.last_id()
                self.undos.append(event.undone_by)
                return f"{number}, as {event.undone_by}"
        for event in self.events:
            event.undone_by *= event.undone_by != number
            event.removed_by *= event.removed_by != number
        return number


def topics_of(seed):
    """Most histories compute only the resource's tables, to save time."""
    return pytest.mark.topics(*{0: ["orientation"], 9: get_args(Topic)}.get(seed % 10, []))


@pytest.mark.one_writer
@pytest.mark.parametrize("seed", [pytest.param(seed, marks=topics_of(seed)) for seed in range(SEEDS)])
def test_a_warehouse_is_as_a_fresh_one_given_what_survives(tilthouse, tmp_path, seed):
    tilthouse.set("")
    history = History(Warehouse(tilthouse.folder), seed)
    while len(history.told) < STEPS or not any(event.survives for event in history.loads()):
        history.step()
        print(history.told[-1])
    history.house.refresh()

    fresh = Warehouse(tmp_path / "fresh")
    fresh.directory.mkdir()
    shutil.copy(tilthouse.folder / "tilthouse.toml", fresh.directory)
    for event in history.events:
        if event.survives:
            event.apply(fresh, refresh=False)
    fresh.refresh()
    found, expected = answers(tilthouse.folder), answers(fresh.directory)
    assert expected["main.resource_daily"].height
    assert differing(found, expected) == []
