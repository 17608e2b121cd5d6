"""The user's settings, from tilthouse.toml."""

import json
import tomllib
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from warehouse.errors import TilthouseError
from warehouse.folder import Folder

SkyModel = Literal["isotropic", "temps_coulson", "klucher", "hay_davies", "reindl", "perez"]


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)


class Radiation(_Section):
    decomposition: Literal["erbs_driesse", "dirint"] = Field(
        default="erbs_driesse",
        description="How GHI is split where beam and diffuse are missing: erbs_driesse or dirint.",
    )
    sky_model: SkyModel = Field(
        default="perez", description="The default sky model for steps of an hour or less. Longer steps use isotropic."
    )
    albedo: float = Field(default=0.2, ge=0, le=1, description="Ground reflectance, 0 to 1, for sites that set none.")


class Uv(_Section):
    sky_model: Literal["isotropic", "hay_davies"] = Field(
        default="isotropic", description="The default sky model for UV: isotropic or hay_davies."
    )
    diffuse_fraction: float | None = Field(
        default=None, ge=0, le=1, examples=[0.6], description="A fixed diffuse share of UV. Unset, it is modelled."
    )
    albedo: float | None = Field(
        default=None, ge=0, le=1, examples=[0.05], description="Ground reflectance in the UV. Unset, it is the site's."
    )
    uv_per_uva: float = Field(default=1.023, ge=1, le=1.2, description="Indicative. UV over UV-A, where UV-A is alone.")
    overcast_transmittance: float = Field(
        default=0.4, ge=0, le=0.9, description="Indicative. UV with the sun hidden over clear-sky UV; used without GHI."
    )


class Aerosol(_Section):
    """What is assumed where a site has no data."""

    aod500: float = Field(default=0.1, ge=0, le=5, description="Indicative. Aerosol optical depth at 500 nm.")
    angstrom_exponent: float = Field(
        default=1.3, ge=-1, le=4, description="Indicative. It also moves optical depth to 500 nm when a file is loaded."
    )
    ssa: float = Field(default=0.945, ge=0.5, le=1, description="Indicative. Single-scattering albedo at 400 nm.")
    ozone_du: float = Field(default=300.0, ge=50, le=800, description="Indicative. Ozone, in Dobson units.")
    precipitable_water_cm: float = Field(default=1.5, gt=0, le=10, description="Indicative. Water vapour, in cm.")


class Settings(_Section):
    radiation: Radiation = Radiation()
    uv: Uv = Uv()
    aerosol: Aerosol = Aerosol()


def load_settings(folder: Folder) -> Settings:
    """The warehouse's settings; the defaults where it has no file."""
    path = folder.settings
    if not path.exists():
        return Settings()
    try:
        return Settings.model_validate(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise TilthouseError(f"{path} is not valid TOML in UTF-8: {error}.") from error
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        if fault["type"] == "extra_forbidden":
            known = ", ".join(f"{name}.{key}" for name, section in Settings() for key, _ in section)
            raise TilthouseError(f"{path}: there is no setting {key}. The settings are {known}.") from error
        raise TilthouseError(f"{path}: {key} is {fault['input']!r}. {fault['msg']}.") from error


def template() -> str:
    """A settings file with every default, or an example where there is none, commented out."""
    lines = ["# Tilthouse settings. Remove the # before a setting to change it, then run `tilthouse refresh`."]
    for name, section in Settings():
        lines += ["", f"[{name}]"]
        for key, field in type(section).model_fields.items():
            shown = field.examples[0] if field.examples else field.default
            lines += [f"# {field.description}", f"# {key} = {json.dumps(shown)}"]
    return "\n".join(lines) + "\n"
