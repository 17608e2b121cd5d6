"""Treatment plants, their parameter sets, and rules of solar disinfection."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from tiltcore.water.photo_fenton import Batch, Kinetics, RateConstants
from warehouse.settings.collectors import Collector, OnCollector
from warehouse.settings.section import BUILT_IN, AtSites, Named, SolarHours, span

EXAMPLE_PLANT = "paracetamol"
STARTING = "starting"

Design = Literal["horizontal", "latitude", "annual", "winter", "worst_month", "seasonal", "monthly", "smallest_reactor"]
PilotCondition = Literal["toc_mg_l", "peroxide_mmol_l", "iron_mmol_l", "lit_area_m2_m3", "temp_c", "mineralisation_pct"]


def _constant(default: float, description: str) -> Any:
    return Field(default=default, gt=0, le=1e7, description=f"Indicative. {description}.")


class Parameters(Named):
    """The starting rate scale and UV energy are set so that Arica's mean batch takes 1.67 h, as in González-Rodríguez
    et al. 2025. That is a calibration to another model's output, and validates nothing."""

    built_in: ClassVar = BUILT_IN["parameters"]

    rate_scale: float = Field(default=1.3, ge=1e-3, le=1e3, description="Indicative. It multiplies every k_ below.")
    activation_energy_kj_mol: float = Field(default=30.0, ge=0, le=150, description="Indicative. For every step.")
    light_activation_energy_kj_mol: float | None = Field(
        default=None, ge=0, le=150, examples=[10.0], description="For photoreduction alone, where it differs."
    )
    max_temp_c: float = Field(default=50.0, ge=10, le=90, description="Indicative. Above it, nothing is treated.")
    lit_area_m2_m3: float = Field(default=80.0, gt=0, le=2000, description="The reactor that k_photoreduction is for.")
    k_fenton: float = _constant(8.81, "Fe²⁺ + H₂O₂, at 25 °C in mmol/L and hours, like those below")
    k_photoreduction: float = _constant(5.63, "Fe³⁺ + UV, per W/m²")
    k_peroxide_scavenging: float = _constant(75.8, "Radical + H₂O₂")
    k_radical_recombination: float = _constant(42798.0, "Radical + radical")
    k_parent_with_oxygen: float = _constant(9643.0, "Pollutant + radical + O₂")
    k_parent: float = _constant(257.0, "Pollutant + radical")
    k_first_to_second: float = _constant(2865.0, "First intermediate + radical, to the second")
    k_first_to_co2: float = _constant(271.0, "First intermediate + radical, to CO₂")
    k_second_to_co2: float = _constant(107.0, "Second intermediate + radical, to CO₂")
    oxygen_transfer_per_h: float = Field(default=2.7, ge=0, le=1000, description="Indicative. Exchange with the air.")
    oxygen_saturation_mmol_l: float = Field(default=0.25, ge=0, le=2, description="Indicative. Dissolved oxygen.")
    uv_energy_kj_l: float = Field(
        default=13.4, ge=0, le=1e5, description="Indicative. The UV that a batch needs; 0 if it is not known."
    )
    uv_energy_toc_mg_l: float = Field(default=100.0, gt=0, description="The initial TOC that this energy is for.")
    uv_energy_mineralisation_pct: float = Field(default=75.0, gt=0, lt=100, description="The target that it is for.")
    is_indicative: bool = Field(default=True, description="false once the set has been fitted to your own water.")
    pilot: dict[PilotCondition, Annotated[list[float], Field(min_length=2, max_length=2)]] = Field(
        default={}, description="The lowest and highest of each condition in the runs that it was fitted to."
    )

    @property
    def kinetics(self) -> Kinetics:
        steps = RateConstants(*(getattr(self, f"k_{step}") for step in RateConstants._fields))
        return Kinetics(steps, *(getattr(self, name) for name in Kinetics._fields[1:]))


