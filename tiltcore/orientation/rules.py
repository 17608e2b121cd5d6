"""Rules of thumb for the yearly tilt towards the equator [°]. They are comparisons, never the answer."""

from collections.abc import Callable
from typing import NamedTuple

from numpy.polynomial.polynomial import polyval

from tiltcore.location import Location


class Rule(NamedTuple):
    """A rule of thumb for the yearly tilt.

    Attributes
    ----------
    tilt_deg : Gives the tilt towards the equator at a site. [°]
    holds_at : Tells whether a site is within the rule's range of validity.
    caveat : The code of the warning for a site outside that range.
    """

    tilt_deg: Callable[[Location], float]
    holds_at: Callable[[Location], bool] = lambda _: True
    caveat: str = ""


def _jacobson_jadhav(location: Location) -> float:
    """Source: Jacobson and Jadhav 2018, Solar Energy 169. The coefficients come from secondary sources."""
    north, south = (1.3793, 1.2011, -0.014404, 0.000080509), (-0.41657, 1.4216, 0.024051, 0.00021828)
    return abs(float(polyval(location.latitude_deg, north if location.latitude_deg >= 0 else south)))


def _gomes(location: Location) -> float:
    """Equation 4 of Gomes et al. 2023. It suits Rio only because its longitude is about twice its latitude."""
    return abs(2 * location.latitude_deg + location.longitude_deg) / 3


def _is_in_rio(location: Location) -> bool:
    return -23.1 <= location.latitude_deg <= -22.7 and -43.8 <= location.longitude_deg <= -43.1


def _up_to_vertical(tilt_deg: Callable[[Location], float]) -> Rule:
    return Rule(tilt_deg, lambda location: tilt_deg(location) <= 90, "passes_vertical")


def _recovered_line(intercept_deg: float, slope: float) -> Rule:
    """A line recovered from Table 9 of González-Rodríguez et al. 2025."""
    return Rule(
        lambda location: intercept_deg + slope * abs(location.latitude_deg),
        lambda location: 15.7 <= abs(location.latitude_deg) <= 41.5,
        "outside_latitudes",
    )


def chilean(coefficients: tuple[float, ...]) -> Rule:
    """Make a rule from a polynomial for the UV tilt in Chile. It is valid from 18° to 41° south.

    Parameters
    ----------
    coefficients : Of latitude in degrees, negative to the south, with the constant first. Northern sites are mirrored.

    References
    ----------
    González-Rodríguez et al. 2025, doi:10.1016/j.solener.2025.113521, equations 26 to 28.
    """
    return Rule(
        lambda location: float(polyval(-abs(location.latitude_deg), coefficients)),
        lambda location: -41.41 <= location.latitude_deg <= -18.44,
        "outside_chile",
    )


RULES = {
    "latitude": Rule(lambda location: abs(location.latitude_deg)),
    "medeiros_martins": _up_to_vertical(lambda location: 4 * abs(location.latitude_deg) / 3),
    "gomes": Rule(_gomes, _is_in_rio, "outside_rio"),
    "jacobson_jadhav": _up_to_vertical(_jacobson_jadhav),
    "talebzadeh": _recovered_line(7.205, 0.6803),
    "kallioglu": _recovered_line(-1.591, 0.8845),
}
