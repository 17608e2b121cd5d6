"""A cell of a NetCDF file: ERA5, MERRA-2, SARAH, or any other whose variables are named with --column."""

from dataclasses import replace

from jobs.readers.files.netcdf import read_cell
from jobs.readers.files.source import Source
from jobs.readers.formats import era5
from jobs.readers.formats.common import HEADERS, by_name, roles_at
from jobs.readers.parse.layout import Clock, Label, Layout, Options

# Format, source and label, by a variable that only that product has.
PRODUCTS: dict[str, tuple[str, str, Label]] = {
    "SWGDN": ("MERRA-2", "merra2", "center"),
    "SIS": ("CM SAF", "cm_saf", "instant"),
}


def layout_of(source: Source, options: Options) -> Layout:
    """Times are in UTC, as the CF conventions have it."""
    sheet, units, notes = read_cell(source, options.point)
    header = sheet.head[0]
    layout = era5.recognise(sheet, options, units)
    if layout:
        return replace(layout, notes=(*notes, *layout.notes))
    product = next((product for variable, product in PRODUCTS.items() if variable in units), None)
    name, source_id, label = product or ("NetCDF", "netcdf", None)
    return Layout(
        name,
        source_id,
        sheet,
        header,
        {"date": 0, **roles_at(header, latitude="latitude", longitude="longitude")},
        by_name(HEADERS["netcdf"]),
        {at: units[cell] for at, cell in enumerate(header.cells) if units.get(cell)},
        clock=Clock(0, label, day_zone=0),
        origin="modelled" if product else "unstated",
        notes=notes,
    )
