"""The messages that the source has, and those that the catalogues have.

`python -m tests.support.catalogues [PATH...]` prints the messages of those files that lack a translation, as entries
to complete and add to a catalogue.
"""

import ast
import io
import sys
from functools import cache
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from warehouse.language.catalogues import CATALOGUES, LANGUAGES

ROOT = Path(__file__).parents[2]
TRANSLATED = LANGUAGES[1:]
KEYWORDS = {"_": (0,), "N_": (0,), "ngettext": (0, 1), "pgettext": (1,), "coded": (1,), "ncoded": (1, 2)}
"""Each function's arguments that hold a message."""


def marked(source):
    """Each context and message. Babel's extractor misses calls in f-strings, and some that hold another call."""
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name) and call.func.id in KEYWORDS:
            forms = [call.args[at] for at in KEYWORDS[call.func.id]]
            if all(isinstance(form, ast.Constant) for form in forms):
                context = call.args[0].value if call.func.id == "pgettext" else None
                yield context, tuple(form.value for form in forms) if forms[1:] else forms[0].value


def messages_of(paths):
    """By context and English text, each with the first file that has it."""
    found = {}
    for path in paths:
        source = path.read_text(encoding="utf-8")
        if "warehouse.language" in source:
            for key in marked(source):
                found.setdefault(key, path)
    return found


@cache
def source_messages():
    return messages_of(path for package in ("warehouse", "jobs") for path in sorted((ROOT / package).rglob("*.py")))


@cache
def entries(language):
    """Each with its key in `source_messages`."""
    catalogues = [read_po(io.BytesIO(path.read_bytes())) for path in sorted((CATALOGUES / language).glob("*.po"))]
    return [((entry.context, entry.id), entry) for catalogue in catalogues for entry in catalogue if entry.id]


def untranslated(language, messages):
    def is_whole(entry):
        return not entry.fuzzy and all(entry.string if entry.pluralizable else [entry.string])

    known = {key for key, entry in entries(language) if is_whole(entry)}
    return [key for key in messages if key not in known]


if __name__ == "__main__":
    wanted = messages_of(map(Path, sys.argv[1:])) if sys.argv[1:] else source_messages()
    lacking = Catalog()
    for language in TRANSLATED:
        for context, message in untranslated(language, wanted):
            lacking.add(message, context=context)
    write_po(sys.stdout.buffer, lacking, width=120, omit_header=True)
