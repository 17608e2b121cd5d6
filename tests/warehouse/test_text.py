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


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("length", [65_535, 3_000_000])
def test_an_accent_far_into_a_file_is_read_rightly(tmp_path, encoding, length):
    text = (("1" * 99 + "\n") * (length // 100 + 1))[: length - 1] + "1ñuñoa"
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    with unpack(tmp_path / "a.csv")[0].text() as stream:
        assert stream.read()[length - 1 :] == "1ñuñoa"


def test_a_file_that_changes_its_encoding_is_refused(tmp_path):
    (tmp_path / "a.csv").write_bytes("é".encode() + b"1" * 100_000 + "é,".encode("cp1252"))
    with pytest.raises(FileError, match="Save it as UTF-8"), unpack(tmp_path / "a.csv")[0].text() as stream:
        stream.read()


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
@pytest.mark.parametrize(
    "text", ["date,ghi\n2020-01-01,1\n", "Latitud: −33°27′\nfecha;Radiación (W/m²)\n2020-01-01;−1\n", '{"a": 1}']
)
def test_utf_16_needs_no_byte_order_mark(tmp_path, encoding, text):
    assert decode(text.encode(encoding)) == text
    (tmp_path / "a.csv").write_bytes(text.encode(encoding))
    with unpack(tmp_path / "a.csv")[0].text() as stream:
        assert stream.read() == text


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("zeros", [1, 2, 512, 5000])
@pytest.mark.parametrize("header", ["date,ghi\n", "fecha,Radiación\n"])
def test_zeros_from_a_power_cut_do_not_make_a_file_utf_16(tmp_path, encoding, zeros, header):
    rows = "2020-01-01,250\n" * 3
    for text in ("\0" * zeros + header + rows, header + "\0" * zeros + rows, header + rows + "\0" * zeros):
        (tmp_path / "a.csv").write_bytes(text.encode(encoding))
        with unpack(tmp_path / "a.csv")[0].text() as stream:
            assert stream.read() == text


def test_real_files_read_the_same_in_utf_16(samples):
    texts = {path.name: path.read_bytes()[:2000].rpartition(b"\n")[0] for path in samples.rglob("*.csv")}
    assert len(texts) > 20
    for name, content in texts.items():
        text = decode(content)
        assert "\0" not in text, name
        assert decode(text.encode("utf-16-le")) == decode(text.encode("utf-16-be")) == text, name
