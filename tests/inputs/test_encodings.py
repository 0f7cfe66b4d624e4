"""Text comes back as it was written, in each encoding that needs no naming."""

import pytest

from riskpred.errors import InputError
from riskpred.files import decode
from riskpred.notices import Place

FILE = Place("t.csv")
WESTERN = ["plain", "±0.5", "£12", "µm", "5°C", "Größe", "café", "São João ação", "ÄÄNEKOSKI"]
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize(
    ("codec", "names"),
    [("cp1252", WESTERN), *((codec, [*WESTERN, "東京", "Москва", "✓"]) for codec in UNICODE)],
)
def test_short_tables(codec, names):
    for form in ("age\t{}\n5\t3\n", "age,batch\r\n5,{}", "title: {}\n"):
        for text in map(form.format, names):
            assert decode(text.encode(codec), FILE)[0] == text


@pytest.mark.parametrize("codec", ["utf-8", "cp1252"])
def test_the_only_accent_is_at_the_end_of_a_long_table(codec):
    text = "age,batch\n" + "5,Bern\n" * 100_000 + "5,Zürich\n"
    assert decode(text.encode(codec), FILE) == (text, codec)


@pytest.mark.parametrize("codec", ["utf-8", "cp1252"])
def test_the_end_mark_of_dos_is_dropped(codec):
    assert decode("age,batch\r\n5,Zürich\r\n\x1a".encode(codec), FILE)[0].endswith("Zürich\r\n")


def test_an_empty_file_is_empty_text():
    assert decode(b"", FILE)[0] == ""


def test_a_stated_encoding_is_used_or_refused():
    content = "5,Москва\n".encode("cp1251")
    assert decode(content, FILE, "cp1251") == ("5,Москва\n", "cp1251")
    with pytest.raises(InputError, match="is not text in utf-8"):
        decode(content, FILE, "utf-8")
    with pytest.raises(InputError, match="is unknown"):
        decode(content, FILE, "russian")
