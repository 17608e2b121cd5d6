"""What a report can be about. Each topic's cards, sections, columns and maps are chosen here, and nowhere else."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

from jobs.report.blocks import Card, PageSection
from jobs.report.columns import SUBJECTS, extremes, own_topics_of
from jobs.report.sections import (
    aerosol,
    cost,
    decision,
    evidence,
    installation,
    orientation,
    overviews,
    pv,
    spread,
    study,
    village,
    water,
)
from jobs.report.sections.overviews import FleetData
from jobs.report.site_data import SiteData
from jobs.summary.results import Row
from warehouse.errors import TilthouseError
from warehouse.language import N_

Section = Callable[[SiteData], PageSection]


@dataclass(frozen=True)
class Topic:
    """One kind of reader's part of the pages.

    Attributes
    ----------
    cards : What a site's page opens with, the decision first.
    sections : Of a site's page.
    columns : Of the index's table, as keys of `columns.HEADLINES`. The first is also on an index without a topic.
    maps : Those of the columns that the index maps.
    atlas_columns : Of `atlas_cells`, for an atlas's maps and its table of regions.
    blanked : Further columns of `site_summary` that go with its example.
    further : Sections that follow those of all topics.
    on_screen : Those of its sections that are not printed in a report on it alone, so that a site takes one sheet.
    overviews : What the index of a report on this topic opens with.
    """

    title: str
    cards: Callable[[SiteData], Iterable[Card]]
    sections: Sequence[Section]
    columns: Sequence[str]
    maps: Sequence[str]
    atlas_columns: Sequence[str]
    blanked: Sequence[str] = ()
    further: Sequence[Section] = (evidence.data,)
    on_screen: Sequence[Section] = ()
    overviews: Sequence[Callable[[FleetData], PageSection]] = ()
    needs_irradiation: bool = True


TOPICS = {
    "orientation": Topic(
        N_("Orientation"),
        cards=decision.orientation_cards,
        sections=(
            *(orientation.orientation, installation.surroundings, orientation.through_the_year),
            *(installation.adjusting, spread.of_planes, orientation.models),
        ),
        columns=("tilt_deg", "irradiation_wh_m2_day", "gain_pct", "uv_tilt_deg", "uv_irradiation_wh_m2_day"),
        maps=("tilt_deg", "uv_tilt_deg"),
        atlas_columns=("tilt_deg", "gain_pct", "uv_tilt_deg", "uv_irradiation_wh_m2_day"),
        further=(evidence.measurements, evidence.data),
    ),
    "water": Topic(
        N_("Water treatment"),
        cards=decision.water_cards,
        sections=(water.treatment, cost.cost, study.ranges, study.assumptions),
        overviews=(overviews.costs,),
        columns=("reactor_m3", "collector_area_m2", "buffer_m3", "plant_tilt_deg"),
        maps=("collector_area_m2",),
        atlas_columns=("collector_area_m2", "cost_per_m3", "frost_pct", "cooling_pct", "uv_irradiation_wh_m2_day"),
    ),
    "disinfection": Topic(
        N_("Solar disinfection"),
        cards=decision.disinfection_cards,
        sections=(village.calendar, water.disinfection),
        on_screen=(water.disinfection,),
        overviews=(overviews.calendar,),
        columns=("sodis_calendar_one_day_pct", "sodis_calendar_two_day_pct"),
        maps=("sodis_calendar_one_day_pct",),
        atlas_columns=("one_day_pct", "uv_irradiation_wh_m2_day"),
        blanked=("sodis_warning",),
        further=(),
    ),
    "pv": Topic(
        N_("PV"),
        cards=decision.pv_cards,
        sections=(pv.yields,),
        columns=("specific_yield_kwh_kwp", "specific_yield_p90_kwh_kwp", "pv_tilt_deg", "pv_azimuth_deg"),
        maps=("specific_yield_kwh_kwp",),
        atlas_columns=("specific_yield_kwh_kwp", "tilt_deg"),
        further=(evidence.measurements, evidence.data),
    ),
    "aerosol": Topic(
        N_("Aerosol"),
        cards=decision.aerosol_cards,
        sections=(aerosol.aerosol, aerosol.atmosphere),
        columns=("aerosol_dni_change_pct", "aerosol_ghi_change_pct"),
        maps=("aerosol_dni_change_pct",),
        atlas_columns=("aerosol_loss_pct",),
        further=(evidence.measurements, evidence.data),
        needs_irradiation=False,
    ),
}


def checked_topics(names: Sequence[str]) -> list[str]:
    """Each once."""
    if unknown := [name for name in names if name not in TOPICS]:
        raise TilthouseError(f"There is no topic {unknown[0]!r}. Choose from {', '.join(TOPICS)}.")
    return list(dict.fromkeys(names))


def topics_of(site: SiteData, asked: Sequence[str]) -> list[Topic]:
    """Those asked for. Otherwise the user's own first, and none that would show only an example beside them."""
    own = site.own_topics()
    names = asked or sorted((name for name in TOPICS if name not in site.left_out), key=lambda name: name not in own)
    return [TOPICS[name] for name in names]


def sections_of(site: SiteData, topics: Sequence[Topic], is_sheet: bool) -> list[PageSection]:
    """Those that lack data come last."""
    chosen = [*(one for topic in topics for one in topic.sections), *(one for topic in topics for one in topic.further)]
    unprinted = [one for topic in topics for one in topic.on_screen if is_sheet]
    drawn = (replace(draw(site), is_printed=draw not in unprinted) for draw in dict.fromkeys(chosen))
    return sorted(drawn, key=lambda section: section.is_empty)


def example_columns(summaries: list[Row], asked: Sequence[str]) -> dict[str, set[str]]:
    """By site, the columns of `site_summary` that the index leaves blank.

    Once any site has something of the user's own, an example is shown only in a topic that is asked for.
    """
    unasked = {name: TOPICS[name] for name in SUBJECTS if name not in asked} if own_topics_of(summaries) else {}
    return {
        row["site"]: {
            key
            for name, topic in unasked.items()
            if name not in own_topics_of([row])
            for key in (SUBJECTS[name], *topic.columns, *topic.blanked)
        }
        for row in summaries
    }


def index_lead(summaries: list[Row], maps: Sequence[str]) -> str:
    """On the first map with a result. It never sets an example against the user's own."""
    for key in maps:
        (name,) = (name for name, topic in TOPICS.items() if key in topic.maps)
        own = [row for row in summaries if name in own_topics_of([row])]
        if lead := extremes(own or summaries, key):
            return lead
    return ""


def index_columns(summaries: list[Row], asked: Sequence[str]) -> tuple[list[str], list[str]]:
    """The columns of the table of sites, and those that are mapped.

    Without a topic, the user's own lead with their main columns and maps, before orientation and the others.
    """
    if asked:
        topics = [TOPICS[name] for name in asked]
        return [key for topic in topics for key in topic.columns], [key for topic in topics for key in topic.maps]
    own, first = [TOPICS[name] for name in own_topics_of(summaries)], TOPICS["orientation"]
    columns = [key for topic in own for key in (topic.columns[0], *topic.maps)]
    columns += [*first.columns, *(topic.columns[0] for topic in TOPICS.values())]
    return list(dict.fromkeys(columns)), [key for topic in (*own, first) for key in topic.maps]
