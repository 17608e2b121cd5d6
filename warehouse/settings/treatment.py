"""The parameter sets of treatment processes."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import Field

from tiltcore.deferred import Deferred
from warehouse.settings.section import BUILT_IN, Named

if TYPE_CHECKING:
    from tiltcore.water import absorption, first_order, photo_fenton
else:
    absorption = Deferred("tiltcore.water.absorption")
    first_order = Deferred("tiltcore.water.first_order")
    photo_fenton = Deferred("tiltcore.water.photo_fenton")

STARTING = "starting"
STARTING_IRON_MMOL_L = 0.2
STARTING_WARMING_C = 6.0
"""The starting rate scale was set at the air's temperature, in a CPC whose water is about this much warmer."""

PilotCondition = Literal[
    "toc_mg_l",
    "peroxide_mmol_l",
    "iron_mmol_l",
    "lit_area_m2_m3",
    "temp_c",
    "uv_w_m2",
    "mineralisation_pct",
    "removal_pct",
]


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
    peroxide_efficiency: float = Field(
        default=1.0, ge=0.01, le=100, description="Indicative. It divides the rates of scavenging and recombination."
    )
    oxygen_transfer_per_h: float = Field(default=2.7, ge=0, le=1000, description="Indicative. Exchange with the air.")
    oxygen_saturation_mmol_l: float = Field(default=0.25, ge=0, le=2, description="Indicative. Dissolved oxygen.")
    uv_energy_kj_l: float = Field(
        default=13.4, ge=0, le=1e5, description="Indicative. The UV that a batch needs; 0 if it is not known."
    )
    uv_energy_toc_mg_l: float = Field(default=100.0, gt=0, description="The initial TOC that this energy is for.")
    uv_energy_mineralisation_pct: float = Field(default=75.0, gt=0, lt=100, description="The target that it is for.")
    first_order_max_per_h: float = _constant(10.0, "For first_order: the rate constant in saturating UV, at 25 °C")
    first_order_half_w_m3: float = _constant(100.0, "For first_order: the UV absorbed by iron that gives half of it")
    iron_absorptivity_l_mmol_cm: float = _constant(0.26, "The UV absorbance of 1 mmol/L of iron over 1 cm")
    absorbance_per_cm: float = Field(
        default=0.02, ge=0, le=100, description="Indicative. The UV absorbance of the pilot's water, without iron."
    )
    light_path_m: float = Field(
        default=0.0393, ge=0.001, le=5, description="The pilot's: its depth, or 0.785 of its tubes' diameter."
    )
    dark_volume_pct: float = Field(
        default=0.0, ge=0, le=99, description="For first_order: the share of the pilot's water in tanks and pipes."
    )
    optical_efficiency: float = Field(
        default=0.81, gt=0, le=1, description="Indicative. The share of the UV on the pilot that reaches its water."
    )
    iron_mmol_l: float | None = Field(
        default=None,
        ge=0.001,
        le=20,
        examples=[STARTING_IRON_MMOL_L],
        description="The pilot's iron. Unset, the middle of its range in `pilot`, or else 0.2.",
    )
    warming_c: float | None = Field(
        default=None,
        ge=0,
        le=50,
        examples=[0.0],
        description="How far the water was above the temperature that rate_scale was set at. Unset, 0 with `pilot`, "
        f"or else {STARTING_WARMING_C:g}.",
    )
    is_indicative: bool = Field(default=True, description="false once the set has been fitted to your own water.")
    pilot: dict[PilotCondition, Annotated[list[float], Field(min_length=2, max_length=2)]] = Field(
        default={}, description="The lowest and highest of each condition in the runs that it was fitted to."
    )
    fitted_process: Literal["photo_fenton", "first_order"] = Field(
        default="photo_fenton", description="The process of those runs."
    )
    judged_runs: int = Field(default=0, ge=0, description="The runs that the fit was judged on, each left out of it.")
    judged_target_pct: float | None = Field(
        default=None, gt=0, lt=100, examples=[75.0], description="The share removed at which it was judged."
    )
    time_error_pct: float | None = Field(
        default=None, ge=0, le=1000, examples=[8.0], description="The RMS error of their time to that target."
    )
    uv_energy_error_pct: float | None = Field(
        default=None, ge=0, le=1000, examples=[8.0], description="The same of their UV energy, for uv_energy."
    )
    indicative_cause: str | None = Field(
        default=None, max_length=1000, examples=["one run cannot be judged"], description="Why the fit is indicative."
    )

    @property
    def kinetics(self) -> "photo_fenton.Kinetics":
        steps = photo_fenton.RateConstants(*(getattr(self, f"k_{step}") for step in photo_fenton.RateConstants._fields))
        return photo_fenton.Kinetics(steps, *(getattr(self, name) for name in photo_fenton.Kinetics._fields[1:]))

    @property
    def water_kinetics(self) -> "photo_fenton.Kinetics":
        """For the water's own temperature. Warming that the rate scale already holds must not be counted again."""
        warming_c = self.warming_c
        if warming_c is None:
            warming_c = 0 if self.pilot else STARTING_WARMING_C
        faster = float(photo_fenton.arrhenius(self.activation_energy_kj_mol, photo_fenton.REFERENCE_TEMP_C + warming_c))
        return self.kinetics._replace(rate_scale=self.rate_scale / faster)

    @property
    def rate_law(self) -> "first_order.RateLaw":
        return first_order.RateLaw(
            self.first_order_max_per_h, self.first_order_half_w_m3, self.activation_energy_kj_mol
        )

    @property
    def absorber(self) -> "absorption.Absorber":
        """The lit water of the reactor that the constants hold for."""
        low, high = self.pilot.get("iron_mmol_l", [STARTING_IRON_MMOL_L] * 2)
        iron_mmol_l = self.iron_mmol_l or (low + high) / 2
        return absorption.Absorber(
            self.light_path_m, iron_mmol_l, self.iron_absorptivity_l_mmol_cm, self.absorbance_per_cm
        )
