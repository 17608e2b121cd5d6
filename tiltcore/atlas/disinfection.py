"""The shares of days on which flat containers meet a rule of solar disinfection: `water.sodis`, compiled."""

from functools import partial
from typing import NamedTuple

import numpy as np

from tiltcore import periods, uv
from tiltcore.arrays import Bools, Floats, Ints, sum_by_group
from tiltcore.atlas.cells import CellBlock
from tiltcore.atlas.clear_sky import CellTables, at_row, zenith_row
from tiltcore.atlas.hours import Hours
from tiltcore.clearsky.tabulated import Atmosphere, Waveband
from tiltcore.clearsky.wavebands import BROADBAND_NM, UV_LIKE_NM, UV_NM, ratio_table
from tiltcore.compiling import compiled
from tiltcore.days import Days
from tiltcore.ephemeris import ephemeris
from tiltcore.water import shoulder, sodis
from tiltcore.water.survival import Kinetics, Survival


class Rule(NamedTuple):
    """A rule of solar disinfection, with its container and its water.

    Attributes
    ----------
    waveband_nm, dose_wh_m2 : The dose that it asks for.
    log_reduction, shoulder : What the dose stands for, and the organism's constants. With one hit, the dose decides.
    cutoff_nm : The container passes nothing below it.
    share_in_water : Of the rest, what the organisms receive; 0 in water that is too turbid.
    exposure_hours : From and to, in mean solar time.
    container : Its thermal parameters.
    thermal : The last three arguments of `sodis.thermal_factor`.
    """

    waveband_nm: Waveband
    dose_wh_m2: float
    log_reduction: float
    shoulder: shoulder.Shoulder
    cutoff_nm: float
    share_in_water: float
    exposure_hours: tuple[float, float]
    container: sodis.Container
    thermal: tuple[float, float, float]


class Disinfection:
    """A rule, for the cells of a block.

    `assumed` is the atmosphere where the block gives none. `sure_share` is each cell's sunlight at the low end of its
    range, as a share of the central value.
    """

    def __init__(self, block: CellBlock, rule: Rule, assumed: Atmosphere, sure_share: Floats) -> None:
        self._rule, self._block, self._sure_share = rule, block, sure_share
        self._is_from_uv = rule.waveband_nm[1] <= UV_LIKE_NM
        self._tables = CellTables(partial(_counted_share, rule), block, assumed)
        hour, length_h, is_exposed = sodis.steps_of_day(*rule.exposure_hours)
        self._exposed = sum_by_group(hour, length_h * is_exposed, 24)
        self._kinetics = Kinetics(rule.shoulder, rule.exposure_hours) if rule.shoulder.hits > 1 else None

        self._day = block.days
        self._month = periods.month_of(self._day)
        self._calendar_month = self._month % 12
        self._declination_deg = np.degrees(ephemeris((self._day + 0.5) * periods.DAY_S).declination_rad)
        self._following = _following(self._day, block.resolution == "monthly", block.is_typical_year)

    def shares_pct(self, cell: int, broadband: Hours, ultraviolet: Hours, temp_air_c: Floats) -> Floats:
        """Calculate each month's days with enough exposure in one day, and in one or with the next.

        Parameters
        ----------
        cell : Its place in the block.
        broadband, ultraviolet, temp_air_c : At the same steps. [°C]

        Returns
        -------
        Percentages, shape (12, 4): the two at the central value, and then at the low end. They are NaN for a month
        without a result. The days of monthly means come in many orders.
        """
        month = self._calendar_month
        band, share = (ultraviolet, uv.EXTRATERRESTRIAL_SHARE) if self._is_from_uv else (broadband, 1.0)
        tables = self._tables.of_cell(cell) * share
        by_hour, is_complete = _by_solar_hour(broadband, band.ghi, tables, temp_air_c, self._day)
        is_polar_night = np.abs(self._block.latitude_deg[cell] - self._declination_deg) > 90
        is_complete |= is_polar_night & (broadband.month_days[month] > 0)
        central_pct, low_pct = (self._judge(by_hour, is_complete, one) for one in (1.0, self._sure_share[cell]))
        # Dimmer days can rank otherwise, and so be drawn into luckier pairs.
        return np.hstack([central_pct, np.minimum(low_pct, central_pct)])

    def _judge(self, by_hour: Floats, is_complete: Bools, sun_share: float) -> Floats:
        rule, month = self._rule, self._calendar_month
        heating = rule.container.absorptance / rule.container.heat_loss_w_m2_k
        light_w_m2 = _effective(
            by_hour, sun_share, self._exposed, heating, rule.container.time_constant_h, rule.thermal
        )
        progress = np.where(is_complete, light_w_m2 @ self._exposed / rule.dose_wh_m2, np.nan)
        if self._block.resolution == "monthly":
            ranked = np.lexsort((progress, self._month))
            progress, light_w_m2 = progress[ranked], light_w_m2.take(ranked, axis=0)

        allowed, nothing = 10.0**-rule.log_reduction, np.zeros((len(month), 1))
        light_w_m2[_is_hopeless(progress, month)] = 0  # which spares their kinetics
        models = [self._kinetics.survival(light_w_m2, allowed)] if self._kinetics else []
        # Days without a known next day are estimated from the others, and that must not favour the stricter model.
        if not (models and self._block.is_typical_year and is_complete.all()):
            models.append(Survival(nothing, nothing))  # so that the dose alone decides
        return np.asarray(np.min([_shares_pct(progress, one, allowed, self._following, month) for one in models], 0))


