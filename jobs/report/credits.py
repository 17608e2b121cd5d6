"""Whom a dataset's numbers are owed to. Names stay in every language, and so does wording that a licence asks for."""

from jobs.summary.results import Row
from warehouse.language import N_, _
from warehouse.literature import CHILE_DATASET, RIO_DATASET, SANTIAGO_DATASET

_BY_SOURCE = {
    "tmy": N_("NREL's typical meteorological years"),
    "nsrdb": N_("NREL's National Solar Radiation Database"),
    "midc": N_("NREL's Measurement and Instrumentation Data Center"),
    "nasa_power": N_("NASA Langley Research Center's POWER project"),
    "pvgis": "PVGIS, © European Union",
    "cams": "Copernicus Atmosphere Monitoring Service",
    "mcclear": "Copernicus Atmosphere Monitoring Service",
    "soda": "SoDa",
    "open_meteo": N_("Open-Meteo (CC BY 4.0), with Copernicus's ERA5 and CAMS"),
    "aeronet": N_("NASA's AERONET, and the station's principal investigator"),
    "explorador_solar": N_("Explorador Solar, Chile's Ministry of Energy"),
    "inmet": N_("INMET, Brazil"),
    "ideam": N_("IDEAM, Colombia"),
    "surfrad": N_("NOAA's SURFRAD"),
    "dwd": "Deutscher Wetterdienst",
    "knmi": N_("KNMI, the Netherlands"),
    "era5": "Contains modified Copernicus Climate Change Service information (ERA5, by ECMWF)",
    "merra2": N_("NASA's MERRA-2, by the Global Modeling and Assimilation Office"),
    "cm_saf": N_("EUMETSAT's CM SAF"),
    "solaranywhere": "SolarAnywhere, © Clean Power Research",
    "solcast": "Solcast, a DNV company",
    "daymet": N_("Daymet, by Thornton et al., from NASA's ORNL DAAC"),
    "bsrn": N_("The Baseline Surface Radiation Network (WRMC-BSRN), and the station's scientist"),
    "pangaea": N_("PANGAEA; cite the authors that the file names"),
    "sunshine_": N_("Estimated by Tilthouse from sunshine hours"),
}
_BY_DATASET = {
    CHILE_DATASET: N_("González-Rodríguez et al. 2025, Table 2"),
    RIO_DATASET: N_("Gomes et al. 2023, Tables 3 to 5"),
    SANTIAGO_DATASET: N_("Optical depth and water from Del Hoyo et al. 2020; the rest is assumed"),
}


def credit(dataset: Row) -> str:
    if dataset["origin"] == "estimated":
        return _("Estimated by Tilthouse; credit the makers of its stations and atlas")
    sources = dataset["source"].split("+")
    named = [_(whom) for start, whom in _BY_SOURCE.items() if any(source.startswith(start) for source in sources)]
    if dataset["dataset"] in _BY_DATASET:
        named = [_(_BY_DATASET[dataset["dataset"]])]
    whom = "; ".join(dict.fromkeys(named)) or _("Your own file; credit its maker")
    if dataset["borrowed_from"]:
        return _("{whom} (borrowed from the site {site})", whom=whom, site=dataset["borrowed_from"])
    return whom
