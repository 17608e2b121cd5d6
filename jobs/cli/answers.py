"""Printing the answers of datasets, for the commands that load or show them."""

from duckdb import DuckDBPyConnection

from jobs.cli.output import print_lines, print_rows
from jobs.feedback import counted, listed, log
from jobs.summary import aerosol, orientation
from jobs.summary.answer import in_full
from jobs.summary.results import DatasetKey, ResultTables
from jobs.summary.sunshine import SunshinePairs

_MOST_IN_FULL = 3
_MOST_LINES = 100


def show_answers(connection: DuckDBPyConnection, datasets: list[DatasetKey], lead_in_full: bool = False) -> None:
    """For a few datasets, each one's answer in full; for more, a line each, perhaps after the first in full."""
    pairs = SunshinePairs(connection, datasets)
    for line in pairs.ranking():
        log.info("%s", line)
    datasets = pairs.answering_datasets()
    are_few = len(datasets) <= _MOST_IN_FULL
    if are_few or lead_in_full:
        whole = datasets if are_few else datasets[:1]
        tables = ResultTables(connection, [site_id for site_id, _ in whole])
        for key in whole:
            print_lines(*in_full(tables, *key), "")
    if not are_few:
        _show_lines(ResultTables(connection, [site_id for site_id, _ in datasets]), sorted(datasets))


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
        print(f"Aerosol against a clean atmosphere, {aerosol.CONDITIONS}; {aerosol.UV_CAVEAT}. * is indicative.\n")
    if answers:
        print_rows([orientation.table_row(*one) for one in answers[:_MOST_LINES]])
        if more := answers[_MOST_LINES:]:
            print(f"And {counted(len(more), 'more dataset')}; `tilthouse site list` shows every site.")
        print("Brackets hold 90 % ranges; result_ranges gives their causes.")
        if any((uv := results.answer("uv")) and uv["is_indicative"] for results, _ in answers):
            print("* UV results are indicative; result_inputs.indicative_reason says why.")
        if count := sum(answer["light_source"] == "sunshine" for _, answer in answers):
            estimated = f"The irradiation of {counted(count, 'dataset')} is estimated from sunshine hours"
            print(f"{estimated}, so results are indicative.")
        print("`tilthouse site show ID` gives a site's whole answer, with water treatment, disinfection and PV.")
    if unanswered:
        named = f"{counted(len(unanswered), 'dataset')} (at {listed(list(dict.fromkeys(unanswered)))})"
        print(f"No yearly tilt for {named}, for want of a year of irradiation; see resource_monthly.")