class Plant(OnCollector):
    built_in: ClassVar = BUILT_IN["plants"]

    demand_m3_day: float = Field(gt=0, le=1e7, description="The water to treat each day.")
    process: Literal["photo_fenton", "uv_energy"] = Field(
        default="photo_fenton", description="The model of a batch: photo_fenton or uv_energy."
    )
    parameters: str = Field(default=STARTING, description="A [parameters.NAME], or a set from `tilthouse calibrate`.")
    uv_energy_kj_l: float | None = Field(
        default=None,
        gt=0,
        le=1e5,
        examples=[13.4],
        description="For uv_energy: your own figure, in place of the set's.",
    )
    toc_mg_l: float = Field(default=100.0, ge=0.1, le=20_000, description="Total organic carbon of the inflow.")
    mineralisation_pct: float = Field(default=75.0, ge=1, le=99.9, description="The share of it to remove, in %.")
    peroxide_mmol_l: float = Field(default=45.0, ge=0.01, le=5000, description="Indicative. H₂O₂ dose; 34 mg a mmol.")
    iron_mmol_l: float = Field(default=0.2, ge=0.001, le=20, description="Indicative. Iron dose; 55.8 mg a mmol.")
    lit_area_m2_m3: float = Field(
        default=80.0, ge=0.1, le=2000, description="Indicative. Collector area per m³ in the reactor and its tank."
    )
    operating_hours: SolarHours = Field(default=[0.0, 24.0], description="From and to, in mean solar time.")
    turnaround_h: float = Field(default=0.0, ge=0, le=24, description="Time to drain and refill between batches.")
    reactor_m3: float | None = Field(
        default=None, gt=0, le=1e8, examples=[14.1], description="A given volume, for the sizing `fixed`."
    )
    design: Design | None = Field(
        default=None,
        examples=["horizontal"],
        description="The only design to recommend, such as horizontal for a raceway.",
    )
    max_oversize: float = Field(
        default=10.0,
        ge=1,
        description="Sizing for the worst month is recommended up to this many times the yearly size.",
    )

    @model_validator(mode="after")
    def _energy_is_used(self) -> Self:
        if self.uv_energy_kj_l is not None and self.process != "uv_energy":
            raise ValueError('uv_energy_kj_l has no effect without process = "uv_energy"')
        return self

    @property
    def batch(self) -> Batch:
        return Batch(*(getattr(self, name) for name in Batch._fields))

    def check_collector(self, collectors: dict[str, Collector]) -> None:
        super().check_collector(collectors)
        if self.collector and self.design == "horizontal" and collectors[self.collector].tilt_deg[0] > 0:
            raise ValueError(f"the design is horizontal, but the collector {self.collector} cannot lie flat")

    def check_against(self, sets: dict[str, Parameters]) -> None:
        """Refuse a parameter set that does not exist, or whose UV energy is for other water or another target."""
        if (chosen := sets.get(self.parameters)) is None:
            raise ValueError(f"there is no parameter set {self.parameters!r}; there are {', '.join(sets)}")
        if self.process != "uv_energy" or self.uv_energy_kj_l is not None:
            return
        if not chosen.uv_energy_kj_l:
            raise ValueError(f"the set {self.parameters} has no UV energy. Give the plant its own uv_energy_kj_l")
        toc, target = chosen.uv_energy_toc_mg_l, chosen.uv_energy_mineralisation_pct
        if abs(self.toc_mg_l / toc - 1) > 0.1 or abs(self.mineralisation_pct - target) > 1:
            raise ValueError(
                f"the UV energy of the set {self.parameters} is for {target:g} % of {toc:g} mg/L of TOC. Set the same "
                "mineralisation_pct and toc_mg_l, or give the plant its own uv_energy_kj_l"
            )


class Sodis(AtSites):
    """The built-in dose is the one attributed to Wegelin et al. 1994, which could not be checked."""

    built_in: ClassVar = BUILT_IN["sodis"]

    waveband_nm: Annotated[list[float], span(280, 4000)] = Field(
        description="The waveband that the dose is stated in; [280, 4000] is all sunlight."
    )
    dose_wh_m2: float = Field(gt=0, le=1e6, description="Indicative. The dose that the exposure rule asks for.")
    log_reduction: float = Field(default=3.0, gt=0, le=12, description="Indicative. What that dose stands for.")
    thermal_from_c: float = Field(default=45.0, ge=0, le=100, description="Indicative. Warmer water needs less dose.")
    thermal_full_c: float = Field(default=50.0, ge=0, le=100, description="Indicative. Beyond it, heat adds no more.")
    thermal_factor: float = Field(default=3.0, ge=1, le=100, description="Indicative. What a dose counts for there.")
    water_depth_m: float = Field(default=0.08, ge=0.001, le=5, description="Indicative. Water per sunlit area.")
    absorptance: float = Field(default=0.5, ge=0, le=1, description="Indicative. Sunlight that heats the water.")
    heat_loss_w_m2_k: float = Field(default=25.0, ge=1, le=500, description="Indicative. Per sunlit area.")
    exposure_hours: SolarHours = Field(default=[0.0, 24.0], description="From and to, in mean solar time.")
    required_days_pct: float = Field(
        default=90.0, gt=0, le=100, description="The share of days that must have enough, for the rule to be met."
    )
    is_indicative: bool = Field(default=True, description="false once the set rests on your own tests.")

    @model_validator(mode="after")
    def _heat_rises(self) -> Self:
        if self.thermal_full_c <= self.thermal_from_c:
            raise ValueError("thermal_full_c must be above thermal_from_c")
        if self.waveband_nm[1] - self.waveband_nm[0] < 10 or self.waveband_nm[1] < 310:
            raise ValueError("waveband_nm must be at least 10 nm wide, and reach 310 nm")
        return self
