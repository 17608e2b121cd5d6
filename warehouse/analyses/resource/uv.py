"""UV for every dataset with irradiance: supplied or modelled, with a split into beam and diffuse of its own."""

import heapq
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

import numpy as np
import polars as pl

from tiltcore import periods, uv
from tiltcore.arrays import Floats, safe_divide
from tiltcore.clearsky.tabulated import Atmosphere, clear_sky
from tiltcore.clearsky.wavebands import UV_NM, UVB_NM, clear_ratios
from tiltcore.irradiance.components import Irradiance, complete_irradiance
from tiltcore.preparation.filling import fill_gaps
from tiltcore.preparation.weighting import SeriesBuilder, day_and_sun
from tiltcore.quality.coverage import YearCoverage, with_gaps
from tiltcore.series import whole_spectrum
from warehouse.analyses.resource.atmosphere import monthly_atmospheres
from warehouse.analyses.resource.broadband import FROM_SUNSHINE
from warehouse.analyses.resource.series import SERIES_OUTPUTS, series_results
from warehouse.analyses.resource.uv_sensors import has_uv, sources_of, split_uv, supplied_uv
from warehouse.analyses.resource.uv_supplied import CREDIBLE_FACTORS, by_year, calibration, supplied_steps
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats, seconds
from warehouse.settings.resource import Uv

_KEYS = ["start_s", "duration_s"]
_OF_BROADBAND = ("duration_s", "ghi_w_m2", "dni_w_m2", "is_observed", "day_share")
_SHARE = uv.EXTRATERRESTRIAL_SHARE


def run(inputs: Inputs) -> Iterator[Result]:
    supplied = {dataset: steps for dataset in inputs.datasets if (steps := supplied_steps(dataset, inputs)) is not None}
    for dataset in inputs.datasets:
        stored = inputs.rows("internal.steps", dataset, "broadband")
        broadband = stored.select(*_OF_BROADBAND, start_s=seconds(stored["start_utc"]))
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
        # Where a correction of the clock makes two steps coincide, one of them will do.
        rows, *others = (steps.unique(_KEYS, keep="first", maintain_order=True) for _, steps in group)
        yield year, rows.join(others[0], _KEYS, "full", coalesce=True).sort("start_s") if others else rows


def _results(
    dataset: Dataset,
    years: Iterator[tuple[int, pl.DataFrame]],
    factor: float | None,
    atmospheres: list[Atmosphere],
    inputs: Inputs,
) -> Iterator[Result]:
    settings, usual = inputs.settings.uv, inputs.rows("internal.atmosphere", dataset).sort("month")
    albedo = [month.albedo for month in atmospheres]
    builder = SeriesBuilder(inputs.location, dataset.is_typical_year)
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
    is_fixed = settings.diffuse_fraction is not None
    reason = FROM_SUNSHINE if dataset.derived_from else _indicative_reason(builder, usual, settings)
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
        return "the UV is implausible beside the GHI, so check its sensor and unit"
    if settings.diffuse_fraction is not None:
        return "the diffuse fraction is a fixed setting"
    is_guessed = pl.col("aod_source", "ozone_source").is_in(["assumed", "interpolated"])
    if max(usual.select(is_guessed.mean()).row(0)) > 0.5:
        return "aerosol or ozone is assumed"
    if builder.share("without_beam") > 0.5:
        return "cloud is judged from UV alone"
    return "UV-B is assumed" if settings.uv_per_uva is not None and builder.share("scaled_uva") > 0.5 else None


def _add_year(
    builder: SeriesBuilder, year: int, rows: pl.DataFrame, atmospheres: list[Atmosphere], factor: float, inputs: Inputs
) -> Floats:
    """Add a year's UV, with the parts of it that the monthly summary tells apart. Returns its UV-A."""
    settings = inputs.settings.uv
    start_s, duration_s, row = with_gaps(floats(rows, "start_s"), floats(rows, "duration_s"), year, inputs.location)
    if len(row) > rows.height:
        rows = rows.select(pl.all().gather(pl.Series(row).replace(-1, None))).with_columns(
            start_s=start_s, duration_s=duration_s
        )
    day, sun = day_and_sun(start_s, duration_s, inputs.location)
    month = periods.month_of(day) % 12
    clear = clear_sky(sun, month, atmospheres)

    given = supplied_uv(rows, sun, day, month, atmospheres)
    modelled = uv.from_ghi(floats(rows, "ghi_w_m2"), duration_s, day, sun, month, atmospheres)
    is_given = ~np.isnan(given)
    has_ghi, is_from_ghi = floats(rows, "day_share") > 0, ~is_given & ~np.isnan(modelled)
    has_both = is_given & has_ghi
    uvb_share = clear_ratios(UVB_NM, UV_NM, sun, month, atmospheres).ghi
    total, uva = split_uv(rows, given, factor * modelled, uvb_share, settings.uv_per_uva)
    # What is still missing has no GHI either.
    steps = YearCoverage(year, inputs.location, start_s, duration_s, sun, has_data=is_given | has_ghi)
    total = np.where(np.isnan(total), uv.TYPICAL_SHARE * fill_gaps(total / uv.TYPICAL_SHARE, steps), total)
    uva = np.where(np.isnan(uva), total * (1 - uvb_share), uva)

    # The beam of a filled gap knows nothing of the UV that was measured in it.
    sun_share = uv.sun_share_from_beam(np.where(has_ghi | is_from_ghi, floats(rows, "dni_w_m2"), np.nan), clear)
    transmittance = safe_divide(floats(rows, "ghi_w_m2"), clear.ghi)
    lacks_beam = np.isnan(sun_share) & ~np.isnan(total)
    if lacks_beam.any():
        transmittance = np.where(lacks_beam, safe_divide(total, clear.uv), transmittance)
        sun_share = np.where(
            lacks_beam, uv.sun_share_from_uv(transmittance, settings.overcast_transmittance), sun_share
        )
    fixed = settings.diffuse_fraction
    diffuse = total * (uv.diffuse_share(sun_share, transmittance, clear) if fixed is None else fixed)
    scaled = complete_irradiance(**vars(whole_spectrum(total, np.full(len(total), np.nan), diffuse, sun, _SHARE)))
    irradiance = Irradiance(scaled.ghi * _SHARE, scaled.dni * _SHARE, scaled.dhi * _SHARE, sun)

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
    return np.asarray(parts["uva"][is_kept], np.float32)


ANALYSIS = Analysis(
    "uv",
    version=4,
    outputs=SERIES_OUTPUTS,
    band="uv",
    run=run,
    reads=("radiation", "clock_corrections", "internal.steps", "internal.atmosphere"),
    bands=("broadband",),
    settings=("uv", "radiation"),
)
