"""The ground that rows of collectors take, where nothing says how far apart they stand."""

import math

_HIDDEN_SKY = 0.02
_HOUR_ANGLE_DEG = 45.0
_SOLSTICE_DEG = 23.44
# Nearer the poles the winter sun gives next to nothing, and no spacing would keep it clear.
_LOWEST_SUN_DEG = 10.0


def unshaded_pitch(tilt_deg: float, latitude_deg: float) -> float:
    """Calculate the distance from row to row, over a row's slant width, at which shade is negligible.

    Rows facing the equator then cast no shadow on one another from 9 to 15 h solar time at the winter solstice, and
    hide at most 2 % of the sky diffuse irradiance. The second condition mostly decides. It is needed because half or
    more of the UV is diffuse.

    Returns
    -------
    Land per collector area; 1 for a level collector. [m²/m²]
    """
    cos_tilt, sin_tilt = math.cos(math.radians(tilt_deg)), math.sin(math.radians(tilt_deg))
    # By crossed strings, a row's view of the sky is (1 + p - √(1 + p² - 2 p cos tilt)) / 2, which is solved for p.
    view = (1 - _HIDDEN_SKY) * (1 + cos_tilt) / 2
    for_sky = 2 * view * (1 - view) / (1 + cos_tilt - 2 * view)

    latitude, declination, hour = map(math.radians, (abs(latitude_deg), -_SOLSTICE_DEG, _HOUR_ANGLE_DEG))
    up = math.sin(latitude) * math.sin(declination) + math.cos(latitude) * math.cos(declination) * math.cos(hour)
    ahead = math.sin(latitude) * math.cos(declination) * math.cos(hour) - math.cos(latitude) * math.sin(declination)
    profile = max(math.atan2(up, ahead), math.radians(_LOWEST_SUN_DEG))
    return max(for_sky, cos_tilt + sin_tilt / math.tan(profile), 1)
