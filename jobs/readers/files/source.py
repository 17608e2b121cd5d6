"""A user's file as bytes: its limits, its packing and its encoding."""

import gzip
import hashlib
import io
import lzma
import zipfile
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

import numpy as np

from jobs.readers.advice import Advice
from warehouse.errors import TilthouseError
from warehouse.language.stored import coded
from warehouse.text import NotTextError, encoding_of, storable

MB = 1_000_000
MAX_BYTES = 1000 * MB
MAX_WHOLE_BYTES = 100 * MB  # JSON and unpacked xlsx, which are parsed in one piece
MAX_MEMBERS = 1000
MAX_COLUMNS = 2000
MAX_ROWS = 8_000_000
MAX_LINES = 25_000_000  # some programs write an empty line or two after each row
MAX_LINE_CHARACTERS = 200_000
_LINES_OF_NOTES = 1_000_000
_LONGEST_LINE_BYTES = 10 * MAX_LINE_CHARACTERS  # in any encoding
_MAX_PACKING_RATIO = 1100  # more than the usual method of zip can reach
_SAMPLE_BYTES = 65_536

_UNPACKING_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    gzip.BadGzipFile,
    EOFError,
    NotImplementedError,
    RuntimeError,
)


class FileError(TilthouseError):
    """Something wrong in the file being read; whoever opened the file adds its name."""

    def __init__(self, cause: str, line: int | None = None, *, advice: Sequence[Advice] = ()) -> None:
        super().__init__(cause)
        self.cause, self.line, self.advice = cause, line, list(advice)

    def __str__(self) -> str:
        return " ".join([self.cause, *map(str, self.advice)])

    def within(self, part: str) -> "FileError":
        """The same, said of a sheet or a station, as in "In sheet 'March'"."""
        return FileError(f"{part}: {self.cause}", self.line, advice=self.advice)

    def where(self, file: object) -> str:
        """The file, with the line if it is known."""
        if not self.line:
            return str(file)
        return f"{file}, {file.position(self.line)}" if isinstance(file, Source) else f"{file}, line {self.line}"


class NotDataError(FileError):
    """A file that holds nothing to load, such as the notes that come in an archive."""


class NoValuesError(NotDataError):
    """A series whose every value is missing."""


@dataclass(frozen=True)
class Source:
    """A plain file, or one inside an archive."""

    path: Path
    opener: Callable[[], IO[bytes]]
    size: int
    member: str | None = None

    @property
    def name(self) -> str:
        return storable(PurePosixPath(self.member).name if self.member else self.path.name)

    def __str__(self) -> str:
        return storable(f"{self.path} ({self.member})" if self.member else str(self.path))

    def position(self, line: int) -> str:
        return coded("", "line {line}", line=line)

    @cached_property
    def start(self) -> bytes:
        """Its first bytes, by which its kind is told."""
        with self.binary() as stream:
            return stream.read(4096)

    @property
    def opening(self) -> bytes:
        """Its first characters in lower case, in any of the encodings, without white space before them."""
        return self.start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff").lstrip().lower()

    @property
    def is_json(self) -> bool:
        return self.opening.startswith((b"{", b"[{", b"[\n", b"[\r", b"[ "))

    @property
    def is_netcdf(self) -> bool:
        """Version 4 is a kind of HDF5."""
        return self.start.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF"))

    @cached_property
    def sha256(self) -> str:
        with self.binary() as stream:
            return hashlib.file_digest(cast(io.BufferedReader, stream), "sha256").hexdigest()

    @contextmanager
    def binary(self) -> Iterator[IO[bytes]]:
        with _unpacking(), self.opener() as stream:
            yield stream

    @contextmanager
    def text(self) -> Iterator[IO[str]]:
        """The content as text, with any kind of line end as a newline."""
        try:
            with self.binary() as stream:
                yield io.TextIOWrapper(stream, self._encoding)
        except (NotTextError, UnicodeError):
            raise NotDataError(
                "It is neither text nor a format that Tilthouse reads, or it mixes encodings. Save it as UTF-8 CSV."
            ) from None

    def require_at_most(self, limit: int, kind: str) -> None:
        if self.size > limit:
            raise too_large(kind, limit)

    @cached_property
    def _encoding(self) -> str:
        """By the first piece that is not ASCII, however far into the file that is; without one, by its start."""
        with self.binary() as stream:
            pieces = _checked_pieces(stream, is_table=not self.is_json)
            sample = next((piece for piece in pieces if not piece.isascii()), self.start)
            # End on a whole character, in any of the encodings.
            while not sample[-1:].isascii() and len(sample) < MB and (more := stream.read(2)):
                sample += more
            encoding = encoding_of(sample)
            deque(pieces, maxlen=0)  # the rest is checked too
        return encoding


@contextmanager
def naming_file(path: Path) -> Iterator[None]:
    """Put the file and line before the message of a `FileError`."""
    try:
        yield
    except FileError as error:
        raise TilthouseError(f"{error.where(path)}: {error}") from error


def too_large(kind: str, limit: int) -> FileError:
    return FileError(f"It is over the limit of {limit // MB:,} MB for {kind}. Split it, for example by year.")


def too_many_columns(line: int | None = None) -> FileError:
    return FileError(f"It has more columns than the limit of {MAX_COLUMNS:,}. Keep the ones that you need.", line)


