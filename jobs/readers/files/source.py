"""A user's file as bytes: its limits, its packing and its encoding."""

import gzip
import hashlib
import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from warehouse.errors import TilthouseError
from warehouse.text import NotTextError, encoding_of

MB = 1_000_000
MAX_BYTES = 1000 * MB
MAX_WHOLE_BYTES = 100 * MB  # JSON and unpacked xlsx, which are parsed in one piece
MAX_MEMBERS = 1000
MAX_COLUMNS = 2000
MAX_ROWS = 8_000_000
MAX_LINE_CHARACTERS = 200_000
_SAMPLE_BYTES = 65_536

_UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, gzip.BadGzipFile, EOFError, NotImplementedError, RuntimeError)


class FileError(TilthouseError):
    """Something wrong in the file being read; whoever opened the file adds its name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line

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
        return PurePosixPath(self.member).name if self.member else self.path.name

    def __str__(self) -> str:
        return f"{self.path} ({self.member})" if self.member else str(self.path)

    def position(self, line: int) -> str:
        return f"line {line}"

    @cached_property
    def start(self) -> bytes:
        """Its first bytes, by which its kind is told."""
        with self.binary() as stream:
            return stream.read(4096)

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
            pieces = iter(partial(stream.read, _SAMPLE_BYTES), b"")
            sample = next((piece for piece in pieces if not piece.isascii()), self.start)
            # End on a whole character, in any of the encodings.
            while not sample[-1:].isascii() and len(sample) < MB and (more := stream.read(2)):
                sample += more
        return encoding_of(sample)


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


def too_many_rows() -> FileError:
    return FileError(f"It has more rows than the limit of {MAX_ROWS:,}. Split it, for example by year.")


def unpack(path: Path) -> list[Source]:
    """The file itself, or what it holds if it is a gzip or zip archive."""
    whole = Source(path, cast(Callable[[], IO[bytes]], partial(path.open, "rb")), path.stat().st_size)
    whole.require_at_most(MAX_BYTES, "a file")
    with _unpacking():
        if whole.start.startswith(b"\x1f\x8b"):
            opener = cast(Callable[[], IO[bytes]], partial(gzip.open, path))
            return [Source(path, opener, _unpacked_size(opener))]
        if whole.start.startswith(b"PK") and not is_workbook(whole):
            return _zip_members(path)
    return [whole]


def is_workbook(source: Source) -> bool:
    """Whether it is an xlsx file. One that unpacks to too much is refused."""
    if not source.start.startswith(b"PK\x03\x04"):
        return False
    with source.binary() as stream, zipfile.ZipFile(stream) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return False
        if sum(member.file_size for member in archive.infolist()) > MAX_WHOLE_BYTES:
            raise too_large("an unpacked workbook", MAX_WHOLE_BYTES)
    return True


def _zip_members(path: Path) -> list[Source]:
    with zipfile.ZipFile(path) as archive:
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
    return [Source(path, partial(_open_member, path, member), member.file_size, member.filename) for member in members]


def _open_member(path: Path, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.header_offset < 0:
        raise zipfile.BadZipFile("an entry lies outside the file")
    with zipfile.ZipFile(path) as archive:
        return archive.open(member)


def _unpacked_size(opener: Callable[[], IO[bytes]]) -> int:
    size = 0
    with opener() as stream:
        while piece := stream.read(MB):
            size += len(piece)
            if size > MAX_BYTES:
                raise too_large("an unpacked archive", MAX_BYTES)
    return size


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except _UNPACKING_ERRORS as error:
        raise FileError(f"The archive is damaged or locked ({error}). Download or unpack it again.") from error
