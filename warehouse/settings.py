"""The user's settings, from tilthouse.toml."""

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


class Aerosol(_Section):
    angstrom_exponent: float = Field(
        default=1.3,
        ge=-1,
        le=4,
        description="Indicative. Moves optical depth to 500 nm when a file without its own is loaded.",
    )


class Settings(_Section):
    radiation: Radiation = Radiation()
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
    """A settings file with every default, commented out."""
    lines = ["# Tilthouse settings. Remove the # before a setting to change it, then run `tilthouse refresh`."]
    for name, section in Settings():
        lines += ["", f"[{name}]"]
        for key, field in type(section).model_fields.items():
            default = f'"{field.default}"' if isinstance(field.default, str) else str(field.default).lower()
            lines += [f"# {field.description}", f"# {key} = {default}"]
    return "\n".join(lines) + "\n"
