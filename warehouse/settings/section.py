"""What all sections of the settings share."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

from warehouse.names import ID_PATTERN
from warehouse.package_data import packaged_toml

BUILT_IN = packaged_toml("warehouse.settings", "built_in")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    def content(self) -> str:
        """A text that changes with anything that results can follow from."""
        return self.model_dump_json()


class Named(Section):
    """A section of which there can be many, as [plants.NAME]."""

    built_in: ClassVar[dict[str, dict[str, Any]]] = {}
    """Those that exist without being declared. Declaring one changes only the keys given."""

    @classmethod
    def defaults(cls) -> dict[str, Self]:
        return {name: cls(**keys) for name, keys in cls.built_in.items()}

    @classmethod
    def with_built_in(cls, declared: Any) -> Any:
        """The declared sections laid over the built-in ones."""
        return overlay(cls.built_in, declared)


def overlay(under: dict[str, dict[str, Any]], over: Any) -> Any:
    """Named sections, key by key. What is not shaped as such is left for validation to refuse."""
    if not isinstance(over, dict):
        return over
    return under | {name: under.get(name, {}) | keys if isinstance(keys, dict) else keys for name, keys in over.items()}


def span(low: float, high: float) -> Any:
    """What marks a list as two rising numbers within limits."""

    def check(ends: list[float]) -> list[float]:
        if len(ends) != 2 or not low <= ends[0] < ends[1] <= high:
            raise ValueError(f"It takes two rising numbers from {low:g} to {high:g}")
        return ends

    return AfterValidator(check)


Name = Annotated[str, StringConstraints(pattern=f"^{ID_PATTERN}$")]
SolarHours = Annotated[list[float], span(0, 24)]


class AtSites(Named):
    """Something that is worked out for each site."""

    enabled: bool = Field(default=True, description="false switches it off.")
    sites: list[str] | None = Field(
        default=None, examples=[["my_site"]], description="Where it runs. Unset, everywhere."
    )

    def runs_at(self, site_id: str) -> bool:
        return self.enabled and (self.sites is None or site_id in self.sites)
