import pytest

from jobs.readers.files.source import FileError, unpack
from warehouse.text import NotTextError, decode


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_short_texts_are_read_rightly(encoding):
    for text in ("", "é", "São", "Ñuñoa", "select 'año'", "from x", "Irradiação (W/m²)", "ÁÉÍÓÚ", "73°03'O", "€ “x”"):
        assert decode(text.encode(encoding)) == text


def test_other_bytes_are_refused():
    with pytest.raises(NotTextError, match="Save it as UTF-8"):
        decode(b"a\x81\x8d")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("length", [65_535, 3_000_000])
def test_an_accent_far_into_a_file_is_read_rightly(tmp_path, encoding, length):
    text = "1" * length + "ñuñoa"
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    with unpack(tmp_path / "a.csv")[0].text() as stream:
        assert stream.read()[length - 1 :] == "1ñuñoa"


def test_a_file_that_changes_its_encoding_is_refused(tmp_path):
    (tmp_path / "a.csv").write_bytes("é".encode() + b"1" * 100_000 + "é,".encode("cp1252"))
    with pytest.raises(FileError, match="Save it as UTF-8"), unpack(tmp_path / "a.csv")[0].text() as stream:
        stream.read()
