"""PV systems, and their soiling."""

from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from tiltcore.deferred import Deferred
from warehouse.language.stored import coded, or_joined
from warehouse.settings.collectors import OnCollector
from warehouse.settings.resource import SkyModel
from warehouse.settings.section import BUILT_IN, Section

if TYPE_CHECKING:
    from tiltcore.pv import power
else:
    power = Deferred("tiltcore.pv.power")

# Sandia's a, b and ΔT (King et al. 2004). Those of an open rack are the defaults of their own keys.
_ON_A_ROOF = {"close_mount": (-2.98, -0.0471, 1.0), "insulated_back": (-2.81, -0.0455, 0.0)}
_SANDIA_KEYS = ("sandia_a", "sandia_b", "sandia_delta_c")
_OF_A_PLANE = ("tilt_deg", "azimuth_deg", "collector")
_OF_ONE_AXIS = ("max_angle_deg", "backtracking")
_NOT_FOR_MOUNT = {
    "fixed": _OF_ONE_AXIS,
    "east_west": (*_OF_ONE_AXIS, "collector", "planes", "bifaciality"),
    "single_axis": (*_OF_A_PLANE, "planes"),
    "two_axis": (*_OF_A_PLANE, *_OF_ONE_AXIS, "planes"),
}
_NOT_FOR_CPV = (
    *_NOT_FOR_MOUNT["two_axis"],
    *("ground_coverage_ratio", "area_m2", "bifaciality", "albedo", "shading_partitions", "racking"),
)


class RefusedKeysError(ValueError):
    """Keys that a system's other keys leave without a meaning."""

    def __init__(self, reason: str, keys: list[str]) -> None:
        super().__init__(coded("keys_refused", "{reason}, so it takes no {keys}", reason=reason, keys=or_joined(keys)))
        self.keys = keys


class SubArray(Section):
    """One of several planes on an inverter."""

    rated_kwp: float = Field(gt=0, le=1e7)
    tilt_deg: float = Field(ge=0, le=90)
    azimuth_deg: float = Field(ge=0, le=360)

    @model_validator(mode="before")
    @classmethod
    def _has_its_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict | cls) or dict(given).keys() != cls.model_fields.keys():
            raise ValueError("each plane is written as {rated_kwp = 3, tilt_deg = 20, azimuth_deg = 90}")
        return given


