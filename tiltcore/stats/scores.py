"""Error statistics of a model against a reference."""

from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats


class Scores(NamedTuple):
    """Error statistics, in the unit of the values.

    Attributes
    ----------
    reference_mean : Mean of the reference.
    bias, rmse, mean_absolute : Mean, root mean square and mean absolute value of model minus reference.
    r : Pearson's correlation, without unit; NaN if either series is constant.
    """

    reference_mean: float
    bias: float
    rmse: float
    mean_absolute: float
    r: float

    def relative(self) -> dict[str, float]:
        """Give the statistics of Gueymard 2014, as percentages of the reference's mean, which must not be 0."""
        errors = {"mbd_pct": self.bias, "rmsd_pct": self.rmse, "mad_pct": self.mean_absolute}
        shares = {name: 100 * error / self.reference_mean for name, error in errors.items()}
        return {"reference_mean": self.reference_mean, **shares, "r2": self.r**2}


def score(modelled: Floats, reference: Floats) -> Scores:
    """Calculate the `Scores` of a model against a reference, both of shape (n,), in one unit and without NaN."""
    error = modelled - reference
    varies = np.ptp(modelled) > 0 and np.ptp(reference) > 0
    r = np.corrcoef(modelled, reference)[0, 1] if varies else np.nan
    return Scores(*map(float, (reference.mean(), error.mean(), np.sqrt(np.mean(error**2)), np.abs(error).mean(), r)))
