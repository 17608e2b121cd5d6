"""Settings for irradiance, and for the atmosphere and weather of sites that have no data on them."""

from typing import Literal

from pydantic import Field

from warehouse.settings.section import Section

SkyModel = Literal["isotropic", "temps_coulson", "klucher", "hay_davies", "reindl", "perez"]


class Radiation(Section):
    decomposition: Literal["erbs_driesse", "dirint"] = Field(
        default="dirint",
        description="How GHI is split where beam and diffuse are missing: erbs_driesse or dirint.",
    )
    sky_model: SkyModel = Field(default="perez", description="The default sky model.")
    albedo: float = Field(default=0.2, ge=0, le=1, description="Ground reflectance, 0 to 1, for sites that set none.")


class Uv(Section):
    sky_model: Literal["isotropic", "hay_davies"] = Field(
        default="isotropic", description="The default sky model for UV: isotropic or hay_davies."
    )
    diffuse_fraction: float | None = Field(
        default=None, ge=0, le=1, examples=[0.6], description="A fixed diffuse share of UV. Unset, it is modelled."
    )
    albedo: float = Field(
        default=0.05, ge=0, le=1, description="Ground reflectance in the UV, 0 to 1, for sites that set none."
    )
    uv_per_uva: float | None = Field(
        default=None,
        ge=1,
        le=1.2,
        examples=[1.023],
        description="A fixed ratio of UV to UV-A, where UV-A is alone. Unset, it is modelled.",
    )
    overcast_transmittance: float = Field(
        default=0.4, ge=0, le=0.9, description="Indicative. UV with the sun hidden over clear-sky UV; used without GHI."
    )


class Aerosol(Section):
    """What is assumed where a site has no data, and how aerosol's effect is worked out."""

    aod500: float = Field(default=0.1, ge=0, le=5, description="Indicative. Aerosol optical depth at 500 nm.")
    angstrom_exponent: float = Field(
        default=1.3, ge=-1, le=4, description="Indicative. It also moves optical depth to 500 nm when a file is loaded."
    )
    ssa: float = Field(default=0.945, ge=0.5, le=1, description="Indicative. Single-scattering albedo at 400 nm.")
    ozone_du: float = Field(default=300.0, ge=50, le=800, description="Indicative. Ozone, in Dobson units.")
    precipitable_water_cm: float = Field(default=1.5, gt=0, le=10, description="Indicative. Water vapour, in cm.")
    asymmetry: float = Field(default=0.65, ge=0.3, le=0.95, description="Indicative. The asymmetry factor.")
    clean_aod500: float = Field(default=0.05, ge=0, le=1, description="The clean sky that losses are counted from.")
    match_within_min: float = Field(
        default=30.0, ge=5, le=720, description="A time takes the mean of the samples within so many minutes of it."
    )


class Weather(Section):
    """What is assumed where a site has no data."""

    temp_air_c: float | None = Field(
        default=None,
        ge=-60,
        le=60,
        examples=[20.0],
        description="Indicative. One air temperature for all hours, in °C. Unset, it is a near site's, or estimated.",
    )
    daily_range_c: float = Field(
        default=8.0,
        ge=0,
        le=30,
        description="Indicative. The warmest hour less the coldest, where only means are known.",
    )
    nearby_within_km: float = Field(
        default=50.0, ge=0, le=500, description="How near a site must be to lend its air temperature; 0 stops that."
    )
    nearby_within_height_m: float = Field(
        default=1000.0, ge=0, le=5000, description="How much higher or lower that site may be."
    )
    wind_speed_m_s: float = Field(default=2.0, ge=0, le=30, description="Indicative. Wind speed at 10 m.")


class Sunshine(Section):
    model: Literal["auto", "none", "angstrom_prescott", "page", "bahel", "glover_mcculloch", "dogniaux_lemoine"] = (
        Field(default="auto", description="How GHI is derived from sunshine hours: auto, none, or a model's name.")
    )
    angstrom_a: float = Field(default=0.25, ge=0, le=0.5, description="Ångström-Prescott's a; FAO-56's by default.")
    angstrom_b: float = Field(default=0.5, ge=0, le=0.8, description="Ångström-Prescott's b; FAO-56's by default.")
    pair_within_km: float = Field(
        default=3.0, ge=0, le=100, description="How near another site's radiation must be to score sunshine against it."
    )
