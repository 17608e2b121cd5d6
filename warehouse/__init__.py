"""The Tilthouse warehouse. `connect` and `warehouse.expressions` are its public Python interface."""

from warehouse.connection import connect
from warehouse.errors import TilthouseError

__all__ = ["TilthouseError", "connect"]
