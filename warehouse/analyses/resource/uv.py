"""UV for every dataset with irradiance: supplied or modelled, with a split into beam and diffuse of its own."""

import heapq
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

import numpy as np
import polars as pl

from tiltcore import periods, uv
from tiltcore.arrays import Bools, Floats, safe_divide
from tiltcore.clearsky.tabulated import Atmosphere, ClearSky, clear_sky
from tiltcore.clearsky.wavebands import UV_NM, UVB_NM, clear_ratios
from tiltcore.irradiance.components import Irradiance, complete_irradiance
from tiltcore.preparation.filling import fill_gaps
from tiltcore.preparation.weighting import SeriesBuilder, day_and_sun
from tiltcore.quality.coverage import YearCoverage, with_gaps
from tiltcore.rounding import FINE_DECIMALS, UV_DECIMALS
from tiltcore.solarposition import Sun
from warehouse.analyses.resource.atmosphere import monthly_atmospheres
from warehouse.analyses.resource.series import SERIES_OUTPUTS, series_results
from warehouse.analyses.resource.uv_sensors import has_uv, sources_of, split_uv, supplied_uv
from warehouse.analyses.resource.uv_supplied import CREDIBLE_FACTORS, by_year, calibration, supplied_steps
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats, nullable, seconds
from warehouse.language.stored import coded
from warehouse.settings.resource import Uv

_KEYS = ["start_s", "duration_s"]
_OF_BROADBAND = ["duration_s", "ghi_w_m2", "dni_w_m2", "is_observed", "day_share"]
_SHARE = uv.EXTRATERRESTRIAL_SHARE


def run(inputs: Inputs) -> Iterator[Result]:
    supplied = {dataset: steps for dataset in inputs.datasets if (steps := supplied_steps(dataset, inputs)) is not None}
    for dataset in inputs.datasets:
        stored = inputs.rows("internal.steps", dataset, "broadband")
        broadband = stored[_OF_BROADBAND].hstack([pl.Series("start_s", seconds(stored["start_utc"]))])
        if broadband.height or (dataset in supplied and has_uv(inputs.rows("radiation", dataset))):
            atmospheres = monthly_atmospheres(
                dataset, inputs, inputs.site.uv_albedo or [inputs.settings.uv.albedo] * 12
            )
            factor = calibration(dataset, broadband, supplied, atmospheres, inputs)
            years = _years(broadband, supplied.get(dataset), dataset, inputs)
            yield from _results(dataset, years, factor, atmospheres, inputs)


def _years(
    broadband: pl.DataFrame, supplied: pl.DataFrame | None, dataset: Dataset, inputs: Inputs
) -> Iterator[tuple[int, pl.DataFrame]]:
    """Each year's broadband steps, beside the supplied UV's if there are any."""
    if supplied is None:
        yield from by_year(broadband, dataset, inputs.location)
        return
    sides = (by_year(steps, dataset, inputs.location) for steps in (broadband, supplied))
    for year, group in groupby(heapq.merge(*sides, key=itemgetter(0)), itemgetter(0)):
        rows, *others = (_distinct(steps) for _, steps in group)
        yield year, _side_by_side(rows, others[0]) if others else rows


def _distinct(steps: pl.DataFrame) -> pl.DataFrame:
    """Where a correction of the clock makes two steps coincide, one of them will do."""
    is_distinct = np.diff(floats(steps, "start_s")).all()
    return steps if is_distinct else steps.unique(_KEYS, keep="first", maintain_order=True)


def _side_by_side(broadband: pl.DataFrame, supplied: pl.DataFrame) -> pl.DataFrame:
    if broadband[_KEYS].equals(supplied[_KEYS]):  # as where one logger wrote both, and left no gaps
        return broadband.hstack(supplied.drop(_KEYS))
    return broadband.join(supplied, _KEYS, "full", coalesce=True).sort("start_s")


