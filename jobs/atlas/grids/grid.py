"""What an atlas asks of its input, whatever the files were."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from tiltcore.arrays import Floats, Ints
from tiltcore.atlas.cells import CellBlock


@dataclass(eq=False)
class Grid(ABC):
    """Cells of equal size in degrees, whose values are read a block at a time.

    Attributes
    ----------
    latitude_deg, longitude_deg : Each cell's centre, shape (cells,), row by row from the south. Longitudes are −180
        to 180. Neighbours in this order are cheap to read together.
    cell_height_deg, cell_width_deg : The size of a cell.
    source : The product, such as `era5`, `nasa_sse` or `stations`.
    resolution, step_count : As in `CellBlock`.
    notes : What was inferred or corrected in reading, as sentences for the user.
    """

    latitude_deg: Floats
    longitude_deg: Floats
    cell_height_deg: float
    cell_width_deg: float
    source: str
    resolution: str
    step_count: int
    notes: list[str]

    @abstractmethod
    def read(self, cells: Ints) -> CellBlock:
        """Read the cells at some ascending places in `latitude_deg`. Memory follows their number."""
