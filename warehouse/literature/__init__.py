"""Figures from the papers' tables, as printed, misprints included.

- chile_*: González-Rodríguez et al. 2025, doi:10.1016/j.solener.2025.113521. `uv` is Tables 1 and 2, `optima` Tables 3
  to 5, `equations` equations 14 to 28 with Tables 6 and 8, `predictions` Table 7, `other_places` Table 9,
  `treatment` section 3.6. Only equations 26 to 28 are corrected, as docs/validation.md lists.
- rio_*: Gomes et al. 2023, doi:10.5296/emsd.v12i2.20992. `rule` is Tables 1 and 2; `ghi` and `tilted` Tables 3 to 5.
- santiago_*: Del Hoyo et al. 2020, Renewable Energy. `changes` is Tables 2 and 3 and section 4. In `aerosol` the
  optical depth and the water are the paper's yearly means; the other inputs, which it only plots, are assumed.
- ecuador_optima: Serrano-Guerrero et al. 2021, Tables 1, 4 and 5.
"""

import csv
from pathlib import Path

CHILE_DATASET, RIO_DATASET, SANTIAGO_DATASET = "gonzalez_rodriguez_2025", "gomes_2023", "del_hoyo_2020"


def table_path(name: str) -> Path:
    return Path(__file__).with_name(f"{name}.csv")


def read_table(name: str) -> list[dict[str, str]]:
    """Rows of text, so that the printed digits are kept."""
    with table_path(name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
