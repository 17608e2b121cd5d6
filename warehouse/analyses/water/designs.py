"""One way of tilting a plant's collector: the volumes that it needs, and what each achieves."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.periods import HAS_MONTH, YEAR
from tiltcore.water import sizing
from tiltcore.water.photo_fenton import PEROXIDE_G_MOL
from warehouse.analyses.water.throughput import Throughput
from warehouse.settings.treatment import Plant

MONTH = np.arange(12)


@dataclass(frozen=True)
class Design:
    plant: Plant
    made: Throughput
    tilt_deg: Ints
    """By month."""
    month_days: Floats

    def total(self, per_day: Floats | float) -> Floats:
        """Over each period, from each month's mean."""
        return np.asarray(HAS_MONTH @ (per_day * self.month_days))

    @property
    def batches_per_day(self) -> Floats:
        return self.made.batches[self.tilt_deg, MONTH]

    def volumes(self) -> dict[str, float]:
        needed_m3 = sizing.reactor_m3(self.total(self.plant.demand_m3_day), self.total(self.batches_per_day))
        given = {"fixed": self.plant.reactor_m3} if self.plant.reactor_m3 else {}
        return {"annual_mean": float(needed_m3[YEAR]), "worst_month": float(needed_m3[:12].max()), **given}

    def capacity(self, reactor_m3: float, uv_wh_m2_day: Floats) -> dict[str, Any]:
        """The columns of `treatment_capacity`."""
        batches, operating_h = self.total(self.batches_per_day), self.total(self.made.operating_h)
        capacity_m3, demand_m3 = sizing.capacity_m3(batches, reactor_m3), self.total(self.plant.demand_m3_day)
        used = np.nan_to_num(self.made.peroxide_used_mmol_l[self.tilt_deg, MONTH]) * self.batches_per_day
        lowest_deg, highest_deg = (np.where(HAS_MONTH, self.tilt_deg, other) for other in (90, 0))
        return {
            "period": periods.PERIODS,
            "tilt_deg": np.where(lowest_deg.min(axis=1) == highest_deg.max(axis=1), highest_deg.max(axis=1), np.nan),
            "uv_wh_m2_day": self.total(uv_wh_m2_day) / self.total(1),
            "operating_h": operating_h,
            "treatment_time_h": safe_divide(operating_h, batches, otherwise=np.nan) - self.plant.turnaround_h,
            "batches": batches,
            "reactor_m3": np.full(len(batches), reactor_m3),
            "capacity_m3": capacity_m3,
            "demand_m3": demand_m3,
            "surplus_m3": np.where(np.isclose(capacity_m3, demand_m3, 1e-12, 0), 0, capacity_m3 - demand_m3),
            "peroxide_used_mmol_l": safe_divide(self.total(used), batches * used.any(), otherwise=np.nan),
        }

    def summary(self, capacity: dict[str, Any], daily_batches: Floats) -> dict[str, Any]:
        """The figures of `treatment_design`."""
        plant, year = self.plant, {name: values[YEAR] for name, values in capacity.items()}
        reactor_m3, shown = year["reactor_m3"], ("tilt_deg", "reactor_m3", "treatment_time_h", "batches", "demand_m3")
        deficit_m3 = plant.demand_m3_day - reactor_m3 * daily_batches
        kg_per_mmol_l = np.minimum(year["capacity_m3"], year["demand_m3"]) * PEROXIDE_G_MOL / 1000
        month = periods.month_of(self.made.first_day + np.arange(len(daily_batches)))
        is_sized = not np.isnan(reactor_m3)
        return {
            **{name: year[name] for name in (*shown, "surplus_m3")},
            "collector_area_m2": reactor_m3 * plant.lit_area_m2_m3,
            "buffer_m3": round(sizing.buffer_m3(deficit_m3), 9) if year["surplus_m3"] >= 0 else np.nan,
            "one_year_buffer_m3": round(sizing.buffer_m3(deficit_m3, 366), 9) if year["surplus_m3"] >= 0 else np.nan,
            "short_months_pct": 100 * np.mean(sum_by_group(month - month[0], deficit_m3, 0) > 1e-6)
            if is_sized
            else np.nan,
            "swing_m3_day": reactor_m3 * np.ptp(self.batches_per_day),
            "deficit_month_count": float((capacity["surplus_m3"][:12] < 0).sum()) if is_sized else np.nan,
            "peroxide_dosed_kg": kg_per_mmol_l * plant.peroxide_mmol_l if year["peroxide_used_mmol_l"] > 0 else np.nan,
            "peroxide_used_kg": kg_per_mmol_l * year["peroxide_used_mmol_l"],
        }
