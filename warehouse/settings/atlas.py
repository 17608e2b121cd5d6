"""How atlases are built."""

from pydantic import Field

from warehouse.settings.section import Section

CELL_SIZES_DEG = (0.005, 5.0)
"""The smallest and the largest cell of an atlas from stations."""


class Atlas(Section):
    cell_size_deg: float = Field(
        default=0.1, ge=CELL_SIZES_DEG[0], le=CELL_SIZES_DEG[1], description="A cell's side in an atlas from stations."
    )
    block_cells: int = Field(default=2000, ge=1, le=100_000, description="The most cells that a worker takes at once.")
    max_cells: int = Field(default=2_000_000, ge=1, description="A larger atlas is refused.")
