"""PV systems, and their soiling."""

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from tiltcore.pv import power
from warehouse.settings.collectors import OnCollector
from warehouse.settings.resource import SkyModel
from warehouse.settings.section import BUILT_IN, Section


class System(OnCollector):
    built_in: ClassVar = BUILT_IN["systems"]

    rated_kwp: float = Field(gt=0, le=1e7, description="DC power at standard test conditions.")
    technology: Literal["monosi", "multisi", "asi", "cdte", "cigs", "perovskite", "neutral", "cpv"] = Field(
        default="monosi",
        description="monosi, multisi, asi, cdte, cigs, perovskite, neutral (no spectral factor) or cpv.",
    )
    tilt_deg: float | None = Field(default=None, ge=0, le=90, examples=[32], description="Unset, the site's optimum.")
    azimuth_deg: float | None = Field(
        default=None, ge=0, le=360, examples=[350], description="Clockwise from north. Unset, towards the equator."
    )
    sky_model: SkyModel | None = Field(default=None, examples=["perez"], description="Unset, the dataset's default.")
    temp_coefficient_pct_c: float | None = Field(
        default=None,
        ge=-1,
        le=0,
        examples=[-0.12],
        description="Power per °C. Unset, -0.37, or an indicative -0.12 for cpv.",
    )
    sandia_a: float = Field(
        default=-3.47, ge=-5, le=-2, description="Sandia's cell temperature; an open rack by default."
    )
    sandia_b: float = Field(default=-0.0594, ge=-0.3, le=0, description="Its term for wind.")
    sandia_delta_c: float = Field(default=3.0, ge=0, le=20, description="The cell over the module's back, in full sun.")
    angular_loss: float = Field(
        default=0.16, ge=0, le=0.5, description="Martin and Ruiz's a_r; 0 for no incidence loss."
    )
    system_loss_pct: float = Field(
        default=14.0, ge=0, lt=100, description="Wiring, mismatch, soiling, age and downtime."
    )
    inverter_efficiency_pct: float = Field(default=96.0, ge=50, le=100, description="Nominal; it falls at low load.")
    dc_ac_ratio: float = Field(default=1.2, ge=0.3, le=3, description="Rated DC power over the inverter's AC rating.")
    cpv_heating_c_w_m2: float = Field(default=0.044, ge=0, le=0.2, description="Indicative. Cell warming by DNI.")
    cpv_cooling_c_m_s: float = Field(default=3.41, ge=0, le=20, description="Indicative. Cell cooling by wind.")
    cpv_airmass_loss: float = Field(default=0.041, ge=0, le=1, description="Loss per air mass over the threshold.")
    cpv_airmass_threshold: float = Field(default=2.1, ge=1, le=10, description="That threshold.")
    cpv_aod_loss: float = Field(default=0.32, ge=0, le=2, description="Loss per optical depth over the threshold.")
    cpv_aod_threshold: float = Field(default=0.25, ge=0, le=2, description="That threshold, at 550 nm.")

    @model_validator(mode="after")
    def _plane_is_whole(self) -> Self:
        is_placed = (self.tilt_deg, self.azimuth_deg) != (None, None)
        if self.is_cpv and (is_placed or self.collector):
            raise ValueError("a concentrator tracks the sun, and takes no tilt_deg, azimuth_deg or collector")
        if is_placed and self.collector:
            raise ValueError(f"it takes its plane from [collectors.{self.collector}]; give tilt and azimuth there")
        if self.azimuth_deg is not None and self.tilt_deg is None:
            raise ValueError("azimuth_deg needs a tilt_deg")
        return self

    @property
    def is_cpv(self) -> bool:
        return self.technology == "cpv"

    @property
    def has_unverified_constants(self) -> bool:
        """True for a concentrator that leaves any thermal constant at its default."""
        thermal = {"temp_coefficient_pct_c", "cpv_heating_c_w_m2", "cpv_cooling_c_m_s"}
        return self.is_cpv and not thermal <= self.model_fields_set

    @property
    def module(self) -> power.Module | power.Concentrator:
        given = self.temp_coefficient_pct_c
        per_degree = (-0.12 if self.is_cpv else -0.37) if given is None else given
        if self.is_cpv:
            return power.Concentrator(per_degree, *(getattr(self, name) for name in power.Concentrator._fields[1:]))
        spectral_type = None if self.technology == "neutral" else self.technology
        return power.Module(spectral_type, per_degree, *(getattr(self, name) for name in power.Module._fields[2:]))

    @property
    def electrics(self) -> power.Electrics:
        return power.Electrics(*(getattr(self, name) for name in power.Electrics._fields))


class Soiling(Section):
    cleaning_interval_days: int = Field(default=30, ge=1, le=365, description="Days between washes.")
    cleaning_rain_mm: float = Field(default=5.0, gt=0, le=200, description="Indicative. A day's rain that cleans.")
    daily_loss_pct: float = Field(
        default=0.1,
        ge=0,
        le=5,
        description="Indicative. Irradiation lost a day on a flat panel, where there are no particulates.",
    )
    fine_settling_m_s: float = Field(
        default=0.0009, ge=0, le=0.1, description="Indicative. For PM2.5; pvlib's default."
    )
    coarse_settling_m_s: float = Field(default=0.004, ge=0, le=0.1, description="Indicative. For the rest of PM10.")
    fine_share: float = Field(default=0.5, gt=0, le=1, description="Indicative. PM2.5 over PM10, where one is missing.")
    roof_tilt_deg: int = Field(default=17, ge=0, le=90, description="The roof to compare with; that of Gomes et al.")