def _results(
    dataset: Dataset,
    years: Iterator[tuple[int, pl.DataFrame]],
    factor: float | None,
    atmospheres: list[Atmosphere],
    inputs: Inputs,
) -> Iterator[Result]:
    settings, usual = inputs.settings.uv, inputs.rows("internal.atmosphere", dataset)
    albedo = [month.albedo for month in atmospheres]
    is_fixed = settings.diffuse_fraction is not None
    decimals = UV_DECIMALS if dataset.step == "subdaily" and not is_fixed else FINE_DECIMALS
    builder = SeriesBuilder(inputs.location, dataset.is_typical_year, decimals)
    uva_w_m2 = [_add_year(builder, year, rows, atmospheres, factor or 1, inputs) for year, rows in years]

    sources = {
        "supplied": "supplied",
        "scaled_uva": "scaled_uva",
        "scaled_295_385": "scaled_295_385",
        "calibrated" if factor else "modelled": "from_ghi",
    }
    by_month = np.array([builder.mean(part, otherwise=0) for part in sources.values()])
    main_source = max(sources, key=lambda name: builder.share(sources[name]))
    months = {
        "uva_wh_m2_day": builder.mean("uva"),
        "light_source": [list(sources)[month.argmax()] if month.any() else main_source for month in by_month.T],
        "cloudiness_pct": 100 * safe_divide(builder.mean("hidden"), builder.mean("daylight"), np.nan),
    }
    of_broadband = inputs.rows("result_inputs", dataset, "broadband")["indicative_reason"]
    reason = next(iter(of_broadband), None) or _indicative_reason(builder, usual, settings)
    provenance = {
        "light_source": main_source,
        "calibration_factor": factor if builder.share("from_ghi") else None,
        "decomposition": "fixed" if is_fixed else "spectrl2",
        "modelled_split_pct": 100,
        "altitude_source": inputs.site.altitude_source,
        "albedo_source": "site" if inputs.site.uv_albedo else "assumed",
        "is_indicative": reason is not None,
        "indicative_reason": reason,
    }
    series = builder.build(dataset.step, settings.sky_model, albedo, _SHARE)
    yield from series_results(series, dataset, provenance, {"uva_w_m2": np.concatenate(uva_w_m2)}, months)


def _indicative_reason(builder: SeriesBuilder, usual: pl.DataFrame, settings: Uv) -> str | None:
    """The main reason to take the results as indicative, if there is one."""
    factors = safe_divide(builder.mean("given_beside_ghi"), builder.mean("modelled_beside_given"), np.nan)
    if np.any((factors < CREDIBLE_FACTORS[0]) | (factors > CREDIBLE_FACTORS[1])):
        return coded("uv_implausible", "the UV is implausible beside the GHI, so check its sensor and unit")
    if settings.diffuse_fraction is not None:
        return coded("diffuse_fraction_fixed", "the diffuse fraction is a fixed setting")
    sources = (usual[name].to_list() for name in ("aod_source", "ozone_source"))
    if any(months.count("assumed") + months.count("interpolated") > len(months) / 2 for months in sources):
        return coded("atmosphere_assumed", "aerosol or ozone is assumed")
    if builder.share("without_beam") > 0.5:
        return coded("cloud_from_uv", "cloud is judged from UV alone")
    if settings.uv_per_uva is not None and builder.share("scaled_uva") > 0.5:
        return coded("uvb_assumed", "UV-B is assumed")
    return None


