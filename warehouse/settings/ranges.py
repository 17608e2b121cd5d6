"""The sizes of the uncertainties that results' ranges are made of."""

from typing import Any

from pydantic import Field

from warehouse.settings.section import Section


def _size(default: float, description: str) -> Any:
    return Field(default=default, ge=0, le=100, description=description)


class Ranges(Section):
    """Standard uncertainties: one standard deviation each. docs/uncertainty.md gives their sources."""

    pyranometer_pct: float = _size(2.5, "Indicative. A station's mean GHI; one standard deviation, like those below.")
    satellite_pct: float = _size(2.9, "A satellite model's mean GHI. A reanalysis, or mountains, may need 5.")
    uv_sensor_pct: float = _size(5.0, "Indicative. The mean of supplied UV.")
    uv_model_pct: float = _size(6.0, "Indicative. The mean of UV that is modelled from GHI.")
    uv_diffuse_fraction_pct: float = _size(10.0, "Indicative. The modelled diffuse fraction of UV, in points.")
    uv_model_tilt_deg: float = _size(3.0, "Indicative. The best tilt for UV, from its modelled diffuse fraction.")
    transposition_pct: float = _size(2.5, "Indicative. Irradiation on a wall; times the sine of a lower tilt.")
    transposition_tilt_deg: float = _size(1.5, "Indicative. The best tilt, from the sky model.")
    year_to_year_pct: float = _size(3.0, "Indicative. One year's irradiation about the mean; 7 in cloudy Europe.")
    year_to_year_tilt_deg: float = _size(1.8, "One year's best tilt.")
    year_to_year_buffer_pct: float = _size(50.0, "Indicative. One year's buffer.")
    drawn_days_pct: float = _size(8.0, "Indicative. A month's dull days, where all are drawn; for disinfection.")
    module_rating_pct: float = _size(3.0, "A PV module's real power about its rating.")
    rear_irradiance_pct: float = _size(15.0, "Indicative. What the ground reflects onto bifacial modules' rear.")
    assumed_albedo_pct: float = _size(25.0, "Indicative. What an assumed albedo adds to that.")
    # About a quarter of a tracker's irradiation is its gain, which is all beam, and beam errs twice as much as GHI.
    tracker_factor: float = Field(
        default=1.25, ge=1, le=5, description="Indicative. The errors of irradiation count so many times on a tracker."
    )
    nearby_temperature_c: float = _size(2.0, "Indicative. Air temperature taken from another site.")
    formula_temperature_c: float = _size(4.0, "Air temperature from latitude, altitude and month.")
    assumed_temperature_c: float = _size(6.0, "Indicative. Air temperature from the setting weather.temp_air_c.")