class System(OnCollector):
    built_in: ClassVar = BUILT_IN["systems"]

    rated_kwp: float | None = Field(
        default=None, gt=0, le=1e7, examples=[5], description="DC power at standard test conditions."
    )
    area_m2: float | None = Field(
        default=None, gt=0, le=1e8, examples=[1000], description="The roof or plot that it fills, in place of a rating."
    )
    module_efficiency_pct: float = Field(default=21.0, ge=3, le=50, description="With area_m2, it gives the rating.")
    technology: Literal["monosi", "multisi", "asi", "cdte", "cigs", "perovskite", "neutral", "cpv"] = Field(
        default="monosi",
        description="monosi, multisi, asi, cdte, cigs, perovskite, neutral (no spectral factor) or cpv.",
    )
    tilt_deg: float | None = Field(default=None, ge=0, le=90, examples=[32], description="Unset, the site's optimum.")
    azimuth_deg: float | None = Field(
        default=None, ge=0, le=360, examples=[350], description="Clockwise from north. Unset, towards the equator."
    )
    planes: list[SubArray] | None = Field(
        default=None,
        min_length=1,
        max_length=24,
        examples=[[{"rated_kwp": 3, "tilt_deg": 20, "azimuth_deg": 90}]],
        description="Several planes on one inverter, in place of a rating and a plane.",
    )
    mount: Literal["fixed", "east_west", "single_axis", "two_axis"] = Field(
        default="fixed", description="fixed, east_west (back-to-back rows), single_axis or two_axis."
    )
    ground_coverage_ratio: float | None = Field(
        default=None,
        ge=0,
        le=1,
        examples=[0.4],
        description="The modules' area over the ground's. Unset, one row; 0.9 for east_west; [tracker]'s for one axis.",
    )
    max_angle_deg: float | None = Field(
        default=None, gt=0, le=90, examples=[55], description="How far single_axis turns. Unset, that of [tracker]."
    )
    backtracking: bool = Field(default=True, description="Whether single_axis turns back, so as to shade no row.")
    bifaciality: float = Field(default=0.0, ge=0, le=1, description="The rear's efficiency over the front's, 0 to 1.")
    rear_loss_pct: float = Field(
        default=2.0, ge=0, le=50, description="Indicative. Rear irradiance lost to the structure and to uneven light."
    )
    albedo: float | None = Field(
        default=None, ge=0, le=1, examples=[0.5], description="Of the ground or roof under it. Unset, the site's."
    )
    height_m: float | None = Field(
        default=None, ge=0, le=20, examples=[1], description="Of bifacial modules' lowest edge, above the ground."
    )
    row_width_m: float = Field(default=2.0, ge=0.3, le=20, description="A row's width, from its low edge to its high.")
    shading_partitions: int = Field(
        default=0,
        ge=0,
        le=24,
        description="Indicative. Strips of a row that a shadow switches off one by one; 0 for no electrical loss.",
    )
    cell_width_m: float = Field(
        default=0.16, ge=0.01, le=0.3, description="Indicative. The width of shadow that switches a strip off."
    )
    objective: Literal["irradiation", "energy", "worst_month", "value", "self_consumption"] = Field(
        default="irradiation",
        description="What its plane maximises: irradiation, energy, worst_month, value or self_consumption.",
    )
    tariff: str | None = Field(default=None, examples=["utility"], description="The [tariffs.NAME] that it earns by.")
    load: str | None = Field(default=None, examples=["shop"], description="The [load_profiles.NAME] that it supplies.")
    sky_model: SkyModel | None = Field(default=None, examples=["perez"], description="Unset, the dataset's default.")
    temp_coefficient_pct_c: float | None = Field(
        default=None,
        ge=-1,
        le=0,
        examples=[-0.12],
        description="Power per °C. Unset, -0.37, or an indicative -0.12 for cpv.",
    )
    racking: Literal["open_rack", "close_mount", "insulated_back"] = Field(
        default="open_rack", description="For cell temperature: open_rack, close_mount (on a roof) or insulated_back."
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
    headline: bool = Field(default=False, description="true makes it the system of site_summary, where it runs.")

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.is_cpv:
            self._refuse(_NOT_FOR_CPV, coded("", "a concentrator tracks the sun alone, and uses only the beam"))
            if self.mount in ("east_west", "single_axis"):
                raise ValueError("a concentrator tracks the sun on two axes; remove mount")
        self._refuse(_NOT_FOR_MOUNT[self.mount], coded("", 'its mount is "{mount}"', mount=self.mount))
        if self.planes:
            self._refuse(
                (*_OF_A_PLANE, "rated_kwp", "area_m2"), coded("", "each of its planes has its own rating and angles")
            )
        if self.collector:
            there = coded(
                "",
                "it takes its plane from [collectors.{name}]; give tilt, azimuth and rows there",
                name=self.collector,
            )
            self._refuse(("tilt_deg", "azimuth_deg", "ground_coverage_ratio"), there)
        if self.azimuth_deg is not None and self.tilt_deg is None and self.mount == "fixed" and not self.is_searched:
            raise ValueError('azimuth_deg needs a tilt_deg, or an objective such as "energy" to choose one')
        if self.mount == "two_axis" and (self.ground_coverage_ratio or 0) > 0.5:
            raise ValueError("two-axis trackers would collide; give a ground_coverage_ratio of at most 0.5")
        if not self.bifaciality:
            self._refuse(("height_m", "rear_loss_pct"), coded("", "without bifaciality, its rear makes no power"))
        if self.racking in _ON_A_ROOF:
            self._refuse(
                ("bifaciality",),
                coded("", 'with racking = "{racking}", no light reaches its rear', racking=self.racking),
            )
            self._refuse(
                _SANDIA_KEYS,
                coded("", 'racking = "{racking}" sets the three constants of cell temperature', racking=self.racking),
            )
        return self

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if not (self.rated_kwp or self.area_m2 or self.planes):
            raise ValueError("rated_kwp is required; or give area_m2, the roof or plot that it fills")
        if self.area_m2:
            self._refuse(("rated_kwp",), coded("", "area_m2 and the modules' efficiency give its rating"))
            is_lone = self.ground_coverage_ratio == 0 or (self.mount, self.ground_coverage_ratio) == ("two_axis", None)
            if self.is_tracker and is_lone:
                raise ValueError("trackers need a ground_coverage_ratio above 0 to fill area_m2")
        return self

    @model_validator(mode="after")
    def _objective_has_its_inputs(self) -> Self:
        if self.objective == "value" and not self.tariff:
            raise ValueError('objective = "value" needs a tariff: the name of a section [tariffs.NAME]')
        if self.objective == "self_consumption" and not self.load:
            raise ValueError('objective = "self_consumption" needs a load: the name of a section [load_profiles.NAME]')
        return self

    def _refuse(self, keys: tuple[str, ...], reason: str) -> None:
        """A key at its default contradicts nothing: the settings' template lists them all."""
        if given := [key for key in keys if getattr(self, key) != System.model_fields[key].default]:
            raise RefusedKeysError(reason, given)

    @property
    def is_tracker(self) -> bool:
        return self.is_cpv or self.mount in ("single_axis", "two_axis")

    @property
    def backtracks(self) -> bool:
        return self.mount == "single_axis" and self.backtracking

    @property
    def has_one_tilt(self) -> bool:
        """False for a tracker and for several planes, which have no tilt to choose or to show."""
        return not (self.is_tracker or self.planes)

    @property
    def is_searched(self) -> bool:
        """Whether an objective other than irradiation chooses the angles that it leaves open."""
        return self.has_one_tilt and self.objective != "irradiation"

    @property
    def needs_tilt_of_rows(self) -> bool:
        return (
            self.mount == "fixed" and self.has_one_tilt and self.tilt_deg is None and bool(self.ground_coverage_ratio)
        )

    @property
    def has_one_plane(self) -> bool:
        """Whether one sensor can measure the irradiance on all of its flat modules."""
        return not (self.is_cpv or self.planes or self.mount == "east_west")

    @property
    def follows_from_its_plane(self) -> bool:
        """Whether that sensor says all about its power. It sees neither a rear nor the edge of a shadow."""
        return self.has_one_plane and not (self.bifaciality or self.shading_partitions)

    @property
    def is_cpv(self) -> bool:
        return self.technology == "cpv"

    @property
    def has_unverified_constants(self) -> bool:
        """True for a concentrator that leaves any thermal constant at its default."""
        thermal = {"temp_coefficient_pct_c", "cpv_heating_c_w_m2", "cpv_cooling_c_m_s"}
        return self.is_cpv and not thermal <= self.model_fields_set

    @property
    def module(self) -> "power.Module | power.Concentrator":
        given = self.temp_coefficient_pct_c
        per_degree = (-0.12 if self.is_cpv else -0.37) if given is None else given
        if self.is_cpv:
            return power.Concentrator(per_degree, *(getattr(self, name) for name in power.Concentrator._fields[1:]))
        spectral_type = None if self.technology == "neutral" else self.technology
        a, b, delta_c = _ON_A_ROOF.get(self.racking, (self.sandia_a, self.sandia_b, self.sandia_delta_c))
        rear_weight = self.bifaciality * (1 - self.rear_loss_pct / 100)
        return power.Module(spectral_type, per_degree, a, b, delta_c, self.angular_loss, rear_weight)

    @property
    def electrics(self) -> "power.Electrics":
        return power.Electrics(*(getattr(self, name) for name in power.Electrics._fields))


def headline_system(systems: dict[str, System]) -> str:
    """The one that stands for a site: one that says so, else the user's own, else an example; the first by name."""
    examples = list(System.built_in)

    def rank(name: str) -> tuple[bool, int, str]:
        return not systems[name].headline, examples.index(name) if name in examples else -1, name

    return min(systems, key=rank)


class Soiling(Section):
    cleaning_interval_days: int = Field(default=30, ge=1, le=365, description="Days between washes.")
    cleaning_rain_mm: float = Field(default=5.0, gt=0, le=200, description="Indicative. A day's rain that cleans.")
    flat_rain_cleaning_pct: float = Field(
        default=100.0,
        ge=0,
        le=100,
        description="Indicative. Soiling that such rain removes from a flat panel; under 100, steep ones clean better.",
    )
    full_rain_cleaning_tilt_deg: float = Field(
        default=30.0, gt=0, le=90, description="Indicative. The tilt from which it removes all."
    )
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
