"""The rows under a header, as labels and numbers, with every error traced to its line."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import polars as pl

from jobs.readers.files.sheet import COMMENT, REMARK, RULER, Row, clean
from jobs.readers.files.source import MAX_ROWS, FileError, too_many_rows
from jobs.readers.parse.labels import TIME_ROLES, read_labels
from jobs.readers.parse.layout import Layout

_SUMMARY = (
    r"(?i)^\W*(grand |sub)?(totals?|totales|sum|suma|soma|mean|average|avg|m[eé]dia|promedio|m[aá]x|m[ií]n"
    r"|m[aá]xim[oa]|m[ií]nim[oa]|maximum|minimum|an+ual|year|ann)\b[^a-z]*$"
)
# A spreadsheet's merged cells leave these on their first row only.
_MERGEABLE = ("year", "month", "day", "date")
_COMMENTS_KEPT = 100


@dataclass
class Body:
    """Reads a layout's rows block by block. Notes above the first row of data and below the last are passed over."""

    layout: Layout
    wanted: set[int]
    example_date: str = ""
    is_24_00: bool = False
    stopped_at: int | None = None
    comments: list[Row] = field(default_factory=list)
    """The first of those among and below the rows."""
    _row_count: int = 0
    _last_given: dict[str, str] = field(default_factory=dict)
    _stray: FileError | None = field(default=None, repr=False)

    def blocks(self) -> Iterator[tuple[pl.DataFrame, pl.DataFrame]]:
        """For each block: `line` and the labels; and the wanted cells, named by role or else by place."""
        for block in self._own_blocks():
            has_only_dated_rows = self._has_only_dated_rows(block)
            if not has_only_dated_rows:
                block = self._without_notes(block)
            if not block.height:
                continue
            cells = self._cells(block, may_have_summaries=not has_only_dated_rows)
            labels = read_labels(cells.select(role for role in TIME_ROLES if role in cells.columns))
            is_data = labels["day_first_s"].is_not_null() | labels["month_first_s"].is_not_null()
            if self.layout.months:
                is_data &= cells["has_numbers"] & ~cells["is_summary"]
            if not is_data.all():
                remarks = block.filter(pl.col("cells").list.first().str.contains(REMARK))["line"]
                is_kept = is_data | ~cells["line"].is_in(remarks.implode())
                self._keep_comments(block.filter(pl.col("line").is_in(cells["line"].filter(~is_kept).implode())))
                cells, labels, is_data = cells.filter(is_kept), labels.filter(is_kept), is_data.filter(is_kept)
            self._check_strays(cells, is_data)
            lines = cells["line"].filter(is_data)
            is_whole = lines.equals(block["line"])
            self._check_widths(block if is_whole else block.filter(pl.col("line").is_in(lines.implode())))
            if not self._row_count:
                times = (
                    cells.filter(is_data)
                    .head(1)
                    .select(role for role in ("date", "time", "hour") if role in cells.columns)
                )
                self.is_24_00 = any(re.search(r"(^|[ T])24(:00|$)", text) for row in times.rows() for text in row)
            self._row_count += int(is_data.sum())
            if self._row_count > MAX_ROWS:
                raise too_many_rows()
            if is_data.any():
                if not self.example_date and "date" in cells.columns:
                    is_ambiguous = labels["day_first_s"].ne_missing(labels["month_first_s"])
                    self.example_date = cells["date"].filter(is_ambiguous).first() or ""  # type: ignore[assignment]
                yield labels.with_columns(cells["line"]).filter(is_data), cells.filter(is_data)
        if not self._row_count:
            raise self._stray or FileError("There are no rows of data below the header.", self.layout.header.line)

    def _own_blocks(self) -> Iterator[pl.DataFrame]:
        layout = self.layout
        for block in layout.sheet.body():
            block = block.filter(pl.col("line") > layout.header.line)
            if layout.stops_at:
                stops = block.filter(pl.col("cells").list.join(" ").str.contains(layout.stops_at))
                if stops.height:
                    self.stopped_at = stops["line"][0]
                    yield block.filter(pl.col("line") < self.stopped_at)
                    return
            yield block

    def _has_only_dated_rows(self, block: pl.DataFrame) -> bool:
        """Whether every row begins with a digit, and so is neither a note, a summary nor the header again."""
        begins_with_digit = block["cells"].list.first().fill_null("").str.contains(r"^\d")
        return begins_with_digit.all() and not self.layout.header.cell(0)[:1].isdigit()

    def _without_notes(self, block: pl.DataFrame) -> pl.DataFrame:
        """Drop comments, rulers, rows of bare separators, and the header where it is repeated."""
        header = self.layout.header
        first = pl.col("cells").list.first().fill_null("").str.strip_chars()
        self._keep_comments(block.filter(first.str.contains(COMMENT)))
        block = block.filter(~first.str.contains(COMMENT))
        text = pl.col("cells").list.join("").str.replace_all(r"\s", "").str.to_lowercase()
        repeated = ["".join(row.text.lower().split()) for row in self.layout.header_lines]
        undated = block.filter(~first.str.contains(r"^\d"))
        if (dropped := undated.filter(text.str.contains(RULER) | text.is_in(repeated))).height:
            block = block.join(dropped, "line", "anti", maintain_order="left")
        suspects = block.filter(first.str.to_lowercase().is_in(["", header.cell(0).lower()]))
        notes = suspects.filter(text.is_in(["", "".join(header.text.lower().split())]))
        # A header repeated under a title of its own begins another table: another station, or another variable.
        for line in notes.filter(text != "")["line"]:
            above = block.filter(pl.col("line") < line).tail(1)["cells"].list.join(" ").to_list()
            known = [row.text for row in self.layout.sheet.above(header)]
            if above and len(re.findall(r"\d+", above[0])) < 3 and clean(above[0]) not in known:
                raise FileError("A second table begins here. Save each table in a file or sheet of its own.", line)
        return block.join(notes, "line", "anti", maintain_order="left") if notes.height else block

    def _keep_comments(self, block: pl.DataFrame) -> None:
        for line, cells in block.head(_COMMENTS_KEPT - len(self.comments)).iter_rows():
            self.comments.append(Row(line, [clean(cell) for cell in cells]))

    def _cells(self, block: pl.DataFrame, may_have_summaries: bool) -> pl.DataFrame:
        layout = self.layout
        places = sorted({*self.wanted, *layout.roles.values(), *layout.months, *layout.preprocess_columns})
        cell = pl.col("cells").list
        is_summary = cell.head(3).list.join(" ").str.contains(_SUMMARY) if may_have_summaries else pl.lit(False)
        cells = block.select(
            "line",
            is_summary.alias("is_summary"),
            *(cell.get(at, null_on_oob=True).fill_null("").str.strip_chars().alias(str(at)) for at in places),
        )
        if layout.preprocess:
            cells = layout.preprocess(cells)
        cells = cells.with_columns(**{role: pl.col(str(at)) for role, at in layout.roles.items()})
        cells = self._unmerged(cells)
        if not layout.months:
            return cells
        has_numbers = pl.any_horizontal(pl.col(str(at)).str.contains(r"^[^a-zA-Z]*\d") for at in layout.months)
        months = [
            cells.with_columns(month=pl.lit(str(number)), value=pl.col(str(at)), has_numbers=has_numbers)
            for number, at in enumerate(layout.months, start=1)
        ]
        return pl.concat(months).sort("line", maintain_order=True)

    def _unmerged(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Fill a blank year, month or date from above, in rows that give a finer time of their own."""
        roles = [role for role in (*_MERGEABLE, "time", "hhmm", "hour") if role in cells.columns]
        for role in roles[:-1]:
            if role in _MERGEABLE and (cells[role] == "").any():
                is_merged = (pl.col(role) == "") & (pl.col(roles[-1]) != "") & ~pl.col("is_summary")
                above = pl.col(role).replace("", None).forward_fill().fill_null(self._last_given.get(role, ""))
                cells = cells.with_columns(pl.when(is_merged).then(above).otherwise(role).alias(role))
            self._last_given[role] = cells[role][-1]
        return cells

    def _check_strays(self, cells: pl.DataFrame, is_data: pl.Series) -> None:
        """A row without a readable time is an error, unless it is a note before all the data or after it."""
        if is_data.all() and not (self._row_count and self._stray):
            self._stray = None
            return
        places = [str(at) for at in {*self.wanted, *self.layout.months, self.layout.roles.get("value")} - {None}]
        rows = cells.select(
            "line",
            is_data=is_data,
            text=pl.concat_str([role for role in TIME_ROLES if role in cells.columns], separator=" "),
            has_numbers=pl.any_horizontal(pl.col(places).str.contains(r"^[+-]?[\d.,]*\d$")),
        )
        seen = pl.col("is_data").cum_sum() + self._row_count
        strays = rows.with_columns(seen=seen, is_inside=(seen > 0) & (pl.col("is_data").cum_sum(reverse=True) > 0))
        if self._stray and self._row_count and is_data.any():
            raise self._stray
        # Numbers with a label such as "Total" are a summary; numbers under no label, or a date's, are lost data.
        is_data_like = pl.col("text").str.contains(r"^\s*\d[^a-zA-Z]*(T\d.*)?$") | (
            pl.col("has_numbers") & ~pl.col("is_summary")
        )
        strays = strays.with_columns(is_summary=cells["is_summary"]).filter(~pl.col("is_data"))
        if self.layout.months:  # a station without values, a subheading, or a closing mean
            strays = strays.filter("has_numbers", ~pl.col("is_summary"))
        errors = strays.filter(pl.col("is_inside") | is_data_like)
        if errors.height:
            raise _unreadable(errors)
        after = strays.filter(pl.col("seen") > 0) if is_data.any() else strays
        self._stray = (None if is_data.any() else self._stray) or (_unreadable(after) if after.height else None)

    def _check_widths(self, block: pl.DataFrame) -> None:
        layout = self.layout
        width = len(layout.header.cells)
        counts = block["cells"].list.len()
        if counts.min() == counts.max() == width:
            return
        count = pl.col("cells").list.len()
        surplus = pl.col("cells").list.slice(width).list.join("").str.contains(r"\S")
        wide = block.filter(count > width).filter(surplus)
        if wide.height:
            hint = "Correct it, or"
            if layout.sheet.separator == ",":
                hint = "If commas mark decimals as well as columns, the columns cannot be told apart:"
            raise FileError(
                f"The row has more cells than the {width} that the header names. {hint} export the file again.",
                wide["line"][0],
            )
        lengths = Counter(counts.head(1000).to_list())
        # Of lengths that are equally common, the greatest.
        usual = max(lengths, key=lambda length: (lengths[length], length), default=0)
        short = block.filter(count < min(width, usual))
        if short.height:
            raise FileError(
                f"The row is cut short: it has {len(short['cells'][0])} cells, fewer than the others. Complete it or "
                "delete it.",
                short["line"][0],
            )


def _unreadable(strays: pl.DataFrame) -> FileError:
    line, text = strays.select("line", "text").row(0)
    cause = f"{text.strip()[:60]!r} is not a date and time that exists" if text.strip() else "The row has no date"
    return FileError(f"{cause}. Correct the row or delete it.", line)
