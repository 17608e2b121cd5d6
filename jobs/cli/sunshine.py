"""What became of sunshine hours, in plain words, from the published tables."""

from duckdb import DuckDBPyConnection

from jobs.feedback import counted, log
from warehouse.db.sqlfiles import records

Keys = tuple[str, str]

_MOST_NAMED = 40
_BEST = """
    from sunshine_scores where site = ? and dataset = ?
    qualify reference_dataset = arg_max(reference_dataset, sample_count) over () order by rank
"""
_POOLED = """
    select site_group, model, site_count, rmse_wh_m2_day, mbe_wh_m2_day from sunshine_ranking
    where rank = 1 and site_group in (select coalesce(site_group, 'ungrouped') from sites where list_contains(?, site))
    order by site_group
"""


def with_derived(connection: DuckDBPyConnection, datasets: list[Keys]) -> list[Keys]:
    """A dataset of sunshine hours is answered by the light derived from it."""
    query = "select site, dataset, derived_dataset from sunshine_pairs where derived_dataset is not null"
    derived = {(site, dataset): (site, light) for site, dataset, light in connection.execute(query).fetchall()}
    return list(dict.fromkeys(derived.get(keys, keys) for keys in datasets))


def tell_pairing(connection: DuckDBPyConnection, datasets: list[Keys]) -> None:
    """Where many stations with sunshine, or their references, were just loaded: which are scored, and which not."""
    pairs, loaded = records(connection, "from sunshine_pairs order by site, dataset"), {site for site, _ in datasets}
    for row in pairs:
        if (row["site"], row["dataset"]) in datasets and (count := row["impossible_day_count"]) > 0.005 * row[
            "day_count"
        ]:
            days = counted(count, "day")
            log.warning(
                "%s, %s: %s with impossible sunshine (not used). Check the unit.", row["site"], row["dataset"], days
            )
    pairs = [row for row in pairs if {row["site"], row["reference_site"]} & loaded]
    paired = {row["site"] for row in pairs if row["is_paired"]}
    if len({row["site"] for row in pairs}) < 2 or not paired:
        return
    log.info("Sunshine is scored against radiation at %s; see sunshine_scores.", counted(len(paired), "site"))
    for row in records(connection, _POOLED, sorted(paired)):
        error = "RMSE {rmse_wh_m2_day:,.0f}, bias {mbe_wh_m2_day:+,.0f} Wh/m²/day".format_map(row)
        log.info("Best in group %s: %s (%s).", row["site_group"], row["model"], error)
    if unpaired := {row["site"]: row["distance_km"] for row in pairs if row["site"] not in paired}:
        named = ", ".join(f"{site} ({km:,.1f} km)" for site, km in list(unpaired.items())[:_MOST_NAMED])
        log.warning("Unpaired, with the distance to the nearest radiation: %s. See sunshine_pairs.", named)


def lines(connection: DuckDBPyConnection, site_id: str, dataset: str) -> list[tuple[str, str]]:
    """A label and a text for each line of a dataset's answer."""
    query = "from sunshine_pairs where site = ? and ? in (dataset, derived_dataset)"
    told = []
    for pair in records(connection, query, site_id, dataset):
        if pair["derived_dataset"] == dataset:
            told.append(f"the light is derived by the model {pair['model']}")
        if scores := records(connection, _BEST, site_id, pair["dataset"]):
            best = next(row for row in scores if not row["model"].endswith("fitted"))
            against = "its radiation" if best["reference_site"] == site_id else best["reference_site"]
            told.append(f"against {against}, {best['model']} is best (RMSE {best['rmse_wh_m2_day']:,.0f} Wh/m²/day)")
            fit = "fitted a = {a:.3f}, b = {b:.3f} (RMSE {rmse_wh_m2_day:,.0f} on data held out)"
            told += [fit.format_map(row) for row in scores if row["model"].endswith("fitted")]
    return [("Sunshine hours", "; ".join(told))] if told else []
