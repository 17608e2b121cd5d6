"""Computing the alternatives together, and ranking them."""

from collections.abc import Collection, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any

import polars as pl
from duckdb import DuckDBPyConnection

from jobs.compare.alternatives import Alternative, alternatives_of
from jobs.compare.ranking import Row, ranks, why_not_by
from jobs.compare.subjects import PLANT, SYSTEM, Subject
from jobs.compare.values import as_written, values_by_key
from jobs.feedback import ArgumentError
from jobs.settings import read_settings
from warehouse.analyses.registry import GRAPH
from warehouse.catalog.sites import Site, get_site
from warehouse.connection import open_published
from warehouse.db.sqlfiles import records, value
from warehouse.engine.inputs import SiteTables
from warehouse.engine.models import ModelRunner
from warehouse.engine.results import by_column, empty_frame
from warehouse.engine.staleness import stale_analyses
from warehouse.engine.stored_texts import stored_texts
from warehouse.engine.what_if import compute_variants
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.language.stored import joined, knowing, recalled
from warehouse.settings import Settings
from warehouse.settings.section import Section

Outcome = tuple[Row, str | None]
"""An alternative's results, or the reason why it is impossible."""


@dataclass(frozen=True)
class Comparison:
    """`rows` has the best alternative first, and the impossible ones last."""

    subject: Subject
    keys: list[str]
    rows: list[Row]
    ranked_by: str | None
    """None where no alternative is possible."""
    dataset: str
    settings: Settings
    is_site_stale: bool

    def frame(self) -> pl.DataFrame:
        """Results have their table's types. A key whose values are of several kinds has them as text."""
        stored = dict.fromkeys(self.subject.measures, pl.Float64()) | dict(empty_frame(self.subject.table).schema)
        types = {column_of(name, self.keys): kind for name, kind in stored.items()} | {"rank": pl.Int32()}
        types |= dict.fromkeys(("impossible_reason", "ranked_by", "left_out", "estimated_from", "caveat"), pl.String())
        return pl.DataFrame(
            _of_one_type(name, values) if name in self.keys else pl.Series(name, values, types[name])
            for name, values in by_column(self.rows).items()
        )


def _of_one_type(key: str, values: list[Any]) -> pl.Series:
    kinds = {float if type(value) is int else type(value) for value in values if value is not None}
    if len(kinds) > 1:
        return pl.Series(key, list(map(as_written, values)))
    return pl.Series(key, values, pl.List(pl.Float64) if kinds == {list} else None, strict=False)


def compare(
    folder: Folder, site_id: str, plant: str | None, system: str | None, vary: Mapping[str, Any], rank_by: str | None
) -> Comparison:
    if (plant is None) == (system is None):
        raise ArgumentError("Name one thing to compare, with --plant or with --system.")
    subject, name = (SYSTEM, str(system)) if plant is None else (PLANT, plant)
    if rank_by is not None and rank_by not in subject.measures:
        raise ArgumentError(
            f"A {subject.noun} cannot be ranked by {rank_by}. Use one of {', '.join(subject.measures)}."
        )
    values = values_by_key(vary)
    with open_published(folder) as connection:
        site, settings = get_site(connection, site_id), read_settings(folder)
        alternatives = alternatives_of(settings, subject, name, values)
        valid = [one for one in alternatives if one.settings]
        if not valid:
            raise TilthouseError(f"No alternative is valid. {alternatives[0].invalid_reason}")
        study = _Study(connection, site, settings, subject, name)
        computed = iter(study.outcomes(valid))
        is_stale = bool(stale_analyses(connection, GRAPH, settings, [site.site]))
        with knowing(stored_texts(connection, [site.site])):
            basis = recalled(value(connection, "select basis from site_estimates where site = ?", site.site) or "")
    outcomes = [next(computed) if one.settings else ({}, one.invalid_reason) for one in alternatives]
    measure = _measure(subject, [results for results, _ in outcomes if results], rank_by)
    rows = [_row(one, subject, *outcome, measure) for one, outcome in zip(alternatives, outcomes, strict=True)]
    if basis:
        rows = [row | {"estimated_from": basis} for row in rows]
    if measure:
        rows = _ranked(rows, column_of(measure, values), subject.is_more_better)
    return Comparison(subject, list(values), rows, measure, study.dataset, settings, is_stale)


def _measure(subject: Subject, results: list[Row], rank_by: str | None) -> str | None:
    if not results:
        return None
    if rank_by and (reason := why_not_by(rank_by, results)):
        raise TilthouseError(f"These alternatives cannot be ranked by {rank_by}: {reason}.")
    return rank_by or subject.usual_measure(results)


class _NoAnswerError(TilthouseError):
    """The site's data are not enough, whatever the alternative."""


