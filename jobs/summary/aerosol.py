"""Aerosol's effect: its caveats, its printed lines, and the neighbours whose data a site could borrow."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning
from jobs.summary.phrases import Line, number, number_list, starred
from jobs.summary.pv import headline_system
from jobs.summary.results import Row, SiteResults, grouped, where
from tiltcore.periods import MONTHS
from warehouse.catalog.borrowing import NEIGHBOUR_HEIGHT_M, NEIGHBOUR_KM
from warehouse.catalog.sites import all_sites
from warehouse.db.sqlfiles import query_file, records
from warehouse.language import N_, _, local_digits, month_name, ngettext
from warehouse.language.stored import translated

CONDITIONS = N_("for clear skies with the sun above 10°")
UV_CAVEAT = N_("SPECTRL2 may overstate the loss of UV")
_SHOWN = {"ghi": "GHI", "dni": "DNI", "dhi": "DHI", "uv": "UV", "pv_m_si": "m-Si", "cpv": "CPV"}
_SEASONS = {"djf": N_("djf"), "mam": N_("mam"), "jja": N_("jja"), "son": N_("son")}
_MOST_SUGGESTIONS = 5


def caveats(effect: Row) -> Iterator[str]:
    if count := effect["interpolated_month_count"]:
        yield ngettext("{count:,} month interpolated", "{count:,} months interpolated", count)
    if effect["assumed_inputs"]:
        yield _("indicative: assumes {inputs}", inputs=translated(effect["assumed_inputs"]))


def lines(results: SiteResults, dataset: str) -> Iterator[Line]:
    effects = where(results["aerosol_headlines"], dataset=dataset)
    for row in reversed(effects):  # modelled before measured
        changes = number_list(f"{label} {change}" for label, change in _changes(row).items() if change)
        yield _("Aerosol"), f"{_optical_depths(row)}: {changes}"
        yield "", f"{_(CONDITIONS)}; {_(UV_CAVEAT)}" if "uv" in row["changes_pct"] else _(CONDITIONS)
        yield "", "; ".join([*_basis(row), *caveats(row)])
    if not effects and where(results["aerosol_inputs"], dataset=dataset):
        yield _("Aerosol"), _("no month has three sampled days; aerosol_daily has the days")
    if system := headline_system(results):
        for loss in where(results["aerosol_losses"], system=system["system"]):
            text = _("{text}; indicative: {reason}", text=_pv_loss(loss), reason="; ".join(loss_caveats(loss)))
            yield _("Aerosol on PV"), text
    scores = [row for row in where(results["clear_sky"], dataset=dataset) if row["quantity"] != "dhi"]
    for reference, rows in sorted(grouped(scores, "reference").items()):
        errors = "; ".join(
            _("{name} MBD {mbd_pct:+.1f} %, RMSD {rmsd_pct:.1f} %", name=row["quantity"].upper(), **row)
            for row in sorted(rows, key=lambda row: row["quantity"], reverse=True)
        )
        if reference == "measured":
            yield _("Clear-sky model"), _("against measured clear periods: {errors}", errors=errors)
        else:
            yield _("Clear-sky model"), _("against the provider's: {errors}", errors=errors)


def _optical_depths(effect: Row) -> str:
    period = effect["period"]
    if period == "year":
        return _("AOD {aod500:.2f} against a clean {clean_aod500:g}", **effect)
    when = month_name(MONTHS.index(period) + 1).lower() if period in MONTHS else _(_SEASONS[period])
    return _("AOD {aod500:.2f} against a clean {clean_aod500:g} in {when}", when=when, **effect)


def _pv_loss(loss: Row) -> str:
    if loss["loss_kwh"] >= 0:
        sign, words = 1, N_("{system} loses {kwh:,.0f} kWh a year ({pct:.1f} %) under all skies")
    else:
        sign, words = -1, N_("{system} gains {kwh:,.0f} kWh a year ({pct:.1f} %) under all skies")
    text = _(words, system=loss["system"], kwh=abs(loss["loss_kwh"]), pct=abs(loss["loss_pct"]))
    if loss["loss_value"] is None:
        return text
    amount, currency = number(sign * loss["loss_value"]), loss["currency"] or _("by its tariff")
    return _("{energy}, worth {amount} {currency}", energy=text, amount=amount, currency=currency)


def loss_caveats(loss: Row) -> Iterator[str]:
    """For a row of `aerosol_pv_loss`."""
    yield translated(loss["caveat"])
    if count := loss["interpolated_month_count"]:
        yield ngettext(
            "the optical depth of {count:,} month is interpolated",
            "the optical depth of {count:,} months is interpolated",
            count,
        )


def _basis(effect: Row) -> Iterator[str]:
    yield _("measured") if effect["basis"] == "measured" else _("modelled")
    if effect["sampled_days"]:
        yield ngettext("{count:,} sampled day", "{count:,} sampled days", effect["sampled_days"])
    if effect["measured_hours_pct"]:
        yield _("{measured_hours_pct:.0f} % of the day's hours", **effect)
    if effect["quality_level"]:
        yield _("AERONET level {level}", level=str(effect["quality_level"]))


def _changes(effect: Row) -> dict[str, str]:
    changes_pct = {label: effect["changes_pct"].get(quantity) for quantity, label in _SHOWN.items()}
    return {label: "" if pct is None else local_digits(f"{pct:+.1f} %") for label, pct in changes_pct.items()}


def table_row(results: SiteResults, dataset: str) -> dict[str, str] | None:
    """The dataset's line among many, if it has a yearly effect."""
    for row in where(results["aerosol_headlines"], dataset=dataset, period="year", basis="modelled"):
        aod = starred(local_digits(f"{row['aod500']:.2f}"), row)
        return {_("site"): row["site"], _("dataset"): dataset, "AOD": aod, **_changes(row)}
    return None


def borrowing_warnings(connection: DuckDBPyConnection, site_ids: set[str]) -> list[DataWarning]:
    """Where one of two neighbours, either among these sites, has irradiance and the other the aerosol that it lacks."""
    is_measured = dict(connection.execute(query_file("own_aerosol")).fetchall())
    with_irradiance = {row["site"] for row in records(connection, "select distinct site from result_inputs")}
    sites, found = all_sites(connection), []
    lenders = [site for site in sites if site.site in is_measured]
    for site in sites:
        if site.site not in with_irradiance or site.aerosol_from or is_measured.get(site.site):
            continue
        near = [
            other
            for other in lenders
            if {site.site, other.site} & site_ids
            and (is_measured[other.site] or site.site not in is_measured)
            and site.km_to(other) <= NEIGHBOUR_KM
            and abs(site.height_to(other)) <= NEIGHBOUR_HEIGHT_M
        ]
        if near:
            lender = min(near, key=site.km_to)
            command = f"tilthouse site set {site.site} --aerosol-from {lender.site}"
            message = _(
                "{lender} has aerosol data, {km:.1f} km from {site}. To use it there: {command}",
                lender=lender.site,
                km=site.km_to(lender),
                site=site.site,
                command=command,
            )
            found.append(DataWarning("aerosol_nearby", message, site.site))
    return found[:_MOST_SUGGESTIONS]
