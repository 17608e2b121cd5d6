"""Rules of solar disinfection."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from warehouse.settings.section import BUILT_IN, AtSites, SolarHours, span

ASSUMED_ATTENUATION_PER_M_NTU = 0.3
"""UV-A halves over 10 cm of water of moderate turbidity. That this means about 23 NTU is assumed."""


class Sodis(AtSites):
    """The built-in dose is the one attributed to Wegelin et al. 1994, which could not be checked."""

    built_in: ClassVar = BUILT_IN["sodis"]

    waveband_nm: Annotated[list[float], span(280, 4000)] = Field(
        description="The waveband that the dose is stated in; [280, 4000] is all sunlight."
    )
    dose_wh_m2: float = Field(gt=0, le=1e6, description="Indicative. The dose that the exposure rule asks for.")
    log_reduction: float = Field(default=3.0, gt=0, le=12, description="Indicative. What that dose stands for.")
    shoulder_hits: int = Field(
        default=1, ge=1, le=12, description="Indicative. Unrepaired hits that inactivate a cell; 1 is first order."
    )
    repair_per_h: float = Field(default=0.0, ge=0, le=1e4, description="Indicative. Hits that a cell repairs an hour.")
    dose_time_h: float = Field(
        default=6.0, ge=0.01, le=48, description="Indicative. The longest steady exposure in which the dose is enough."
    )
    thermal_from_c: float = Field(default=45.0, ge=0, le=100, description="Indicative. Warmer water needs less dose.")
    thermal_full_c: float = Field(default=50.0, ge=0, le=100, description="Indicative. Beyond it, heat adds no more.")
    thermal_factor: float = Field(default=3.0, ge=1, le=100, description="Indicative. What a dose counts for there.")
    water_depth_m: float = Field(default=0.08, ge=0.001, le=5, description="Indicative. Water per sunlit area.")
    turbidity_ntu: float = Field(default=0.0, ge=0, le=1e4, description="Above 30, no day counts.")
    attenuation_per_m_ntu: float | None = Field(
        default=None, gt=0, le=10, examples=[0.3], description="Of UV, for each NTU. Unset, 0.3, which is indicative."
    )
    attenuation_per_m: float = Field(default=0.0, ge=0, le=1e3, description="Of UV, by the water's colour; base e.")
    is_stirred: bool = Field(default=False, description="true takes the mean UV over the depth, not the bottom's.")
    cutoff_nm: float = Field(default=280.0, ge=280, le=400, description="The container passes nothing below it.")
    transmittance: float = Field(
        default=1.0, gt=0, le=1, description="Above the cut-off, relative to the container that the dose is for."
    )
    tilt_deg: int | None = Field(
        default=None, ge=0, le=90, examples=[15], description="The roof's. Unset, each month's best tilt leads."
    )
    azimuth_deg: int | None = Field(
        default=None, ge=0, le=360, examples=[90], description="Clockwise from north. Unset, towards the equator."
    )
    absorptance: float = Field(default=0.5, ge=0, le=1, description="Indicative. Sunlight that heats the water.")
    heat_loss_w_m2_k: float = Field(default=25.0, ge=1, le=500, description="Indicative. Per sunlit area.")
    exposure_hours: SolarHours = Field(default=[0.0, 24.0], description="From and to, in mean solar time.")
    required_days_pct: float = Field(
        default=90.0, gt=0, le=100, description="The share of days that must have enough, for the rule to be met."
    )
    is_indicative: bool = Field(default=True, description="false once the set rests on your own tests.")
    pilot_uv_w_m2: list[float] | None = Field(
        default=None,
        min_length=2,
        max_length=2,
        examples=[[20.0, 45.0]],
        description="The lowest and highest mean UV of those tests. A month well below it is indicative.",
    )

    @property
    def optical_depth(self) -> float:
        per_m_ntu = self.attenuation_per_m_ntu or ASSUMED_ATTENUATION_PER_M_NTU
        return (self.attenuation_per_m + per_m_ntu * self.turbidity_ntu) * self.water_depth_m

    @property
    def has_unverified_constants(self) -> bool:
        return self.is_indicative or (self.turbidity_ntu > 0 and self.attenuation_per_m_ntu is None)

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.thermal_full_c <= self.thermal_from_c:
            raise ValueError("thermal_full_c must be above thermal_from_c")
        if self.waveband_nm[1] - self.waveband_nm[0] < 10 or self.waveband_nm[1] < 310:
            raise ValueError("waveband_nm must be at least 10 nm wide, and reach 310 nm")
        if self.azimuth_deg is not None and self.tilt_deg is None:
            raise ValueError("azimuth_deg needs a tilt_deg")
        return self