@dataclass
class _Study:
    connection: DuckDBPyConnection
    site: Site
    settings: Settings
    subject: Subject
    name: str
    dataset: str = ""

    def outcomes(self, alternatives: list[Alternative]) -> list[Outcome]:
        """One that an analysis refuses is found by halving, and does not stop the others."""
        try:
            return self._together(alternatives)
        except _NoAnswerError:
            raise
        except TilthouseError as error:
            if len(alternatives) == 1:
                return [({}, str(error))]
        middle = len(alternatives) // 2
        return self.outcomes(alternatives[:middle]) + self.outcomes(alternatives[middle:])

    def _together(self, alternatives: list[Alternative]) -> list[Outcome]:
        """They are the plants or systems of one site, so they share its series and planes. Other prices take another
        variant of the settings."""
        subject, collectors = self.subject, _Distinct(self.settings.collectors)
        members, others = _Distinct({}), _Distinct({})
        names = []
        for alternative in alternatives:
            assert alternative.settings
            member = getattr(alternative.settings, subject.kind)[self.name]
            if member.collector:
                collector = collectors.name_of(alternative.settings.collectors[member.collector])
                member = member.model_copy(update={"collector": collector})
            sections = {kind: getattr(alternative.settings, kind) for kind in subject.other_sections}
            names.append((members.name_of(member), others.name_of(Settings.model_construct(**sections))))
        compute = self.settings.compute.model_copy(update={"topics": [*self.settings.compute.topics, subject.topic]})
        common = {subject.kind: members.held, "collectors": collectors.held, "compute": compute}
        variants = [
            self.settings.model_copy(update=common | {kind: getattr(one, kind) for kind in subject.other_sections})
            for one in others.held.values()
        ]
        computed = compute_variants(self.connection, GRAPH, self.site, subject.table, subject.band, variants)
        self.dataset = _primary_dataset(computed[0], subject.band)
        rows = {
            variant: self._results(tables).rows_by_key(subject.noun, named=True)
            for variant, tables in zip(others.held, computed, strict=True)
        }
        if not any(rows.values()):
            raise _NoAnswerError(
                f"Site {self.site.site} has too little irradiation data for a {subject.noun}, which needs every month "
                "of the year. Load more with `tilthouse ingest FILE`."
            )
        with knowing(text for tables in computed for text in tables.texts):
            return [
                subject.answer(list(map(_with_wordings, rows[variant][member])), alternative.own_keys)
                for alternative, (member, variant) in zip(alternatives, names, strict=True)
            ]

    def _results(self, tables: SiteTables) -> pl.DataFrame:
        subject = self.subject
        results = tables.frame((subject.table, self.dataset))
        if not subject.caveat_table:
            return results
        caveats = tables.frame((subject.caveat_table, self.dataset)).select(subject.noun, "caveat")
        return results.join(caveats, subject.noun, "left", maintain_order="left")


def _with_wordings(row: Row) -> Row:
    """These rows are stored nowhere, so their text carries what translates it."""
    return {name: recalled(cell) if isinstance(cell, str) else cell for name, cell in row.items()}


class _Distinct:
    """Sections by name, where equal ones share a name. A new name has a space, which none of the user's has."""

    def __init__(self, held: Mapping[str, Any]) -> None:
        self.held = dict(held)
        self._names = {self._given(one): name for name, one in held.items()}

    def name_of(self, section: Section) -> str:
        name = self._names.setdefault(self._given(section), f"alternative {len(self.held)}")
        self.held.setdefault(name, section)
        return name

    @staticmethod
    def _given(section: Section) -> str:
        return section.model_dump_json(exclude_unset=True)


def _primary_dataset(tables: SiteTables, band: str) -> str:
    """By the results in memory, as the stored ones may be stale or missing."""
    query = "select dataset from primary_datasets where band = ?"
    with closing(ModelRunner()) as models:
        models.show([query], [tables])
        return "".join(row["dataset"] for row in records(models.connection, query, band))


def column_of(result: str, keys: Collection[str]) -> str:
    """A result may differ from the varied key of its name: with `tilt_deg` unset, a tilt is chosen."""
    return f"result_{result}" if result in keys else result


def _row(
    alternative: Alternative, subject: Subject, results: Row, impossible_reason: str | None, measure: str | None
) -> Row:
    shown = {column_of(name, alternative.varied): results.get(name) for name in subject.columns}
    notes = {"impossible_reason": impossible_reason, "ranked_by": measure}
    return {**alternative.varied, "rank": None, **shown, **notes, "left_out": joined(alternative.left_out) or None}


def _ranked(rows: list[Row], column: str, is_more_better: bool) -> list[Row]:
    """Those that tie keep the order that they were given in."""
    possible = [row for row in rows if row[column] is not None]
    for row, rank in zip(possible, ranks([row[column] for row in possible], is_more_better), strict=True):
        row["rank"] = rank
    return sorted(rows, key=lambda row: row["rank"] or len(rows) + 1)
