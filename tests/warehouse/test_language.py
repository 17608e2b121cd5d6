from collections import Counter
from datetime import date
from string import Formatter

import numpy as np
import pytest

from tests.support.catalogues import TRANSLATED, entries, marked, source_messages, untranslated
from warehouse.errors import TilthouseError
from warehouse.language import _, and_list, day_of_year, ngettext, speaking


def placeholders(text):
    return {(name, spec, conversion) for _, name, spec, conversion in Formatter().parse(text) if name is not None}


def test_messages_are_found_wherever_they_stand():
    source = """
f"{who}: {_('a') if band else pgettext('plane', 'b')}"
ngettext("c", "cs", row["count"], found=", ".join(_(WORDS[one]) for one in found), more=coded("code", "d"))
"""
    assert set(marked(source)) == {(None, "a"), ("plane", "b"), (None, ("c", "cs")), (None, "d")}


@pytest.mark.parametrize("language", TRANSLATED)
def test_every_message_has_a_translation(language):
    assert untranslated(language, source_messages()) == []


@pytest.mark.parametrize("language", TRANSLATED)
def test_every_translation_has_a_message_and_stands_once(language):
    counts = Counter(key for key, _ in entries(language))
    assert [key for key, count in counts.items() if count > 1 or key not in source_messages()] == []


@pytest.mark.parametrize("language", TRANSLATED)
def test_a_translation_keeps_the_placeholders_and_their_formats(language):
    differing = []
    for _key, entry in entries(language):
        pairs = zip(entry.id, entry.string, strict=True) if entry.pluralizable else [(entry.id, entry.string)]
        differing += [text for english, text in pairs if placeholders(english) != placeholders(text)]
    assert differing == []


@pytest.mark.parametrize(
    ("language", "expected"),
    [("en", "1,234.5"), ("es", "1.234,5"), ("es-MX", "1,234.5"), ("es_CL", "1.234,5"), ("pt-BR", "1.234,5")],
)
def test_numbers_get_the_separators_of_the_country_and_text_stays(language, expected):
    with speaking(language):
        assert _("{amount:,.1f} {name}", amount=np.float32(1234.5), name="v1.2, {x}") == f"{expected} v1.2, {{x}}"


def test_dates_and_lists_are_local_and_english_returns():
    with speaking("es"):
        assert (day_of_year(date(2001, 8, 3)), and_list(["a", "b", "c"])) == ("3 ago", "a, b y c")
    assert day_of_year(date(2001, 8, 3)) == "3 Aug"
    assert ngettext("{count} day", "{count:,} days", 1200) == "1,200 days"


@pytest.mark.parametrize("language", ["fr", "xx", "", "es-ZZ", "../es"])
def test_another_language_is_refused_with_those_that_there_are(language):
    with pytest.raises(TilthouseError, match="Choose en, es, pt"), speaking(language):
        pass


@pytest.mark.parametrize(("language", "words"), [("es", "con el atlas"), ("pt", "com o atlas")])
@pytest.mark.parametrize(
    "message",
    [
        "estimated from {basis}",
        "every result here is estimated from {basis}",
        "from {basis}; no irradiation is loaded here",
        "its results are estimated from {basis}.",
    ],
)
def test_a_preposition_before_an_estimates_basis_needs_no_contraction(language, words, message):
    with speaking(language):
        basis = _("the atlas {atlas}, whose cell has its centre {km:,.0f} km away", atlas="x", km=1)
        assert words in _(message, basis=basis)
