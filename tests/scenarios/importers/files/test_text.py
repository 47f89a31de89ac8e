import pytest

from netsim import InputError
from scenarios.importers.files import text
from tests.scenarios.importers.samples import gzipped


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_every_encoding_gives_the_same_text(tmp_path, encoding):
    (tmp_path / "a").write_bytes("Köln,30°\r\nb\rc\n".encode(encoding))
    assert text.read_text(tmp_path / "a") == "Köln,30°\nb\nc\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [(gzipped(b"a"), "gzip"), (bytes(range(256)), "binary"), (b"\xff\xfea", "damaged"), (b"a" * 999, "limit")],
)
def test_what_is_no_text_is_refused_by_name(tmp_path, monkeypatch, content, cause):
    monkeypatch.setattr(text, "MAX_BYTES", 500)
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        text.read_text(tmp_path / "a")


def test_a_folder_and_a_missing_file_are_refused(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        text.read_text(tmp_path)
    with pytest.raises(InputError, match="no such file"):
        text.read_text(tmp_path / "a")


def test_a_stray_byte_does_not_spoil_the_rest_of_utf8(tmp_path):
    (tmp_path / "a").write_bytes("Łódź 30".encode() + b"\xb0")
    assert text.read_text(tmp_path / "a") == "Łódź 30°"
