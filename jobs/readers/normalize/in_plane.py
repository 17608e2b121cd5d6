"""Horizontal irradiance for a file that has it only on a fixed plane."""

from dataclasses import replace

import numpy as np

from jobs.feedback import DataWarning
from jobs.readers.advice import Advice
from jobs.readers.files.source import FileError
from jobs.readers.normalize.global_units import check_modelled_ghi
from jobs.readers.normalize.magnitudes import SolarContext
from jobs.readers.normalize.values import Values
from jobs.readers.parse.layout import Column, Options
from jobs.readers.parse.planes import Plane
from jobs.readers.parse.variables import ON_A_PLANE, variable
from tiltcore.irradiance.reverse_transposition import Horizontal, horizontal_from_plane
from tiltcore.location import Location
from tiltcore.periods import HOUR_S
from tiltcore.solarposition import sun_position
from warehouse.language.stored import coded
from warehouse.settings import Settings

MAX_BLIND_SHARE = 0.2
MAX_MISFIT_SHARE = 0.08


def add_horizontal(
    values: Values, context: SolarContext, options: Options, settings: Settings, is_instant: bool, knows_zone: bool
) -> bool:
    """Add GHI to values that lack it, if their plane is known, and drop what served only for that. True if it did."""
    columns = [column for column in values.used if column.variable in ON_A_PLANE]
    if not columns:
        return False
    found, arrays = None, values.arrays
    if "ghi_w_m2" not in arrays and not {"dni_w_m2", "dhi_w_m2"} <= set(arrays):
        stated, of_system = columns[0].plane, _plane_of_system(options.system, settings, context.location)
        plane = stated if stated and not (stated.may_count_from_south and of_system) else of_system
        try:
            found = _horizontal(values, context, plane, options, is_instant, knows_zone)
            if found is not None:
                check_modelled_ghi(found.ghi, columns[0], context)
        except FileError as error:
            found = None
            if len(columns) == len(values.used) and columns[0].stands_in:
                raise
            values.notes.append(DataWarning("tilted_irradiance", str(error)))
    for column in (column for column in columns if column.stands_in):
        del arrays[variable(str(column.variable)).column]
        if found is None:
            _leave_out(values, column)
    if found is None or plane is None:
        return False
    arrays["ghi_w_m2"] = found.ghi
    if not np.isnan(found.dhi).all():
        arrays.setdefault("dhi_w_m2", found.dhi)
    note = coded(
        "reverse_transposed",
        "It has no GHI, so that is modelled from the irradiance on a plane tilted {tilt_deg:g}° towards "
        "{azimuth_deg:g}°. Horizontal data give narrower ranges.",
        tilt_deg=plane.tilt_deg,
        azimuth_deg=plane.azimuth_deg,
    )
    values.notes.append(DataWarning.of(note))
    return True


def _leave_out(values: Values, column: Column) -> None:
    values.used.remove(column)
    values.ignored.append(
        replace(column, variable=None, why_ignored=coded("", "irradiance on a tilted plane is not GHI"))
    )


def _plane_of_system(name: str | None, settings: Settings, location: Location) -> Plane | None:
    """None where the settings leave the plane open, or the system tracks the sun or has several."""
    system = settings.systems.get(name or "")
    if system and system.collector:
        collector = settings.collectors[system.collector]
        tilts, azimuths = collector.tilts_deg, collector.azimuths_deg(location)
        return Plane(float(tilts[0]), float(azimuths[0])) if len(tilts) == len(azimuths) == 1 else None
    if system is None or system.tilt_deg is None or not system.has_one_plane:
        return None
    return Plane(system.tilt_deg, location.equator_azimuth_deg if system.azimuth_deg is None else system.azimuth_deg)


def _horizontal(
    values: Values, context: SolarContext, plane: Plane | None, options: Options, is_instant: bool, knows_zone: bool
) -> Horizontal:
    refusal = "GHI cannot be modelled from its in-plane irradiance"
    in_settings = "Declare a system with its tilt_deg and azimuth_deg in tilthouse.toml, and name it with"
    if plane is None:
        raise FileError(f"{refusal}, as no fixed plane is stated.", advice=[Advice(in_settings, system=None)])
    if context.step != "subdaily" or np.median(context.duration_s) > HOUR_S:
        raise FileError(f"{refusal}, which takes rows of an hour or less. Export those.")
    if not knows_zone:
        raise FileError(f"{refusal} without its time zone.", advice=[Advice("Give", timezone=None)])
    faces_pole = np.cos(np.radians(plane.azimuth_deg - context.location.equator_azimuth_deg)) < 0.01
    if plane.may_count_from_south and faces_pole:
        raise FileError(
            f"{refusal}, as the azimuth {plane.azimuth_deg:g} could count from north or south.",
            advice=[Advice(in_settings, system=None)],
        )
    start_s, duration_s = context.start_s + 60 * (options.clock_shift_min or 0), context.duration_s
    middle_s = start_s + duration_s / 2
    sun = (
        sun_position(middle_s, 0, context.location)
        if is_instant
        else sun_position(start_s, duration_s, context.location)
    )
    poa, beam, sky, ground = (
        values.arrays.get(variable(name).column, np.full(len(start_s), np.nan)) for name in ON_A_PLANE
    )
    found = horizontal_from_plane(poa, beam, sky, ground, middle_s, plane.tilt_deg, plane.azimuth_deg, sun)
    if found.blind_share > MAX_BLIND_SHARE:
        raise FileError(
            f"{refusal}, as the plane is turned from the sun for {100 * found.blind_share:.0f} % of the daylight. Use "
            "a flatter plane's."
        )
    if found.misfit_share > MAX_MISFIT_SHARE:
        raise FileError(
            f"{refusal}, as {100 * found.misfit_share:.0f} % of it is too bright for a fixed plane tilted "
            f"{plane.tilt_deg:g}° towards {plane.azimuth_deg:g}°. Check the plane, the place and the time zone."
        )
    return found
