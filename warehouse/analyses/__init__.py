"""The analyses, each after those that it needs."""

from warehouse.analyses import clock, light, orientation
from warehouse.analyses.base import Analysis

ANALYSES = [
    clock.ANALYSIS,
    light.ANALYSIS,
    orientation.ANALYSIS,
    Analysis("daily", version=1, fills=("resource_daily",), needs=("orientation",)),
    Analysis("quality", version=1, fills=("data_quality",), needs=("light",)),
]
