import re

import numpy as np
import pytest

import diamond_sym as ds
from diamond_sym.sweeping.tables.channel_table import open_table

HEADER = "site,a1,b1,a2,b2\n"
BODY = "Orléans,12,13,14,15\nroof,-1.5,7,0.25,-20\n"
CLEAN = HEADER + BODY
LEVELS = [[12, 13, 14, 15], [-1.5, 7, 0.25, -20]]
SEMICOLONS = CLEAN.replace(",", ";")


@pytest.fixture
def read(tmp_path):
    def read(content, encoding=None):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with open_table(path, encoding) as table:
            levels = np.hstack(list(table.chunks(1000))).T.tolist()
            return levels, [cells.decode() for cells in table.carried()], table

    return read


FORMS = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "cp1252": CLEAN.replace("-", "–").encode("cp1252"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "semicolons": SEMICOLONS,
    "bars": CLEAN.replace(",", " | "),
    "spaces": "# " + CLEAN.replace(",", "   "),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "sep line after a mark": ("sep=;\r\n" + SEMICOLONS).encode("utf-8-sig"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": re.sub(r"(-?\d)\.(\d+)", r'"\1,\2"', CLEAN),
    "three decimals": SEMICOLONS.replace(".5", ",500").replace(".25", ",250"),
    "three decimals and tabs": CLEAN.replace(",", "\t").replace(".5", ",500").replace(".", ","),
    "Unicode minus": CLEAN.replace("-", "−"),
    "units in cells": CLEAN.replace("-1.5", "− 1.5\u00a0dB").replace("13", "+１３"),
    "numbers kept as text": CLEAN.replace("13", "'13").replace("14", '="14"'),
    "title": 'Survey of "a1, b1" in dB, 2024\n\n' + CLEAN,
    "title with more links": "Links a1 b1 a2 b2 without ab\n" + CLEAN,
    "title with an open quote": '"Survey\n' + CLEAN,
    "details": "Exported;2024-01-02\nRows;2\n;;;;\n" + SEMICOLONS,
    "units row": HEADER + ",dB,(dB),[dB],dB\n" + BODY,
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,,\n  \n\n"),
    "comments": CLEAN.replace("\nroof", "\n# moved\nroof") + "\x1a",
    "trailing commas": HEADER + BODY.replace("\n", ",,\n"),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN).replace(",", ", "),
    "padded with NULs": CLEAN.replace("roof", "roof\0\0"),
    "reversed": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(read, form):
    levels, carried, table = read(FORMS[form])
    assert (levels, carried) == (LEVELS, ["Orléans", "roof"])
    assert (table.carried_names, table.network.name) == (("site",), "diamond")


@pytest.mark.parametrize(
    "heading",
    [
        "A1 (dB)",
        "gamma_a1",
        "γ_a1",
        "1a",
        "Γa₁ [dB]",
        "a1_db",
        "a1dB",
        "SNR a1 in dB",
        "snr_db_a1",
        "a1 SNR / dB",
        "a–1",
        "$\\gamma_{a1}$",
        "g_a1",
        "link a to 1",
        "ar1",
        " a1 ",
    ],
)
def test_headings(read, heading):
    assert read(CLEAN.replace("a1", heading))[0] == LEVELS


@pytest.mark.parametrize("code_page", ["cp1253", "cp932", "gbk", "cp949", "big5"])
def test_a_gamma_in_a_legacy_code_page(read, code_page):
    assert read("γ_a1,γ_b1\n1,2\n".encode(code_page))[0] == [[1, 2]]


def test_a_guessed_code_page_is_a_warning_that_an_encoding_answers(read):
    content = "name,a1,b1\nТверь,1,2\n".encode("cp1251")
    assert "--encoding" in read(content)[2].warnings[0]
    _, carried, table = read(content, "cp1251")
    assert (carried, table.warnings) == (["Тверь"], ())
    with pytest.raises(ds.InputError, match="unknown encoding"):
        read(content, "klingon")


def test_the_links_imply_the_network(read):
    levels, _, table = read("21,b2,a2,b1,a1\n12,off,-inf,−∞,13\n")
    assert table.network.name == "interfering"
    assert levels == [[13, -np.inf, -np.inf, -np.inf, 12]]
    assert read("ab\n2.5\n")[0] == [[2.5]]


def test_other_columns_are_carried_as_text(read):
    _, carried, table = read(
        ',a1,a1 (linear),b1,note\n0,3,2,4,"=1+1"\n-1,3,2,4,"two\nlines, ""x"""'
    )
    assert table.carried_names == ("", "a1 (linear)", "note")
    assert carried == ["0,2,'=1+1", '-1,2,"two\nlines, ""x"""']


@pytest.mark.parametrize("heading", ["a2 measured", "aZ"])
def test_a_column_that_may_be_a_missing_link_is_a_warning(read, heading):
    assert "If it is link a2" in read(f"a1,b1,{heading}\n1,2,3\n")[2].warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("13", ""), r"row 2, column 3 \(b1\): the cell is empty"),
        ("title\n\n" + CLEAN.replace("7", "n/a"), r"row 5, column 3 \(b1\): 'n/a' is not"),
        *((CLEAN.replace("7", bad), "row 3, column 3") for bad in ("nan", "inf", "1_0", "301")),
        (CLEAN.replace("7", '"7\n8"'), "row 3, column 3"),
        (SEMICOLONS.replace("7", "1.234,5"), "row 3, column 3.*'1.234,5'"),
        ('a1,b1\n1,2\n3,"1,234"\n', r"row 3, column 2 \(b1\): '1,234' is ambiguous"),
        ("a1\tb1\n−1,234 dB\t2\n", "row 2, column 1.*ambiguous"),
        ("a1;b1\n1.234;2\n3;2,5\n", r"row 2, column 1 \(a1\): '1.234' is ambiguous"),
        ("a1;b1\n1.5;2\n3;1,234\n", "row 3, column 2.*ambiguous"),
        (CLEAN.replace(",-20", ""), r"row 3, column 5 \(b2\): the header has 5 cells"),
        (CLEAN.replace(".", ","), "row 3, column 6.*decimal comma"),
        ("a1,b1,note\n1,2,\n1,5,2,\n", "row 3, column 4"),
        ('a1,b1,note\n1,2,"open\n3,4,x\n', "row 2: cannot split"),
        (CLEAN.replace("b2", "1a"), r"row 1, column 5 \(1a\): link a1 is also in column 2"),
        (CLEAN.replace("b2", "b9"), "row 1, column 5.*limit is 8 relays"),
        ("a1,a2\n1,2\n", "row 1: no link reaches terminal b"),
        *(
            (CLEAN.replace("b1", heading), "row 1, column 3.*does not give link b1 in dB")
            for heading in ("b1 (linear)", "b1_lin", "b1 [W]", "b1 dBm", "b1 (m)")
        ),
        (HEADER + ",linear,linear,linear,linear\n" + BODY, "row 2: the unit is 'linear'"),
        ("SNRs on a linear scale\n" + CLEAN, "row 1: the unit is 'linear'"),
        (CLEAN + CLEAN, "row 4, column 2"),
        (CLEAN + "Total,10.5,20,14.25,-5\n", "row 4: this looks like a total"),
        (BODY, "no header"),
        (HEADER, "no channels"),
        ("", "nothing in it"),
        (b"PK\x03\x04", "xlsx"),
        (CLEAN.replace("13", "1\x003"), "not a text file"),
        (CLEAN.encode("utf-16")[:-1], "damaged"),
    ],
)
def test_errors_say_where(read, content, message):
    with pytest.raises(ds.DiamondError, match=message):
        read(content)


def test_a_long_table_keeps_its_order_and_its_row_numbers(read):
    lines = "".join(f"n{row}\t{row % 100}\t1,250\n" for row in range(12_000))
    levels, carried, _ = read("name\ta1\tb1\n" + lines + "last\t0,5\t1\n")
    assert levels[:-1] == [[row % 100, 1.25] for row in range(12_000)]
    assert carried[-2:] == ["n11999", "last"]
    with pytest.raises(ds.InputError, match="row 12002, column 2"):
        read("name\ta1\tb1\n" + lines + "last\t?\t1\n")
