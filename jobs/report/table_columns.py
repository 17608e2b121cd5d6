"""Columns that several tables share."""

from collections.abc import Mapping

from jobs.report.blocks import DEGREES, ReportColumn, Show
from warehouse.language import _


def tilt_column() -> ReportColumn:
    return ReportColumn(_("Tilt"), "tilt_deg", DEGREES)


def irradiation_column() -> ReportColumn:
    return ReportColumn(_("Wh/m² a day"), "irradiation_wh_m2_day")


def label_from(labels: Mapping[str, str]) -> Show:
    """Shows an id of ours by its label, which is marked with `N_`."""
    return lambda value: _(labels[value])
