"""The error that users are meant to read."""


class TilthouseError(Exception):
    """A failure whose message names the cause and the remedy."""
