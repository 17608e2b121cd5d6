"""Printing the answers of datasets, for the commands that load or show them."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from jobs.cli.output import print_lines, print_rows
from jobs.feedback import listed, log
from jobs.summary import aerosol, orientation
from jobs.summary.answer import in_full
from jobs.summary.results import DatasetKey, ResultTables, Row, SiteResults
from jobs.summary.sunshine import SunshinePairs
from warehouse.language import _, ngettext

_MOST_IN_FULL = 3
_MOST_LINES = 100


def show_answers(
    connection: DuckDBPyConnection,
    datasets: list[DatasetKey],
    lead_in_full: bool = False,
    plant: str | None = None,
    tables: ResultTables | None = None,
) -> None:
    """For a few datasets, each one's answer in full; for more, a line each, perhaps after the first in full.

    `tables` are those of their sites, if some have been read already.
    """
    pairs = SunshinePairs(connection, datasets)
    for line in pairs.ranking():
        log.info("%s", line)
    datasets = pairs.answering_datasets()
    are_few = len(datasets) <= _MOST_IN_FULL
    if are_few or lead_in_full:
        whole = datasets if are_few else datasets[:1]
        tables = tables or ResultTables(connection, [site_id for site_id, _dataset in whole])
        for key in whole:
            print_lines(*in_full(tables, *key, plant), "")
    if not are_few:
        _show_lines(ResultTables(connection, [site_id for site_id, _dataset in datasets]), sorted(datasets))


def _show_lines(tables: ResultTables, datasets: list[DatasetKey]) -> None:
    effects, answers, unanswered = [], [], []
    for site_id, dataset in datasets:
        results = tables.of_dataset(site_id, dataset)
        if effect := aerosol.table_row(results, dataset):
            effects.append(effect)
        if answer := results.main_answer:
            answers.append((results, answer))
        elif results["answers"] or not effect:
            unanswered.append(site_id)
    if effects:
        print_rows(effects)
        caveats = f"{_(aerosol.CONDITIONS)}; {_(aerosol.UV_CAVEAT)}"
        print_lines(_("Aerosol against a clean atmosphere, {caveats}. * is indicative.", caveats=caveats), "")
    if answers:
        print_rows([orientation.table_row(*one) for one in answers[:_MOST_LINES]])
        print_lines(*_notes(answers))
    if unanswered:
        print_lines(
            ngettext(
                "No yearly tilt for {count:,} dataset (at {sites}), for want of a year of irradiation; see "
                "resource_monthly.",
                "No yearly tilt for {count:,} datasets (at {sites}), for want of a year of irradiation; see "
                "resource_monthly.",
                len(unanswered),
                sites=listed(list(dict.fromkeys(unanswered))),
            )
        )


def _notes(answers: list[tuple[SiteResults, Row]]) -> Iterator[str]:
    if more := answers[_MOST_LINES:]:
        yield ngettext(
            "And {count:,} more dataset; `tilthouse site list` shows every site.",
            "And {count:,} more datasets; `tilthouse site list` shows every site.",
            len(more),
        )
    yield _("Brackets hold 90 % ranges; result_ranges gives their causes.")
    if any((uv := results.answer("uv")) and uv["is_indicative"] for results, _answer in answers):
        yield _("* UV results are indicative; result_inputs.indicative_reason says why.")
    sources = [answer["light_source"] for _results, answer in answers]
    if count := sources.count("sunshine"):
        yield ngettext(
            "The irradiation of {count:,} dataset is estimated from sunshine hours, so results are indicative.",
            "The irradiation of {count:,} datasets is estimated from sunshine hours, so results are indicative.",
            count,
        )
    if count := sources.count("in_plane"):
        yield ngettext(
            "The GHI of {count:,} dataset is modelled from the irradiance on a tilted plane.",
            "The GHI of {count:,} datasets is modelled from the irradiance on a tilted plane.",
            count,
        )
    yield _("`tilthouse site show ID` gives a site's whole answer, with water treatment, disinfection and PV.")