def _following(day: Ints, is_drawn: bool, is_cyclic: bool) -> Ints:
    """For each day, the next in each of the realizations of `Days`, or −1; shape (days, realizations).

    Drawn days are numbered month by month from the darkest to the brightest, so all cells share this.
    """
    drawn = np.full(len(day), is_drawn)
    days = Days(int(day[0]), ~drawn, drawn, np.ones(len(day), bool), np.zeros(len(day)))
    order, _ = days.draws(np.arange(len(day), dtype=float))
    after = np.roll(order, -1, axis=1)
    if not is_cyclic:
        after[:, -1] = -1
    return np.ascontiguousarray(np.take_along_axis(after, order.argsort(axis=1), axis=1).T)


def _counted_share(rule: Rule, state: Atmosphere) -> Floats:
    """What reaches the organisms of the rule's waveband, over horizontal UV or GHI, shape (1, tabulated zeniths)."""
    low_nm, high_nm = rule.waveband_nm
    share = ratio_table(state, rule.waveband_nm, UV_NM if high_nm <= UV_LIKE_NM else BROADBAND_NM)[:1]
    if rule.cutoff_nm > low_nm:
        # A dose stands for the UV in it, so visible light cannot make up for UV that is blocked.
        uv_nm = min(high_nm, UV_NM[1])
        share = share * ratio_table(state, (min(rule.cutoff_nm, uv_nm), uv_nm), (low_nm, uv_nm))[:1]
    return share * rule.share_in_water


@compiled
def _by_solar_hour(
    hours: Hours, band_ghi: Floats, tables: Floats, temp_air_c: Floats, days: Ints
) -> tuple[Floats, Bools]:
    """By day and solar hour, the sums over time of the irradiance that counts, GHI, the air's temperature, and 1.

    Also gives the complete days.
    """
    sun, by_hour = hours.sun, np.zeros((len(days), 24, 4))
    is_complete = np.zeros(len(days), np.bool_)
    for at in range(len(band_ghi)):
        day = sun.day[at] - days[0]
        if not 0 <= day < len(days) or hours.weight_h[at] == 0:
            continue
        is_complete[day] = True
        row, fraction = zenith_row(sun.cos_zenith[at])
        counted = band_ghi[at] * at_row(tables[hours.month[at]], row, fraction, 0)
        start_h = sun.solar_hour[at] - sun.duration_h[at] / 2
        hour = int(np.floor(start_h + 1e-6))
        inside_h = min(hour + 1 - start_h, sun.duration_h[at])
        for part, length_h in ((hour % 24, inside_h), ((hour + 1) % 24, sun.duration_h[at] - inside_h)):
            by_hour[day, part, 0] += counted * length_h
            by_hour[day, part, 1] += hours.ghi[at] * length_h
            by_hour[day, part, 2] += temp_air_c[at] * length_h
            by_hour[day, part, 3] += length_h
    return by_hour, is_complete


