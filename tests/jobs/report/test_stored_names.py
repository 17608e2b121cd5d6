import pytest

from jobs.readers.normalize.clock_words import LABEL_WORDS, clock_name
from jobs.readers.normalize.zones import zone_name
from jobs.readers.parse.layout import LONGITUDE_BAND, TRUE_SOLAR
from jobs.report.stored_names import model_name
from warehouse.language import speaking


@pytest.mark.parametrize("phrase", [*LABEL_WORDS.values(), *map(zone_name, ("solar", TRUE_SOLAR, LONGITUDE_BAND))])
def test_each_phrase_of_the_readers_is_translated(phrase):
    assert clock_name(phrase) == phrase
    with speaking("pt"):
        assert clock_name(phrase) != phrase


def test_zones_and_authors_keep_their_names():
    with speaking("es"):
        assert clock_name("America/Lima, instantaneous, -10 min as the file states") == (
            "America/Lima, valores instantáneos, -10 min según el archivo"
        )
        assert [model_name(model) for model in ("isotropic", "hay_davies")] == ["Isotrópico", "Hay Davies"]
