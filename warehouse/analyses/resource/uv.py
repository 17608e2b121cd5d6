"""UV for every dataset with light: supplied or modelled, with a split into beam and diffuse of its own."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from tiltcore import periods, uv
from tiltcore.arrays import Floats, safe_divide, sum_by_group
from tiltcore.clearsky.tabulated import Atmosphere, ClearSky, clear_sky
from tiltcore.irradiance import components
from warehouse.analyses.resource.broadband import FROM_SUNSHINE
from warehouse.analyses.resource.uv_supplied import CREDIBLE_FACTORS, calibration, checked_uv, supplied_steps
from warehouse.analyses.resource.weighting import Months, Steps, add_solar_position, split_years, weigh
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Inputs, Result
from warehouse.frames import floats, seconds

_KEYS = ["start_s", "duration_s"]
_SHARE = uv.EXTRATERRESTRIAL_SHARE


def run(inputs: Inputs) -> Iterator[Result]:
    supplied = {dataset: steps for dataset in inputs.datasets if (steps := supplied_steps(dataset, inputs)) is not None}
    for dataset in inputs.datasets:
        stored = inputs.frames["internal.steps", dataset.dataset, "broadband"]
        light = {name: stored[name] for name in ("duration_s", "ghi_w_m2", "dni_w_m2")}
        rows = pl.DataFrame({**light, "start_s": seconds(stored["start_utc"])})
        if not rows.height and dataset not in supplied:
            continue
        factor = calibration(dataset, rows, supplied, inputs.location)
        yield from _results(dataset, [rows, supplied[dataset]] if dataset in supplied else [rows], factor, inputs)


def _side_by_side(frames: list[pl.DataFrame]) -> pl.DataFrame:
    """The broadband steps, with the supplied UV's if there are any."""
    if len(frames) == 1:
        return frames[0]
    # Where a correction of the clock makes two steps coincide, one of them will do.
    with_ghi, with_uv = (rows.unique(_KEYS, keep="first", maintain_order=True) for rows in frames)
    return with_ghi.join(with_uv, _KEYS, "full", coalesce=True).sort("start_s")


def _results(dataset: Dataset, frames: list[pl.DataFrame], factor: float | None, inputs: Inputs) -> Iterator[Result]:
    air = inputs.frames["internal.atmosphere", dataset.dataset].sort("month")
    albedo = inputs.albedo if inputs.settings.uv.albedo is None else [inputs.settings.uv.albedo] * 12
    atmospheres = [
        Atmosphere(inputs.location.altitude_m, **month, albedo=ground)
        for month, ground in zip(air.select(Atmosphere._fields[1:-1]).iter_rows(named=True), albedo, strict=True)
    ]
    years = []
    for year, of_year in split_years(dataset, inputs.location, *frames):
        steps, parts = _steps(year, _side_by_side(of_year), atmospheres, factor or 1, inputs)
        weighed = weigh(steps, inputs.location)
        years.append(weighed.summary(**parts))
        yield Result("internal.steps", dataset.dataset, weighed.rows(dataset) | {"uva_w_m2": parts["uva"]})
        del steps, parts, weighed  # or two years would be in memory at once

    months = Months(years)
    sources = {"supplied": "supplied", "scaled_uva": "scaled", "calibrated" if factor else "modelled": "from_ghi"}
    by_month = np.array([months.mean(part, otherwise=0) for part in sources.values()])
    main_source = max(sources, key=lambda name: months.share(sources[name]))
    yield Result(
        "internal.months",
        dataset.dataset,
        {
            **months.month_rows(albedo, _SHARE),
            "uva_wh_m2_day": months.mean("uva"),
            "light_source": [list(sources)[month.argmax()] if month.any() else main_source for month in by_month.T],
            "cloudiness_pct": 100 * safe_divide(months.mean("hidden"), months.mean("daylight"), np.nan),
        },
    )
    yield Result("internal.years", dataset.dataset, months.year_rows(dataset))
    is_fixed = inputs.settings.uv.diffuse_fraction is not None
    doubt = FROM_SUNSHINE if dataset.derived_from else _doubt(months, air, is_fixed)
    provenance = {
        "default_sky_model": inputs.settings.uv.sky_model,
        "light_source": main_source,
        "calibration_factor": factor if months.share("from_ghi") else None,
        "decomposition": "fixed" if is_fixed else "spectrl2",
        "modelled_split_pct": 100,
        "albedo_source": "site" if inputs.site.albedo and inputs.settings.uv.albedo is None else "assumed",
        "is_indicative": doubt is not None,
        "indicative_reason": doubt,
    }
    yield Result("result_inputs", dataset.dataset, provenance)


