"""PV yield and soiling: the systems that lead, and their printed lines."""

from collections.abc import Iterator

from jobs.summary.phrases import Line, with_indicative_reason
from jobs.summary.ranges import range_of, ranged
from jobs.summary.results import Row, SiteResults, grouped, where
from warehouse.settings.pv import System


def headline_systems(results: SiteResults) -> list[tuple[str, Row]]:
    """A label and the yearly row for each of the user's systems, or else for one example."""
    yields = where(results["yields"], period="year")
    own = [("PV system", row) for row in yields if row["system"] not in System.built_in]
    return own or [("Example PV", row) for row in where(yields, system="m_si")]


def mounting(system: Row) -> str:
    return "tracking" if system["tilt_deg"] is None else "at {tilt_deg:g}° towards {azimuth_deg:g}°".format_map(system)


def soiling_basis(row: Row) -> str:
    rate = "an assumed rate" if row["method"] == "daily_rate" else "particulates"
    rain = " and by rain" if row["rain_source"] else ""
    return f"from {rate}, washed every {row['cleaning_interval_days']} days{rain}"


def lines(results: SiteResults, dataset: str) -> Iterator[Line]:
    for label, row in headline_systems(results):
        text = f"{row['system']}, {row['rated_kwp']:,g} kWp {mounting(row)}: "
        found = range_of(results, "energy_kwh", name=row["system"])
        text += f"{ranged(row['energy_kwh'], found)} kWh a year, {ranged(row['specific_yield_kwh_kwp'], found)} kWh/kWp"
        if row["corrected_energy_kwh"] is not None:
            text += f"; {row['corrected_energy_kwh']:,.0f} kWh if corrected"
        yield label, with_indicative_reason(text, row)
    scores = [row for row in results["pv_scores"] if dataset in (row["dataset"], row["measured_dataset"])]
    for (system, quantity), rows in sorted(grouped(scores, "system", "quantity").items()):
        best = min(rows, key=lambda row: (row["sky_model"] == "measured_poa", row["rmsd_pct"]))
        errors = "({sky_model}) has MBD {mbd_pct:+.1f} %, RMSD {rmsd_pct:.1f} % over {day_count:,} days".format_map(
            best
        )
        yield "Measured", f"{system}, {quantity}: the model {errors}. {best['note'] or 'See pv_scores.'}"
    for row in where(results["soiling"], plane="optimum"):
        loss = f"best at {row['tilt_deg']}°, losing {row['soiling_loss_pct']:.1f} %"
        yield "With soiling", f"{loss}; indicative: {soiling_basis(row)}"
