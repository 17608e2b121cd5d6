"""Rules of thumb for the yearly tilt towards the equator [°]. They are comparisons, never the answer."""

from collections.abc import Callable
from typing import NamedTuple

from numpy.polynomial.polynomial import polyval

from tiltcore.location import Location


class Rule(NamedTuple):
    tilt_deg: Callable[[Location], float]
    holds_at: Callable[[Location], bool] = lambda _: True
    caveat: str = ""
    """What to say where it does not hold."""


def _jacobson_jadhav(place: Location) -> float:
    """Source: Jacobson and Jadhav 2018, Solar Energy 169."""
    north, south = (1.3793, 1.2011, -0.014404, 0.000080509), (-0.41657, 1.4216, 0.024051, 0.00021828)
    return abs(float(polyval(place.latitude_deg, north if place.latitude_deg >= 0 else south)))


def _gomes(place: Location) -> float:
    """Equation 4 of Gomes et al. 2023. It suits Rio only because its longitude is about twice its latitude."""
    return abs(2 * place.latitude_deg + place.longitude_deg) / 3


def _is_in_rio(place: Location) -> bool:
    return -23.1 <= place.latitude_deg <= -22.7 and -43.8 <= place.longitude_deg <= -43.1


def _up_to_vertical(tilt_deg: Callable[[Location], float]) -> Rule:
    return Rule(tilt_deg, lambda place: tilt_deg(place) <= 90, "The rule passes the vertical this near a pole.")


def _recovered_line(intercept_deg: float, slope: float) -> Rule:
    """A line recovered from Table 9 of González-Rodríguez et al. 2025."""
    return Rule(
        lambda place: intercept_deg + slope * abs(place.latitude_deg),
        lambda place: 15.7 <= abs(place.latitude_deg) <= 41.5,
        "The rule is known only between 16° and 41° of latitude.",
    )


def chilean(coefficients: tuple[float, ...]) -> Rule:
    """A polynomial in southern latitude, as equations 26 to 28 of González-Rodríguez et al. 2025."""
    return Rule(
        lambda place: float(polyval(-abs(place.latitude_deg), coefficients)),
        lambda place: -41.41 <= place.latitude_deg <= -18.44,
        "The equation was fitted between 18° and 41° south.",
    )


RULES = {
    "latitude": Rule(lambda place: abs(place.latitude_deg)),
    "medeiros_martins": _up_to_vertical(lambda place: 4 * abs(place.latitude_deg) / 3),
    "gomes": Rule(_gomes, _is_in_rio, "The rule has no meaning outside Rio de Janeiro."),
    "jacobson_jadhav": _up_to_vertical(_jacobson_jadhav),
    "talebzadeh": _recovered_line(7.205, 0.6803),
    "kallioglu": _recovered_line(-1.591, 0.8845),
}
