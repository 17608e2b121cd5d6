"""The names of models, which the tables hold as ids, in the reader's language."""

from jobs.report.blocks import words
from warehouse.language import N_, _

_MODELS = {
    "isotropic": N_("Isotropic"),
    "latitude": N_("Latitude"),
    "measured_poa": N_("Measured in plane"),
    "dni": "DNI",
    "angstrom_prescott_fitted": N_("Angstrom Prescott Fitted"),
}


def model_name(model: str) -> str:
    """For the id of a model or rule, which is mostly its authors' names."""
    return _(_MODELS[model]) if model in _MODELS else words(model).title()