def too_long_a_line(line: int) -> FileError:
    return FileError(
        f"The line is longer than the limit of {MAX_LINE_CHARACTERS:,} characters, or has more than "
        f"{MAX_COLUMNS:,} columns.",
        line,
    )


def too_many_rows() -> FileError:
    return FileError(f"It has more rows than the limit of {MAX_ROWS:,}. Split it, for example by year.")


def plain_source(path: Path) -> Source:
    """The file as it is, even if it is an archive."""
    return Source(path, cast(Callable[[], IO[bytes]], partial(path.open, "rb")), path.stat().st_size)


def unpack(path: Path) -> list[Source]:
    """The file itself, or what it holds if it is a gzip or zip archive."""
    whole = plain_source(path)
    whole.require_at_most(MAX_BYTES, "a file")
    with _unpacking():
        if whole.start.startswith(b"\x1f\x8b"):
            opener = cast(Callable[[], IO[bytes]], partial(gzip.open, path))
            return [Source(path, opener, _unpacked_size(Source(path, opener, 0)))]
        if whole.start.startswith(b"PK") and not is_workbook(whole):
            return _zip_members(path)
    return [whole]


def is_workbook(source: Source) -> bool:
    """Whether it is an xlsx file. One that unpacks to too much is refused."""
    if not source.start.startswith(b"PK\x03\x04"):
        return False
    with source.binary() as stream, _open_zip(stream) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False
        if sum(member.file_size for member in archive.infolist()) > MAX_WHOLE_BYTES:
            raise too_large("an unpacked workbook", MAX_WHOLE_BYTES)
    return True


def _zip_members(path: Path) -> list[Source]:
    with _open_zip(path) as archive:
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
        ]
    if not 0 < len(members) <= MAX_MEMBERS:
        raise FileError(f"The archive holds {len(members):,} files; it must hold from 1 to {MAX_MEMBERS:,}.")
    # zipfile never gives more than the size that an entry declares.
    if sum(member.file_size for member in members) > MAX_BYTES:
        raise too_large("an unpacked archive", MAX_BYTES)
    # zipfile unpacks bzip2 and LZMA a block at a time, whatever that comes to.
    if any(one.file_size > max(MAX_WHOLE_BYTES, _MAX_PACKING_RATIO * one.compress_size) for one in members):
        raise too_large(f"a file that is packed over {_MAX_PACKING_RATIO:,} times", MAX_WHOLE_BYTES)
    return [Source(path, partial(_open_member, path, member), member.file_size, member.filename) for member in members]


def _open_member(path: Path, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.header_offset < 0:
        raise zipfile.BadZipFile("an entry lies outside the file")
    with _open_zip(path) as archive:
        return archive.open(member)


@contextmanager
def _open_zip(file: Path | IO[bytes]) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(file) as archive:
            yield archive
    except UnicodeDecodeError:
        raise zipfile.BadZipFile("a name in it is not the UTF-8 that it claims to be") from None


def _unpacked_size(packed: Source) -> int:
    size, limit = 0, MAX_WHOLE_BYTES if packed.is_json else MAX_BYTES
    is_table = not (packed.is_json or packed.is_netcdf or packed.start.startswith((b"PAR1", b"PK\x03\x04")))
    with packed.binary() as stream:
        for piece in _checked_pieces(stream, is_table):
            size += len(piece)
            if size > limit:
                raise too_large("JSON" if packed.is_json else "an unpacked archive", limit)
    return size


def _checked_pieces(stream: IO[bytes], is_table: bool) -> Iterator[bytes]:
    """Refuses what cannot be a table within the limits, far sooner than parsing it would."""
    line_count = filled_count = barren_bytes = unbroken_bytes = 0
    while piece := stream.read(_SAMPLE_BYTES):
        yield piece
        if not is_table:
            continue
        codes = np.frombuffer(piece.replace(b"\0", b""), np.uint8)  # without UTF-16's zeros
        is_end = codes == ord("\n" if b"\n" in piece else "\r")
        ends = int(np.count_nonzero(is_end))
        line_count += ends
        is_mark = codes > ord(" ")
        follows_mark = is_mark[1:-1] | (is_mark[:-2] & ~is_end[1:-1])  # or a carriage return stands between
        filled_count += int(np.count_nonzero(is_end[2:] & follows_mark))
        barren_bytes += 0 if (codes - ord("0") < 10).any() else len(piece)
        unbroken_bytes = 0 if ends else unbroken_bytes + len(codes)
        if line_count > MAX_LINES:
            raise FileError(f"It has more lines than the limit of {MAX_LINES:,}. Delete the empty ones, or split it.")
        if filled_count > MAX_ROWS + _LINES_OF_NOTES:
            raise too_many_rows()
        if barren_bytes > MAX_WHOLE_BYTES:
            raise FileError(
                f"It is over the limit of {MAX_WHOLE_BYTES // MB} MB for text without numbers. Delete its empty rows."
            )
        if unbroken_bytes > _LONGEST_LINE_BYTES:
            raise too_long_a_line(line_count + 1)


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except _UNPACKING_ERRORS as error:
        raise FileError(f"The archive is damaged or locked ({error}). Download or unpack it again.") from error
