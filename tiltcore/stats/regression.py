"""Least-squares fits of the optimum tilt to latitude and irradiation, and their errors.

Forms, indicators and equation numbers are those of González-Rodríguez et al. 2025, doi:10.1016/j.solener.2025.113521.
"""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, safe_divide

# Each term's powers of latitude [°] and of horizontal irradiation [Wh/m²/day].
TERMS = {
    "intercept": (0, 0),
    "latitude": (1, 0),
    "latitude^2": (2, 0),
    "latitude^3": (3, 0),
    "irradiation": (0, 1),
    "irradiation^2": (0, 2),
    "latitude*irradiation": (1, 1),
}
YEARLY_FORMS = {
    "linear": ("intercept", "latitude"),
    "quadratic": ("intercept", "latitude", "latitude^2"),
    "cubic": ("intercept", "latitude", "latitude^2", "latitude^3"),
}
MONTHLY_FORMS = {
    "plane": ("intercept", "latitude", "irradiation"),
    "quadratic_surface": (
        "intercept",
        "latitude",
        "irradiation",
        "latitude^2",
        "irradiation^2",
        "latitude*irradiation",
    ),
}
FORMS = YEARLY_FORMS | MONTHLY_FORMS


class Indicators(NamedTuple):
    """Goodness of a fit (equations 5 to 9 and 11). Relative errors leave out sites whose optimum tilt is 0.

    Attributes
    ----------
    r2 : Squared correlation; NaN if the observed or the predicted tilts are constant.
    mape_pct : Mean absolute relative error. [%]
    ssre, rse : Sum of squared relative errors, and their root mean square.
    mbe_deg, rmse_deg : Mean bias error (predicted minus observed), and root mean square error. [°]
    """

    r2: float
    mape_pct: float
    ssre: float
    rse: float
    mbe_deg: float
    rmse_deg: float


def design(form: str, latitude_deg: Floats, irradiation: Floats) -> Floats:
    """Build the design matrix of a regression.

    Parameters
    ----------
    form : A key of `FORMS`.
    latitude_deg : Shape (sites,). [°]
    irradiation : Horizontal, shape (sites,). [Wh/m²/day]

    Returns
    -------
    Shape (sites, terms). Its product with the coefficients gives the tilts.
    """
    return np.column_stack([latitude_deg ** TERMS[term][0] * irradiation ** TERMS[term][1] for term in FORMS[form]])


def fit(terms: Floats, tilt_deg: Floats) -> Floats | None:
    """Fit tilts by least squares.

    Parameters
    ----------
    terms : The result of `design`, shape (sites, terms).
    tilt_deg : Shape (sites,). [°]

    Returns
    -------
    The coefficients, shape (terms,), or None if the sites are too few or too alike to determine them.
    """
    scale = np.maximum(np.abs(terms).max(axis=0), 1e-12)
    coefficients, _, rank, _ = np.linalg.lstsq(terms / scale, tilt_deg, rcond=1e-10)
    return np.asarray(coefficients / scale) if rank == terms.shape[1] else None


def leave_one_out_rmse(terms: Floats, tilt_deg: Floats) -> float:
    """Calculate the RMSE of predicting each site from a fit to the other sites.

    Where the other sites do not determine the fit, the minimum-norm fit on standardised terms is used.

    Parameters
    ----------
    terms : The result of `design`, with the intercept first, shape (sites, terms).
    tilt_deg : Shape (sites,). [°]

    Returns
    -------
    The root mean square error. [°]
    """
    varying = terms[:, 1:]
    standard = np.column_stack([terms[:, 0], safe_divide(varying - varying.mean(axis=0), varying.std(axis=0))])
    inverse = np.linalg.pinv(standard)
    freedom = 1 - (standard * inverse.T).sum(axis=1)
    errors = safe_divide(tilt_deg - standard @ (inverse @ tilt_deg), freedom)
    for site in np.flatnonzero(freedom < 1e-6):
        others = np.arange(len(tilt_deg)) != site
        mean_deg = tilt_deg[others].mean()
        slopes = np.linalg.pinv(standard[others]) @ (tilt_deg[others] - mean_deg)
        errors[site] = tilt_deg[site] - mean_deg - standard[site] @ slopes
    return float(np.sqrt(np.mean(errors**2)))


def relative_errors(observed: Floats, predicted: Floats) -> Floats:
    """Calculate (observed − predicted) / observed (equation 10); NaN where the observed tilt is 0."""
    return safe_divide(observed - predicted, observed, otherwise=np.nan)


def indicators(observed: Floats, predicted: Floats) -> Indicators:
    """Calculate the `Indicators` of predicted against observed tilts, both of shape (sites,). [°]"""
    relative = relative_errors(observed, predicted)[observed > 0]
    relative = relative if len(relative) else np.array([np.nan])
    is_varied = min(np.ptp(observed), np.ptp(predicted)) > 1e-9
    return Indicators(
        r2=float(np.corrcoef(observed, predicted)[0, 1] ** 2) if is_varied else np.nan,
        mape_pct=float(100 * np.abs(relative).mean()),
        ssre=float((relative**2).sum()),
        rse=float(np.sqrt((relative**2).mean())),
        mbe_deg=float((predicted - observed).mean()),
        rmse_deg=float(np.sqrt(((predicted - observed) ** 2).mean())),
    )
