"""What became of sunshine hours: the irradiation derived from them, their scores, and their warnings."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning, counted
from jobs.summary.phrases import Line
from jobs.summary.results import DatasetKey, Row, SiteResults, where
from jobs.summary.warnings import NOTABLE_SHARE
from warehouse.db.sqlfiles import query_file, records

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
            named = ", ".join(f"{site} ({km:,.1f} km)" for site, km in list(unpaired.items())[:_MOST_NAMED])
            message = f"Unpaired, with the distance to the nearest radiation: {named}. See sunshine_pairs."
            yield DataWarning("sunshine_unpaired", message)

    def ranking(self) -> Iterator[str]:
        if self._paired:
            yield f"Sunshine is scored against radiation at {counted(len(self._paired), 'site')}; see sunshine_scores."
            for row in records(self._connection, query_file("best_sunshine_models"), self._paired):
                errors = f"RMSE {row['rmse_wh_m2_day']:,.0f}, bias {row['mbe_wh_m2_day']:+,.0f} Wh/m²/day"
                yield f"Best in group {row['site_group']}: {row['model']} ({errors})."


def impossible_sunshine(pair: Row) -> Iterator[DataWarning]:
    if pair["impossible_day_count"] > NOTABLE_SHARE * pair["day_count"]:
        message = f"{counted(pair['impossible_day_count'], 'day')} with impossible sunshine (not used). Check the unit."
        yield DataWarning("impossible_sunshine", message, pair["site"], pair["dataset"])


def lines(results: SiteResults, dataset: str) -> list[Line]:
    parts = []
    for pair in results["sunshine_pairs"]:
        if pair["derived_dataset"] == dataset:
            parts.append(f"the irradiation is derived by the model {pair['model']}")
        if dataset in (pair["dataset"], pair["derived_dataset"]):
            parts += _scores(where(results["sunshine_scores"], dataset=pair["dataset"]))
    return [("Sunshine hours", "; ".join(parts))] if parts else []


def _scores(scores: list[Row]) -> list[str]:
    """Against the reference with the most samples."""
    if not scores:
        return []
    reference = max(scores, key=lambda row: row["sample_count"])["reference_dataset"]
    ranked = sorted(where(scores, reference_dataset=reference), key=lambda row: row["rank"])
    best = next(row for row in ranked if not row["model"].endswith("fitted"))
    against = "its radiation" if best["reference_site"] == best["site"] else best["reference_site"]
    fit = "fitted a = {a:.3f}, b = {b:.3f} (RMSE {rmse_wh_m2_day:,.0f} on data held out)"
    return [
        f"against {against}, {best['model']} is best (RMSE {best['rmse_wh_m2_day']:,.0f} Wh/m²/day)",
        *(fit.format_map(row) for row in ranked if row["model"].endswith("fitted")),
    ]
