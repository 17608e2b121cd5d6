"""What building and running a treatment plant costs."""

from collections.abc import Collection, Iterator
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from warehouse.language.stored import coded
from warehouse.settings.section import Section

# The placeholders are so rough that these currencies count as equal.
_LIKE_EUR = ("EUR", "USD", "€", "US$")
_UNLIKELY_FACTOR = 15


def _short(currency: str) -> str:
    if not (0 < len(currency.strip()) <= 12 and currency.isprintable()):
        raise ValueError('It takes a code of up to 12 characters, such as "CLP"')
    return currency.strip()


Currency = Annotated[str, AfterValidator(_short)]


def _price(placeholder_eur: float, description: str) -> Any:
    """Unset is not the same as the placeholder's value: results say which prices are the user's."""
    return Field(
        default=None, ge=0, le=1e12, examples=[placeholder_eur], description=f"Indicative placeholder. {description}."
    )


def _rate(placeholder: float, most: float, description: str, least: float = 0) -> Any:
    return Field(default=None, ge=least, le=most, examples=[placeholder], description=f"Indicative. {description}.")


class Prices(Section):
    """The placeholders are round figures in euros, and have no source."""

    currency: Currency = Field(
        default="EUR", description="Of all prices. Other than EUR or USD, give units_per_eur too."
    )
    units_per_eur: float | None = Field(
        default=None, gt=0, le=1e9, examples=[1.0], description="Converts the placeholders to your currency."
    )
    discount_rate_pct: float | None = _rate(8.0, 100, "A year, over inflation")
    lifetime_years: float | None = _rate(20.0, 100, "Of the whole plant", least=1)
    cpc_per_m2: float | None = _price(350.0, "CPC collectors with their pipes, by aperture")
    flat_per_m2: float | None = _price(150.0, "Flat reactors")
    raceway_per_m2: float | None = _price(10.0, "Lined ponds")
    mounting_per_m2: float | None = _price(20.0, "A level frame")
    tilting_per_m2: float | None = _price(40.0, "Added to the frame, times the sine of its steepest tilt")
    adjustable_per_m2: float | None = _price(15.0, "Added to a frame that is re-tilted")
    single_axis_per_m2: float | None = _price(100.0, "A tracker, in place of the frame")
    two_axis_per_m2: float | None = _price(200.0, "The same, with two axes")
    land_per_m2: float | None = _price(5.0, "Levelled ground")
    tank_per_m3: float | None = _price(150.0, "Tanks")
    pump_per_kw: float | None = _price(1000.0, "Pumps or paddle wheels")
    electricity_per_kwh: float | None = _price(0.15, "Electricity")
    peroxide_per_kg: float | None = _price(1.0, "As pure H₂O₂: twice the price of a 50 % solution")
    iron_per_kg: float | None = _price(3.0, "As iron: five times the price of FeSO₄·7H₂O")
    acid_per_kg: float | None = _price(0.2, "Acid")
    alkali_per_kg: float | None = _price(0.5, "Alkali")
    sludge_per_kg: float | None = _price(0.15, "Disposal of wet sludge")
    labour_per_h: float | None = _price(15.0, "An operator")
    maintenance_pct: float | None = _rate(2.0, 100, "A year, of the capital cost without land")
    pump_w_m2: float | None = _rate(5.0, 1000, "Pumping power for cpc and flat, by collector area")
    paddle_w_m2: float | None = _rate(0.5, 1000, "The same for a raceway")
    night_inflow_h: float | None = _rate(12.0, 24, "Hours of the inflow that wait in a tank for the sun")
    sludge_kg_kg: float | None = _rate(10.0, 1000, "Wet sludge for each kg of iron")
    labour_h_day: float | None = _rate(1.0, 1000, "Work on each day with demand")
    cleaning_h_m2: float | None = _rate(0.05, 100, "Work in a year, by collector area")
    retilting_h_m2: float | None = _rate(0.01, 100, "Work for each change of tilt, by collector area")

    @model_validator(mode="after")
    def _currencies_are_not_mixed(self) -> Self:
        missing = [key for key in self.placeholders if key in PRICE_KEYS]
        if missing and self.currency.upper() not in _LIKE_EUR and self.units_per_eur is None:
            raise ValueError(
                f"the currency is {self.currency}, but the prices left out are placeholders in EUR. Add units_per_eur, "
                f"the {self.currency} that one EUR buys, or give {', '.join(missing)}"
            )
        if self.currency.upper() in ("EUR", "€") and self.units_per_eur not in (None, 1):
            raise ValueError('units_per_eur is given, but the currency is EUR. Name yours, as in currency = "CLP"')
        return self

    def _placeholder(self, key: str) -> float:
        return _PLACEHOLDERS[key] * ((self.units_per_eur or 1) if key in PRICE_KEYS else 1)

    @property
    def placeholders(self) -> dict[str, float]:
        """What stands in for each number that the user has not given. Prices are in the currency."""
        return {key: self._placeholder(key) for key in _PLACEHOLDERS if getattr(self, key) is None}

    @property
    def in_force(self) -> dict[str, float]:
        """Every price and rate, given or not."""
        return {key: getattr(self, key) for key in _PLACEHOLDERS} | self.placeholders

    def signs_of_another_currency(self, keys: Collection[str]) -> Iterator[str]:
        """A warning if the given prices among `keys` are all far above their placeholders, as pesos are above euros."""
        factors = {key: getattr(self, key) / self._placeholder(key) for key in keys if getattr(self, key)}
        if factors and min(factors.values()) >= _UNLIKELY_FACTOR:
            key = next(iter(factors))
            yield coded(
                "another_currency",
                "{key} is {factor:,.0f} times its placeholder, so check currency (now {currency}) and "
                "units_per_eur, or two currencies are added up",
                key=key,
                factor=factors[key],
                currency=self.currency,
            )


_PLACEHOLDERS: dict[str, float] = {
    key: field.examples[0] for key, field in Prices.model_fields.items() if field.examples and key != "units_per_eur"
}
PRICE_KEYS = tuple(key for key in _PLACEHOLDERS if "_per_" in key)
"""The keys that are amounts of money. The others are rates."""
