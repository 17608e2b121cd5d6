"""Settings for estimating the irradiation of sites without data."""

import math

from pydantic import Field

from warehouse.settings.section import Section


class Estimates(Section):
    """Errors are one standard deviation each. docs/estimates.md gives their sources."""

    enabled: bool = Field(default=True, description="Whether a site without data gets the dataset estimated.")
    within_km: float = Field(
        default=150.0, ge=1, le=1000, description="How near a station must be to count, for a site or an atlas."
    )
    error_pct: float = Field(
        default=15.0, ge=0, le=100, description="Indicative. Yearly GHI from stations too few to score."
    )
    atlas_error_pct: float = Field(
        default=20.0,
        ge=0,
        le=100,
        description="Indicative. Yearly GHI from an atlas with too few stations to score it.",
    )
    season_error_pct: float = Field(
        default=7.0, ge=0, le=100, description="Indicative. What a single month adds to either of those."
    )
    tilt_deg_per_pct: float = Field(
        default=0.2, ge=0, le=2, description="Indicative. The best tilt's error for each percent in monthly GHI."
    )
    buffer_pct_per_pct: float = Field(
        default=4.0, ge=0, le=20, description="Indicative. The same for a plant's buffer."
    )

    def in_one_month_pct(self, yearly_pct: float) -> float:
        """The error of a month's GHI, where only the year's is given."""
        return math.hypot(yearly_pct, self.season_error_pct)
