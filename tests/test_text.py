from pdrlib._support._text import one_line, readable


def test_a_name_that_an_ascii_locale_could_not_decode_gets_its_accents_back():
    name = "caf\u00e9 \u6b69.csv"
    assert readable(name.encode().decode("ascii", "surrogateescape")) == name
    assert readable(name) == name


def test_bytes_that_are_not_utf8_are_marked():
    assert readable(b"caf\xe9.csv".decode("utf-8", "surrogateescape")) == "caf\ufffd.csv"


def test_control_codes_are_spelt_out():
    assert one_line("a\nb\x1b[0m \u00e9") == "a\\nb\\x1b[0m \u00e9"