def _add_year(
    builder: SeriesBuilder, year: int, rows: pl.DataFrame, atmospheres: list[Atmosphere], factor: float, inputs: Inputs
) -> Floats:
    """Add a year's UV, with the parts of it that the monthly summary tells apart. Returns its UV-A."""
    settings = inputs.settings.uv
    start_s, duration_s, row = with_gaps(floats(rows, "start_s"), floats(rows, "duration_s"), year, inputs.location)
    if len(row) > rows.height:
        places = nullable(np.where(row < 0, np.nan, row)).cast(pl.UInt32)
        rows = rows.drop(_KEYS)[places].hstack([pl.Series("start_s", start_s), pl.Series("duration_s", duration_s)])
    day, sun = day_and_sun(start_s, duration_s, inputs.location)
    month = periods.calendar_month(day)

    given = supplied_uv(rows, sun, day, month, atmospheres)
    modelled = uv.from_ghi(floats(rows, "ghi_w_m2"), duration_s, day, sun, month, atmospheres)
    is_given = ~np.isnan(given)
    has_ghi, is_from_ghi = floats(rows, "day_share") > 0, ~is_given & ~np.isnan(modelled)
    has_both = is_given & has_ghi
    uvb_share = clear_ratios(UVB_NM, UV_NM, sun, month, atmospheres).ghi
    total, uva = split_uv(rows, given, factor * modelled, uvb_share, settings.uv_per_uva)
    # What is still missing has no GHI either.
    steps = YearCoverage(year, inputs.location, start_s, duration_s, sun, has_data=is_given | has_ghi)
    if np.isnan(total).any():
        total = np.where(np.isnan(total), uv.TYPICAL_SHARE * fill_gaps(total / uv.TYPICAL_SHARE, steps), total)
        uva = np.where(np.isnan(uva), total * (1 - uvb_share), uva)

    # The beam of a filled gap knows nothing of the UV that was measured in it.
    diffuse, sun_share, lacks_beam = _diffuse(
        total, rows, has_ghi | is_from_ghi, clear_sky(sun, month, atmospheres), settings
    )
    irradiance = _completed(total, diffuse, sun)

    parts = {
        "uva": uva,
        **{source: total * (is_given & is_from) for source, is_from in sources_of(rows).items()},
        "from_ghi": total * is_from_ghi,
        "given_beside_ghi": np.where(has_both, given, 0),
        "modelled_beside_given": np.where(has_both, modelled, 0),
        "without_beam": total * lacks_beam,
        "daylight": sun.ghi_extra,
        "hidden": sun.ghi_extra * (1 - sun_share),
    }
    is_observed = np.where(is_given, np.isnan(floats(rows, "row_start_s")), floats(rows, "is_observed") == 1)
    is_kept = builder.add_year(steps, irradiance, is_observed, np.zeros(len(total), bool), **parts)
    # UV-B is the little that UV-A leaves of the UV, so UV-A keeps its share of the rounded UV, and more decimals.
    in_step = uva * safe_divide(builder.rounded(total).astype(float), total)
    return np.asarray(in_step[is_kept].round(FINE_DECIMALS), np.float32)


def _diffuse(
    total: Floats, rows: pl.DataFrame, has_beam: Bools, clear: ClearSky, settings: Uv
) -> tuple[Floats, Floats, Bools]:
    """Each step's diffuse UV, the fraction of it with a visible sun, and whether that is judged from UV alone."""
    sun_share = uv.sun_share_from_beam(np.where(has_beam, floats(rows, "dni_w_m2"), np.nan), clear)
    transmittance = safe_divide(floats(rows, "ghi_w_m2"), clear.ghi)
    lacks_beam = np.isnan(sun_share) & ~np.isnan(total)
    if lacks_beam.any():
        transmittance = np.where(lacks_beam, safe_divide(total, clear.uv), transmittance)
        from_uv = uv.sun_share_from_uv(transmittance, settings.overcast_transmittance)
        sun_share = np.where(lacks_beam, from_uv, sun_share)
    fixed = settings.diffuse_fraction
    return (
        total * (uv.diffuse_share(sun_share, transmittance, clear) if fixed is None else fixed),
        sun_share,
        lacks_beam,
    )


def _completed(total: Floats, diffuse: Floats, sun: Sun) -> Irradiance:
    scaled = complete_irradiance(total / _SHARE, np.full(len(total), np.nan), diffuse / _SHARE, sun)
    return Irradiance(scaled.ghi * _SHARE, scaled.dni * _SHARE, scaled.dhi * _SHARE, sun)


ANALYSIS = Analysis(
    "uv",
    version=8,
    outputs=SERIES_OUTPUTS,
    band="uv",
    run=run,
    reads=("radiation", "clock_corrections", "internal.steps", "result_inputs", "internal.atmosphere"),
    bands=("broadband",),
    settings=("uv", "radiation"),
)
