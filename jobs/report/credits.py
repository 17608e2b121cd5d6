"""Whom a dataset's numbers are owed to."""

from jobs.summary.results import Row
from warehouse.literature import CHILE_DATASET, RIO_DATASET, SANTIAGO_DATASET

_BY_SOURCE = {
    "tmy": "NREL's typical meteorological years",
    "nsrdb": "NREL's National Solar Radiation Database",
    "midc": "NREL's Measurement and Instrumentation Data Center",
    "nasa_power": "NASA Langley Research Center's POWER project",
    "pvgis": "PVGIS, © European Union",
    "cams": "Copernicus Atmosphere Monitoring Service",
    "mcclear": "Copernicus Atmosphere Monitoring Service",
    "soda": "SoDa",
    "open_meteo": "Open-Meteo (CC BY 4.0), with Copernicus's ERA5 and CAMS",
    "aeronet": "NASA's AERONET, and the station's principal investigator",
    "explorador_solar": "Explorador Solar, Chile's Ministry of Energy",
    "inmet": "INMET, Brazil",
    "ideam": "IDEAM, Colombia",
    "surfrad": "NOAA's SURFRAD",
    "dwd": "Deutscher Wetterdienst",
    "knmi": "KNMI, the Netherlands",
    "sunshine_": "Estimated by Tilthouse from sunshine hours",
}
_BY_DATASET = {
    CHILE_DATASET: "González-Rodríguez et al. 2025, Table 2",
    RIO_DATASET: "Gomes et al. 2023, Tables 3 to 5",
    SANTIAGO_DATASET: "Optical depth and water from Del Hoyo et al. 2020; the rest is assumed",
}


def credit(dataset: Row) -> str:
    sources = dataset["source"].split("+")
    named = [whom for start, whom in _BY_SOURCE.items() if any(source.startswith(start) for source in sources)]
    whom = _BY_DATASET.get(dataset["dataset"]) or "; ".join(dict.fromkeys(named)) or "Your own file; credit its maker"
    return f"{whom} (borrowed from the site {dataset['borrowed_from']})" if dataset["borrowed_from"] else whom
