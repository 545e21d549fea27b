import codecs

import pytest

from diamond_sym.files.decoding import decode, read_text
from diamond_sym.model.errors import InputError, LimitError

TEXT = "site,a1\nZürich – Nord,15\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding",
    [
        "utf-8",
        "utf-8-sig",
        "utf-16",
        "utf-16-le",
        "utf-16-be",
        "utf-32",
        "utf-32-le",
        "utf-32-be",
        "cp1252",
    ],
)
def test_every_usual_encoding_and_line_end_gives_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "file") == TEXT


def test_one_legacy_line_does_not_spoil_the_others():
    assert decode("μ ≤ γ\n".encode() + "é\n".encode("latin-1"), "file") == "μ ≤ γ\né\n"


def test_a_doubled_mark_and_padding_are_dropped():
    assert decode(2 * codecs.BOM_UTF8 + b"a1\n\x1a", "file") == "a1\n"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04abc", "zip archive"),
        (b"%PDF-1.5\n", "a PDF"),
        (b"\x7fELF\0\x01\x02\x03\x04\x05", "not a text file"),
        (TEXT.encode("utf-16")[:-1], "damaged at byte"),
    ],
)
def test_what_is_not_text_is_named(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data, "file")


def test_a_missing_file_a_folder_and_a_large_file_are_refused(tmp_path):
    path = tmp_path / "notes.txt"
    with pytest.raises(InputError, match="no such file"):
        read_text(path)
    with pytest.raises(InputError, match="cannot read"):
        read_text(tmp_path)
    path.write_bytes(b"12345")
    assert read_text(path, max_bytes=5) == "12345"
    with pytest.raises(LimitError, match="limit"):
        read_text(path, max_bytes=4)
