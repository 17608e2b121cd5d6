"""Treatment plants."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from tiltcore.deferred import Deferred
from warehouse.settings.collectors import Collector
from warehouse.settings.reactors import Reactor
from warehouse.settings.section import BUILT_IN, SolarHours
from warehouse.settings.treatment import STARTING, Parameters

if TYPE_CHECKING:
    from tiltcore.water import photo_fenton
else:
    photo_fenton = Deferred("tiltcore.water.photo_fenton")

EXAMPLE_PLANT = "paracetamol"
LEAST_COST = "least_cost"
# Removing traces of a compound takes far less than mineralising all the carbon.
_FIRST_ORDER_DOSES = {"peroxide_mmol_l": 1.47, "iron_mmol_l": 0.1}

Design = Literal[
    "horizontal", "latitude", "annual", "winter", "worst_month", "seasonal", "monthly", "smallest_reactor", "least_cost"
]


def _demand(given: Any) -> Any:
    values = given if isinstance(given, list) and len(given) == 12 else [given]
    if not all(type(value) in (int, float) and 0 <= value <= 1e7 for value in values) or not any(values):
        raise ValueError("It takes a number over 0 and up to 10 million, or twelve such, of which some may be 0")
    return given


class Plant(Reactor):
    built_in: ClassVar = BUILT_IN["plants"]

    demand_m3_day: Annotated[float | list[float], BeforeValidator(_demand)] = Field(
        description="The water to treat each day: one value, or twelve from January on, which may include 0."
    )
    process: Literal["photo_fenton", "uv_energy", "first_order"] = Field(
        default="photo_fenton", description="The model of treatment: photo_fenton, uv_energy or first_order."
    )
    flow: Literal["batch", "continuous"] = Field(
        default="batch", description="batch, or continuous: a raceway is then a stirred tank, and the others plug flow."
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
    removal_pct: float = Field(
        default=80.0, ge=1, le=99.999999, description="For first_order: the share to remove, in %; 99.9 is 3 log."
    )
    absorbance_per_cm: float | None = Field(
        default=None,
        ge=0,
        le=100,
        examples=[0.02],
        description="With `reactor`: the water's own absorbance near 350 nm. Unset, that of the parameter set.",
    )
    peroxide_mmol_l: float = Field(
        default=45.0,
        ge=0.01,
        le=5000,
        description="Indicative. H₂O₂ dose; 34 mg a mmol. For first_order, 1.47 unless set.",
    )
    iron_mmol_l: float = Field(
        default=0.2,
        ge=0.001,
        le=20,
        description="Indicative. Iron dose; 55.8 mg a mmol. For first_order, 0.1 unless set.",
    )
    acid_kg_m3: float = Field(default=0.25, ge=0, le=100, description="Indicative. Acid dose, for the cost alone.")
    alkali_kg_m3: float = Field(default=0.1, ge=0, le=100, description="Indicative. Alkali dose, for the cost alone.")
    peroxide_doses: int = Field(default=1, ge=1, le=10, description="The equal steps that the peroxide is dosed in.")
    iron_doses: int = Field(default=1, ge=1, le=10, description="The equal steps that the iron is dosed in.")
    absorptance: float = Field(
        default=0.5, ge=0, le=1, description="Indicative. With `reactor`: the share of sunlight that heats the water."
    )
    heat_loss_w_m2_k: float | None = Field(
        default=None,
        ge=1,
        le=500,
        examples=[25.0],
        description="Indicative. With `reactor`: per m² of collector. Unset, 25 over the concentration ratio, or 40 "
        "for a raceway.",
    )
    operating_hours: SolarHours = Field(default=[0.0, 24.0], description="From and to, in mean solar time.")
    turnaround_h: float = Field(default=0.0, ge=0, le=24, description="Time to drain and refill between batches.")
    reactor_m3: float | None = Field(
        default=None, gt=0, le=1e8, examples=[14.1], description="A given volume, for the sizing `fixed`."
    )
    design: Design | None = Field(
        default=None,
        examples=["horizontal"],
        description="The only design to recommend, such as horizontal.",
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
    def monthly_demand_m3_day(self) -> list[float]:
        """From January to December."""
        return self.demand_m3_day if isinstance(self.demand_m3_day, list) else [self.demand_m3_day] * 12

    @model_validator(mode="after")
    def _flow_is_defined(self) -> Self:
        if self.flow == "continuous" and self.reactor is None:
            raise ValueError(
                'continuous flow needs a reactor: "raceway" for a stirred pond, or "cpc" or "flat" for plug flow'
            )
        if self.is_stirred_tank and self.process == "uv_energy":
            raise ValueError(
                "a batch's UV energy does not say what a stirred pond achieves in continuous flow. Set "
                'flow = "batch", or use the process photo_fenton or first_order'
            )
        return self

    @model_validator(mode="after")
    def _doses_suit_the_process(self) -> Self:
        if self.process == "first_order":
            # Past the frozen model, and still not among the keys that were set.
            vars(self).update(
                {key: dose for key, dose in _FIRST_ORDER_DOSES.items() if key not in self.model_fields_set}
            )
        return self

    @property
    def is_stirred_tank(self) -> bool:
        return self.flow == "continuous" and self.reactor == "raceway"

    @property
    def pause_h(self) -> float:
        """The turnaround, of which continuous flow has none."""
        return self.turnaround_h if self.flow == "batch" else 0.0

    @property
    def batch(self) -> "photo_fenton.Batch":
        return photo_fenton.Batch(self.toc_mg_l, self.peroxide_mmol_l, self.iron_mmol_l, self.aperture_m2_m3)

    def check_collector(self, collectors: dict[str, Collector]) -> None:
        super().check_collector(collectors)
        if self.design == "horizontal" and (self.tracker or self.fixed_tilt_deg):
            other = "tracker" if self.tracker else "tilt_deg"
            raise ValueError(f"the design is horizontal, but it has a {other}. Leave out one of them")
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
