"""What became of sunshine hours: the irradiation derived from them, their scores, and their warnings."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning
from jobs.summary.phrases import Line, number_list
from jobs.summary.results import DatasetKey, Row, SiteResults, where
from jobs.summary.warnings import NOTABLE_SHARE
from warehouse.db.sqlfiles import query_file, records
from warehouse.language import _, local_digits, ngettext

_MOST_NAMED = 40


class SunshinePairs:
    """Each dataset of sunshine hours with the radiation that it is scored against, as they bear on some datasets."""

    def __init__(self, connection: DuckDBPyConnection, datasets: list[DatasetKey]) -> None:
        self._connection, self._datasets = connection, datasets
        every, site_ids = (
            records(connection, "from sunshine_pairs order by site, dataset"),
            {key[0] for key in datasets},
        )
        self._pairs = [row for row in every if {row["site"], row["reference_site"]} & site_ids]
        # The pairing is worth telling only where several stations were loaded.
        are_several = len({row["site"] for row in self._pairs}) > 1
        self._paired = sorted({row["site"] for row in self._pairs if row["is_paired"] and are_several})

    def answering_datasets(self) -> list[DatasetKey]:
        """A dataset of sunshine hours is answered by the one derived from it."""
        derived = {(row["site"], row["dataset"]): row["derived_dataset"] for row in self._pairs}
        return list(dict.fromkeys((site, derived.get((site, dataset)) or dataset) for site, dataset in self._datasets))

    def warnings(self) -> Iterator[DataWarning]:
        for row in self._pairs:
            if (row["site"], row["dataset"]) in self._datasets:
                yield from impossible_sunshine(row)
        unpaired = {row["site"]: row["distance_km"] for row in self._pairs if row["site"] not in self._paired}
        if self._paired and unpaired:
            first = list(unpaired.items())[:_MOST_NAMED]
            message = _(
                "Unpaired, with the distance to the nearest radiation: {sites}. See sunshine_pairs.",
                sites=number_list(f"{site} ({local_digits(f'{km:,.1f}')} km)" for site, km in first),
            )
            yield DataWarning("sunshine_unpaired", message)

    def ranking(self) -> Iterator[str]:
        if self._paired:
            yield ngettext(
                "Sunshine is scored against radiation at {count:,} site; see sunshine_scores.",
                "Sunshine is scored against radiation at {count:,} sites; see sunshine_scores.",
                len(self._paired),
            )
            for row in records(self._connection, query_file("best_sunshine_models"), self._paired):
                errors = _("RMSE {rmse_wh_m2_day:,.0f}, bias {mbe_wh_m2_day:+,.0f} Wh/m²/day", **row)
                yield _("Best in group {site_group}: {model} ({errors}).", errors=errors, **row)


def impossible_sunshine(pair: Row) -> Iterator[DataWarning]:
    if pair["impossible_day_count"] > NOTABLE_SHARE * pair["day_count"]:
        message = ngettext(
            "{count:,} day with impossible sunshine (not used). Check the unit.",
            "{count:,} days with impossible sunshine (not used). Check the unit.",
            pair["impossible_day_count"],
        )
        yield DataWarning("impossible_sunshine", message, pair["site"], pair["dataset"])


def lines(results: SiteResults, dataset: str) -> list[Line]:
    parts = []
    for pair in results["sunshine_pairs"]:
        if pair["derived_dataset"] == dataset:
            parts.append(_("the irradiation is derived by the model {model}", **pair))
        if dataset in (pair["dataset"], pair["derived_dataset"]):
            parts += _scores(where(results["sunshine_scores"], dataset=pair["dataset"]))
    return [(_("Sunshine hours"), "; ".join(parts))] if parts else []


def _scores(scores: list[Row]) -> list[str]:
    """Against the reference with the most samples."""
    if not scores:
        return []
    reference = max(scores, key=lambda row: row["sample_count"])["reference_dataset"]
    ranked = sorted(where(scores, reference_dataset=reference), key=lambda row: row["rank"])
    best = next(row for row in ranked if not row["model"].endswith("fitted"))
    against = _("its radiation") if best["reference_site"] == best["site"] else best["reference_site"]
    fits = [row for row in ranked if row["model"].endswith("fitted")]
    return [
        _("against {against}, {model} is best (RMSE {rmse_wh_m2_day:,.0f} Wh/m²/day)", against=against, **best),
        *(_("fitted a = {a:.3f}, b = {b:.3f} (RMSE {rmse_wh_m2_day:,.0f} on data held out)", **row) for row in fits),
    ]
