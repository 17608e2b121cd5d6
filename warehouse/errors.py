"""The error that users are meant to read."""

import re


class TilthouseError(Exception):
    """A failure whose message names the cause and the remedy."""


REBUILD = "`tilthouse restore --from-snapshot` rebuilds it from the last published snapshot."


def explain_storage_error(error: Exception) -> str:
    """DuckDB's trouble with a file, and what to do about it."""
    cause = str(error).splitlines()[0].rstrip(".!")
    if re.search(r"(?i)no space|not enough space|quota|too large", cause):
        return "The disk is full. The last published snapshot is intact; make room, then run the command again."
    if re.search(r"(?i)corrupt|checksum|not a valid|serializ|could not read (enough|all)|replay", cause):
        return f"The warehouse's store is damaged ({cause}). {REBUILD}"
    return f"The warehouse cannot be opened or written: {cause}."
