import codecs
import os

import pytest

from twonstream.numeric import InputError
from twonstream.numeric.files.rows import read_records, split_rows
from twonstream.numeric.files.text import MAX_FILE_BYTES, read_lines, read_text

TEXT = "# Größe\nl,beta\n0,1\n"


@pytest.fixture
def saved(tmp_path):
    def save(data):
        path = tmp_path / "file.txt"
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    return save


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        *[
            (b"", name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ],
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
def test_encodings_and_line_ends_change_nothing(saved, mark, encoding, end):
    assert read_text(saved(mark + TEXT.replace("\n", end).encode(encoding))) == TEXT.rstrip()


@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("Größe", "Windows-1252"),
        ("“30° µm” – été", "Windows-1252"),
        ("雲の反射率の表です", "Shift-JIS"),  # the second byte of 表 is a backslash
        ("雲", "Shift-JIS"),
        ("雲の反射率の表です", "EUC-JP"),
        ("Отражение облака", "Windows-1251"),
    ],
)
def test_a_guessed_code_page_is_named_if_more_than_a_comment_depends_on_it(saved, title, encoding):
    with pytest.warns(UnicodeWarning, match=f"line 2 is not UTF-8, and is read as {encoding}"):
        assert read_text(saved(f"a = 1\ntitle = '{title}'".encode(encoding))).endswith(f"'{title}'")


@pytest.mark.parametrize(
    ("data", "cause"), [(b"PK\x03\x04...", "save it as CSV"), (b"1 2 3 4 5 6 7 8 9\0 10", "not a text file")]
)
def test_a_binary_file_is_named_as_such(saved, data, cause):
    with pytest.raises(InputError, match=cause):
        read_text(saved(data))


def test_a_file_past_the_limit_is_refused_before_it_is_read(saved):
    os.truncate(path := saved("1\n"), MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 32 MiB"):
        next(read_lines(path))


def test_a_missing_file_and_a_folder_are_input_errors(tmp_path):
    for path in (tmp_path, tmp_path / "none"):
        with pytest.raises(InputError, match="cannot be read"):
            read_text(path)


@pytest.mark.parametrize(
    "text",
    [
        "0,1.5\n1,-2.5e-3",
        "0;1,5\n1;-2,5e-3",
        "0\t1,5\t\n\t\t\n1\t-2.5e-3",
        "  0   1,5\n  1  -2,5D-3 ! a remark",
        '"0", "1,5"\n,,\n"1", "−2.5e-3"',
        "sep=:\n0:1.5\n# a comment\n1:-2.5e-3",
    ],
)
def test_delimiters_and_decimal_marks_change_nothing(text):
    assert [row.cells for row in split_rows(text.split("\n"))] == [["0", "1.5"], ["1", "-2.5e-3"]]


@pytest.mark.parametrize(
    ("cell", "spelled"),
    [
        ("0.25-100", "0.25e-100"),
        ("1.234,5", "1234.5"),
        ("1,234.5", "1234.5"),
        ("2,544", "2.544"),
        ("NaN", "NaN"),
    ],
)
def test_numbers_are_spelled_for_python(cell, spelled):
    assert split_rows([f"x;{cell}"], ";")[0].cells == ["x", spelled]


@pytest.mark.parametrize("text", ["0.5;1,234", "0,5;1.234", '5,"1,234"'])
def test_a_number_that_may_be_in_thousands_is_not_guessed(text):
    with pytest.raises(InputError, match=r"line 1: '1[.,]234' may be a decimal or a count of thousands"):
        split_rows([text])


def test_records_are_found_under_titles_by_their_header(saved):
    path = saved("Results, run 3\n\n ID ; Flux up;note\n7;0,5\nID;Flux up;note\n8;#NUM!;odd\n")
    assert [tuple(record) for record in read_records(path, ["id", "flux_up"])] == [
        (4, {"id": "7", "flux_up": "0.5", "note": ""}),
        (6, {"id": "8", "flux_up": "#NUM!", "note": "odd"}),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,R\n1,2", "no header names the column T"),
        ("id,T\n1,0,5", "line 2 has 3 cells"),
        ("id,T,T", "two columns"),
    ],
)
def test_records_that_do_not_fit_their_header_are_refused(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_records(saved(text), ["id", "T"])