@compiled
def _effective(
    by_hour: Floats,
    sun_share: float,
    exposed: Floats,
    heating_k_m2_w: float,
    time_constant_h: float,
    thermal: tuple[float, float, float],
) -> Floats:
    """Each hour's irradiance times `sodis.thermal_factor` at its `sodis.water_temperature`, shape (days, 24)."""
    from_c, full_c, factor = thermal
    decay, light_w_m2 = np.exp(-1 / time_constant_h), np.zeros(by_hour.shape[:2])
    for day in range(len(by_hour)):
        has_started, air_c, now_c = False, np.nan, np.nan
        for hour in range(24):
            counted, ghi = sun_share * by_hour[day, hour, 0], sun_share * by_hour[day, hour, 1]
            degree_hours, length_h = by_hour[day, hour, 2], by_hour[day, hour, 3]
            if length_h > 1e-6:
                air_c = degree_hours / length_h
            elif not has_started:
                continue
            if np.isnan(now_c):
                now_c = air_c
            has_started = has_started or exposed[hour] * ghi > 0
            equilibrium_c = air_c + heating_k_m2_w * ghi * exposed[hour]
            excess_c = now_c - equilibrium_c if has_started else 0.0
            mean_c = equilibrium_c + excess_c * time_constant_h * (1 - decay)
            now_c = equilibrium_c + excess_c * decay
            if mean_c > from_c:
                counted *= factor ** min((mean_c - from_c) / (full_c - from_c), 1.0)
            light_w_m2[day, hour] = counted
    return light_w_m2


@compiled
def _is_hopeless(progress: Floats, month: Ints) -> Bools:
    """The days that would miss the dose even with the best day of their month, or of a month beside it."""
    best = np.zeros(12)
    for day in range(len(progress)):
        if progress[day] > best[month[day]]:
            best[month[day]] = progress[day]
    best_near = np.maximum(best, np.maximum(np.roll(best, 1), np.roll(best, -1)))
    return progress + best_near[month] < 1


@compiled
def _shares_pct(progress: Floats, survival: Survival, allowed: float, following: Ints, month: Ints) -> Floats:
    """`progress` is each day's share of the dose, NaN if unknown, and `allowed` the survival that still passes."""
    living, surviving = survival
    known, passed, tried, rescued = np.zeros(12), np.zeros(12), np.zeros(12), np.zeros(12)
    for day in range(len(progress)):
        if np.isnan(progress[day]):
            continue
        known[month[day]] += 1
        if progress[day] >= 1 and surviving[day, 0] <= allowed:
            passed[month[day]] += 1
            continue
        tries = rescues = 0
        for realization in range(following.shape[1]):
            after = following[day, realization]
            if after < 0 or np.isnan(progress[after]):
                continue
            alive = 0.0
            for hits in range(living.shape[1]):
                alive += living[day, hits] * surviving[after, hits]
            tries += 1
            rescues += (progress[day] + progress[after] >= 1) & (alive <= allowed)
        tried[month[day]] += tries
        rescued[month[day]] += rescues
    # Among the days that failed, those whose next day is known speak for all; where none is, none is taken to pass.
    one_day = passed / known
    return 100 * np.column_stack((one_day, one_day + (1 - one_day) * rescued / np.maximum(tried, 1)))