def _doubt(months: Months, air: pl.DataFrame, is_fixed: bool) -> str | None:
    """The weightiest reason to take the results as indicative, if there is one."""
    factors = safe_divide(months.mean("given_beside_ghi"), months.mean("modelled_beside_given"), np.nan)
    is_guessed = pl.col("aod_source", "ozone_source").is_in(["assumed", "interpolated"])
    doubts = {
        "the UV is implausible beside the GHI, so check its sensor and unit": np.any(
            (factors < CREDIBLE_FACTORS[0]) | (factors > CREDIBLE_FACTORS[1])
        ),
        "the diffuse fraction is a fixed setting": is_fixed,
        "aerosol or ozone is assumed": max(air.select(is_guessed.mean()).row(0)) > 0.5,
        "cloud is judged from UV alone": months.share("without_beam") > 0.5,
        "UV-B is assumed": months.share("scaled") > 0.5,
    }
    return next((doubt for doubt, is_so in doubts.items() if is_so), None)


def _steps(
    year: int, rows: pl.DataFrame, atmospheres: list[Atmosphere], factor: float, inputs: Inputs
) -> tuple[Steps, dict[str, Floats]]:
    """A year's UV, and the parts of it that the monthly summary tells apart."""
    settings, location = inputs.settings.uv, inputs.location
    start_s, duration_s, day, sun = add_solar_position(rows, location)
    month = periods.month_of(day) % 12
    clear = clear_sky(sun, month, atmospheres)

    given = checked_uv(rows, sun, day)
    modelled_uva, modelled_uvb = uv.from_ghi(floats(rows, "ghi_w_m2"), duration_s, day, sun, clear)
    is_given = ~np.isnan(given)
    modelled = modelled_uva + modelled_uvb
    has_both = is_given & ~np.isnan(modelled)
    total = np.where(is_given, given, factor * modelled)

    sun_share = uv.sun_share_from_beam(floats(rows, "dni_w_m2"), clear)
    transmittance = safe_divide(floats(rows, "ghi_w_m2"), clear.ghi)
    lacks_beam = np.isnan(sun_share) & is_given
    if lacks_beam.any():
        transmittance = np.where(lacks_beam, _transmittance(rows, given, clear), transmittance)
        sun_share = np.where(
            lacks_beam, uv.sun_share_from_uv(transmittance, settings.overcast_transmittance), sun_share
        )
    diffuse = total * uv.diffuse_share(sun_share, transmittance, clear)
    if settings.diffuse_fraction is not None:
        is_spread = is_given & ~np.isnan(floats(rows, "row_start_s"))
        diffuse = np.where(is_spread, floats(rows, "fixed_diffuse"), settings.diffuse_fraction * total)
    # In units of the band's own extraterrestrial light, the bounds on a broadband beam hold for UV too.
    scaled = components.complete_irradiance(total / _SHARE, np.full(len(total), np.nan), diffuse / _SHARE, sun)
    light = components.Irradiance(scaled.ghi * _SHARE, scaled.dni * _SHARE, scaled.dhi * _SHARE, sun)

    is_scaled = floats(rows, "is_scaled") == 1
    parts = {
        "uva": np.where(is_given, given * floats(rows, "uva_share"), factor * modelled_uva),
        "supplied": total * (is_given & ~is_scaled),
        "scaled": total * (is_given & is_scaled),
        "from_ghi": total * ~is_given,
        "given_beside_ghi": np.where(has_both, given, 0),
        "modelled_beside_given": np.where(has_both, modelled, 0),
        "without_beam": total * lacks_beam,
        "daylight": sun.ghi_extra,
        "hidden": sun.ghi_extra * (1 - sun_share),
    }
    return Steps(year, start_s, duration_s, day, light, np.zeros(len(total), bool)), parts


def _transmittance(rows: pl.DataFrame, given: Floats, clear: ClearSky) -> Floats:
    """UV over clear-sky UV for each stored row: a day's total says nothing about the cloud of one of its hours."""
    row_start_s = floats(rows, "row_start_s")
    _, row = np.unique(np.where(np.isnan(row_start_s), floats(rows, "start_s"), row_start_s), return_inverse=True)
    duration_s = floats(rows, "duration_s")
    return safe_divide(sum_by_group(row, given * duration_s, 0), sum_by_group(row, clear.uv * duration_s, 0))[row]


ANALYSIS = Analysis(
    "uv",
    version=2,
    outputs=("internal.steps", "internal.months", "internal.years", "result_inputs"),
    band="uv",
    run=run,
    reads=("radiation", "clock_corrections", "internal.steps", "internal.atmosphere"),
    depends_on=("light", "atmosphere"),
    settings=("uv",),
)
