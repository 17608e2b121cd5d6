"""A calendar of disinfection in words."""

from jobs.report import advice
from tiltcore.periods import MONTHS
from warehouse.language import speaking


def months_of(marks):
    """From a mark for each month; a space is a month without data."""
    rule = {"parameters": "river", "tilt_deg": 0, "azimuth_deg": 0}
    days = {"1": (1, 1, 95.9, 100), "2": (2, 2, 40, 92.7), "?": (None, 2, 10, 80), "n": (None, None, 0, 50)}
    keys = ("days_needed", "central_days_needed", "one_day_pct", "two_day_pct")
    return {
        period: rule | dict(zip(keys, days[mark], strict=True))
        for period, mark in zip(MONTHS, marks, strict=True)
        if mark != " "
    }


def test_every_month_is_told_and_a_span_may_cross_the_new_year():
    assert advice.in_words(months_of("112?nn  n221")) == (
        "Rule river, for containers lying flat. From December to February, leave them in the sun for one day. "
        "In March and from October to November, leave them in the sun for two days. "
        "In April, measure the sunlight before you rely on it. From May to June and in September, do not rely on the "
        "sun. From July to August, there is no data to judge by. "
        "Where advised, that meets the rule on at least 92 % of days."
    )


def test_a_year_without_advice_promises_no_share_of_days():
    with speaking("es"):
        assert advice.in_words(months_of("n" * 12)).endswith("Durante todo el año, no confíe en el sol.")
