import datetime
import io
import os
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spdecore.errors import InputError
from spdecore.limits import MAX_FILE_BYTES, MAX_MODES
from spdecore.spectrum.files import load_spectrum, read_spectrum, spectrum_csv

ALPHA = [1.5, 4.25, 9.0]
LAM = [1.0, 0.5, 0.25]
CLEAN = "α,λ\n1.5,1\n4.25,0.5\n9,0.25\n"
ROWS = [("alpha", "lambda"), *zip(ALPHA, LAM, strict=True)]


def read(content):
    return read_spectrum(content.encode() if isinstance(content, str) else content)


def values(content):
    spectrum = read(content)
    return spectrum.alpha.tolist(), None if spectrum.lam is None else spectrum.lam.tolist()


def message(content):
    with pytest.raises(InputError) as caught:
        read(content)
    assert caught.value.field == "spectrum"
    return caught.value.message


def npy(array):
    stream = io.BytesIO()
    np.save(stream, np.asarray(array))
    return stream.getvalue()


def xlsx(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def edit_sheet(data, old, new):
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            if name.endswith("sheet1.xml"):
                assert old in content
                content = content.replace(old, new)
            target.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", "\u00a0"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "  ").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "1.5,1\n4.25,0.5\n9,0.25",
        "1 1.5 1\n2 4.25 0.5\n3 9 0.25",
        "0;1,5;1\n1;4,25;0,5\n2;9;0,25",
        ",alpha,lam\n0,1.5,1\n1,4.25,0.5\n2,9,0.25",
        '"alpha" "lambda"\n"1" 1.5 1\n"2" 4.25 0.5\n"3" 9 0.25',
        "NOISE,Mode #,Eigenvalue (1/s)\n1,1,1.5\n0.5,2,4.25\n0.25,3,9",
        "alpha (1/s)  lambda [-]\n1.5 1\n4.25 0.5\n9 0.25",
        '"α_k","$\\lambda_k$"\n"1,5","1"\n"4,25","0,5"\n"9","0,25"',
        "# lambda alpha\n1 1.5\n0.5 4.25\n0.25 9",
        "% a\n// b\n! c\n1.5D+00 1d0 # first\n\n4.25 5.0E\u221201\n# d\n+9. .25",
        ",,,\n,alpha,lambda,\n,1.5,1,\n,,,\n,4.25,0.5,\n,9,0.25,\n",
        "alpha,1.5,4.25,9\nlambda,1,0.5,0.25",
        "alpha (1/s) 1.5 4.25 9\nlambda [-] 1 0.5 0.25",
        "(1.5+0j) (1+0j)\n4.25 - 0i 0.5\n9 0.25",
    ],
)
def test_spellings_of_one_table(text):
    assert values(text) == (ALPHA, LAM)
    assert read(text).notes == ()


@pytest.mark.parametrize(
    "encoding",
    ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1253", "cp932", "gbk", "cp949"],
)
def test_encodings(encoding):
    assert values("λ,α\n1,1.5\n0.5,4.25\n0.25,9".encode(encoding)) == (ALPHA, LAM)


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n4.25\n9",
        "alpha\n1,5\n4,25\n9",
        "k,alpha\n1,1.5\n2,4.25\n3,9",
        "0,1.5\n1,4.25\n2,9",
        ",0\n0,1.5\n1,4.25\n2,9",
        '"x"\n1.5\n4.25\n9',
        "1.5, 4.25, 9",
        "# Wärme\n1.5\u00a0\n4.25\n9".encode("cp1252"),
    ],
)
def test_eigenvalues_alone(content):
    assert values(content) == (ALPHA, None)


@pytest.mark.parametrize(
    ("text", "alpha", "lam", "note"),
    [
        ("\u22121.5\n-4", [1.5, 4], None, "signs were flipped"),
        ("alpha,lambda\n4,3\n1,2\n4,1", [1, 4, 4], [2, 3, 1], "sorted"),
        ("Heat equation, run 3\n\nalpha,lambda\n1,5", [1], [5], "Row 1: 'Heat equation, run 3'"),
        ("Eigenvalues of the rod\n1 2.5 3\n2 4.5 1", [2.5, 4.5], [3, 1], "title"),
        ("alpha,lambda,error\n1,2,0.1", [1], [2], "Not used: column 'error'"),
        ("alpha,remark\n1,slow\n4,fast", [1, 4], None, "Not used: column 'remark'"),
        ("# name,alpha\nfirst mode,1\nb,4", [1, 4], None, "Not used: column 'name'"),
        ("k,alpha\n1,1\n3,9", [1, 9], None, "numbered afresh"),
        ("1,4,9", [1, 4, 9], None, "three eigenvalues"),
        ("alpha;lam\n1.234;1\n2.345,5;1", [1234, 2345.5], [1, 1], "Thousands marks"),
        ("alpha\tlam\n900\t1\n1 600\t1", [900, 1600], [1, 1], "Thousands marks"),
        ("1.234\n2.345", [1.234, 2.345], None, "decimal point"),
        ("alpha\n1\n\n9", [1, 9], None, "row 3"),
        ("0.5,1.5\n0.5,4.5", [0.5, 0.5], [1.5, 4.5], "not swapped"),
    ],
)
def test_changes_and_assumptions_are_noted(text, alpha, lam, note):
    assert values(text) == (alpha, lam)
    assert note in " ".join(read(text).notes)


@pytest.mark.parametrize(
    ("text", "row", "cause"),
    [
        ("# c\n\n1\n0", 4, "zero eigenvalue"),
        ("1\n-4\n9", 2, "mixed signs"),
        ("-1\n-4\n9", 3, "mixed signs"),
        ("1\n4+2i", 2, "complex"),
        ("# real imag\n1.5 0\n4.5 2", 3, "complex"),
        ("nan\n4", 1, "finite"),
        ("1\n1e999", 2, "finite"),
        ("alpha,lambda\n1,1\n4,0", 3, "positive noise"),
        ("alpha,lambda\n1,\n4,1", 2, "empty"),
        ('alpha\n1\n""\n9', 3, "empty"),
        ("1.5,,9", 1, "empty"),
        ("alpha\n-\n9", 2, "missing value"),
        ("1\n#N/A\n9", 2, "not a number"),
        ("1\n5 %", 2, "'%'"),
        ("1\n2024-01-02", 2, "not a number but a date"),
        ("alpha\n1\n4\nnot converged", 4, "text among the values"),
        ("alpha,lambda\n1,1\nSecond run below\n4,1", 3, "one table"),
        ("alpha,1,4,9\nlambda,1,1", 1, "empty"),
        ("Eigenvalue 1: 9.87 (error 1e-9)", 1, "one plain number"),
        ("1\n9.87(3)", 2, "not a number"),
        ("1\n1_0", 2, "not a number"),
        ("l.5\n4\n9", 1, "not a number"),
        ("one\n4\n9", 1, "not a number"),
        ("1.5x,1\n4.5,1", 1, "not a number"),
        ("1,9.5\n2,39.5\n3,88.5", 1, "k and α, or α and λ"),
        ("2,39.5\n1,9.5\n3,88.5", 1, "k and α, or α and λ"),
        ("1,9.5\n2,39.5\n3,88.5\n5,246.5", 1, "k and α, or α and λ"),
        ("1,5\n4,25", 1, "one number or two columns"),
        ("1.5 0.5", 1, "one mode or a list"),
        ("1,9.5,0.5", 1, "one mode or a list"),
        ("1.5 1 1\n4.5 1 1", 1, "does not count"),
        ("alpha\n987\n1,234", 3, "decimals or thousands"),
        ("alpha\n900\n1.600", 3, "decimals or thousands"),
        ("alpha;lambda\n987;0,5\n1.234;0,5", 3, "decimals or thousands"),
        ("alpha;lambda\n1,5;0.5", 2, "one decimal mark"),
        ("alpha,lambda\n1,5,2\n2,5,1", 2, "no name"),
        ("lambda\n1\n4", 1, "no column is named for the eigenvalues"),
        ("# lambda\n1\n4", 1, "no column is named for the eigenvalues"),
        ("lambda,noise\n1,1", 1, "both stand for λ"),
        ("alpha,sigma\n1.5,1", 1, "not a known name"),
        ("1/alpha,alpha^2\n1.5,1\n4.5,1", 1, "known header"),
        ("alpha (log),lambda\n1.5,1", 1, "no column is named for the eigenvalues"),
        ("# alpha spread\n1.5 0.1\n4.5 0.1", 1, "ambiguous"),
        ("# noise first, then eigenvalues\n1.5 2\n4.5 3", 1, "ambiguous"),
        ("alpha,multiplicity\n1,1\n4,2", 3, "multiplicities"),
        ("k,alpha\n1,1\n2,4\nTotal,5", 4, "not a mode number"),
        ("alpha\n1\n4\nalpha\n9", 4, "one table"),
        ("alpha,lambda\n", 1, "no numbers"),
    ],
)
def test_refusals_name_the_row_and_the_cause(text, row, cause):
    said = message(text)
    assert said.startswith((f"Row {row}:", f"Row {row},"))
    assert cause in said


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no numbers"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ".xls"),
        (b"\x01\x02\x03", "binary"),
        (b"PK\x03\x04cut short", "damaged"),
        (b"\x93NUMPY\x01\x00\x02\x00{(", "damaged"),
    ],
)
def test_files_that_are_not_tables(data, cause):
    assert cause in message(data)


def test_layout_sentence():
    layout = read("noise,alpha\n1,2\n1,3").layout
    assert layout == "2 modes: α from column 'alpha', λ from column 'noise'."


def test_npy_shapes_and_types():
    for array in (ALPHA, np.c_[ALPHA], [ALPHA], np.array(ALPHA, ">f4"), np.array(ALPHA, complex)):
        assert values(npy(array)) == (ALPHA, None)
    pair = np.c_[ALPHA, LAM]
    for array in (pair, pair.T, [ALPHA, LAM], np.c_[1:4, pair]):
        assert values(npy(array)) == (ALPHA, LAM)


def test_npy_refusals():
    assert "Row 2, column 1: '(4+1j)' is complex" in message(npy([1, 4 + 1j]))
    assert "Row 2, value 3" in message(npy([ALPHA, [1, 1, 0]]))
    assert "ambiguous" in message(npy([[1.5, 2], [3, 4]]))
    assert "not plain numbers" in message(npy(np.array([1, None])))
    assert "shape" in message(npy(np.ones((4, 4))))
    assert "shape" in message(npy(1.0))
    assert "damaged" in message(npy(ALPHA)[:-1])
    assert "several arrays" in message(npy(ALPHA) + npy(LAM))
    assert "more than" in message(npy(ALPHA).replace(b"(3,), }" + b" " * 9, b"(3000000000,), }"))


def test_workbooks():
    assert values(xlsx(ROWS)) == (ALPHA, LAM)
    assert values(xlsx([("alpha",), ("1,5",), (4.25,), ("9 ",)])) == (ALPHA, None)
    assert values(edit_sheet(xlsx(ROWS), b"A1:B4", b"A1:A2")) == (ALPHA, LAM)
    assert read(xlsx([("About", 3)], ROWS)).notes == ("Only the sheet 'S2' was read.",)
    assert "'S1' and 'S2'" in message(xlsx(ROWS, ROWS))


@pytest.mark.parametrize(
    ("cell", "cause"),
    [(datetime.date(2024, 5, 1), "date"), (True, "TRUE"), ("=2*2", "formula"), ("#N/A", "error")],
)
def test_workbook_cells_that_are_not_numbers(cell, cause):
    said = message(xlsx([(), (cell,), (9,)]))
    assert said.startswith("Row 2,")
    assert cause in said


def test_formula_with_a_saved_value():
    data = xlsx([(1,), ("=2*2",)])
    assert values(edit_sheet(data, b"</f>", b"</f><v>4</v>")) == ([1, 4], None)


def test_workbook_that_unpacks_to_too_much():
    padded = edit_sheet(xlsx(ROWS), b"<sheetData>", b"<sheetData>" + b" " * 41_000_000)
    assert "too large" in message(padded)


@pytest.mark.parametrize("count", [1, 2, 3, MAX_MODES])
def test_csv_reads_back_bit_for_bit(count):
    alpha, lam = np.exp(np.random.default_rng(0).uniform(-700, 700, (2, count)))
    alpha.sort()
    text = spectrum_csv(alpha, lam)
    assert text.startswith("k,alpha,lambda\n1,")
    assert values(text) == (alpha.tolist(), lam.tolist())


def test_csv_with_three_decimals_is_not_ambiguous():
    spectrum = read(spectrum_csv(np.array([1.234]), np.array([2.345])))
    assert (spectrum.alpha[0], spectrum.lam[0], spectrum.notes) == (1.234, 2.345, ())


def test_limits():
    assert "more than 100,000 modes" in message("1\n" * (MAX_MODES + 1))
    assert "larger than 10 MB" in message(bytes(MAX_FILE_BYTES + 1))


def test_paths(tmp_path):
    path = tmp_path / "misnamed.xlsx"
    path.write_text(CLEAN, encoding="utf-8")
    assert load_spectrum(path).alpha.tolist() == ALPHA
    os.truncate(path, MAX_FILE_BYTES + 1)
    causes = {path: "larger", tmp_path: "folder", tmp_path / "no": "not exist", "a\0": "valid path"}
    for bad, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            load_spectrum(bad)


def test_import_is_light():
    code = (
        "import sys, spdecore.spectrum.files;"
        "assert not {'openpyxl', 'pandas', 'scipy', 'numba'} & set(sys.modules);"
        "assert 'spdecore.spectrum.names' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


PIECES = [
    *'012,,;;.\t\n\n\n "#-e',
    "alpha",
    "λ",
    "k",
    "1.234",
    "nan",
    "inf",
    "2j",
    "sep=",
    "a title",
]
INTACT = [CLEAN.encode("utf-16"), npy(np.c_[ALPHA, LAM]), xlsx(ROWS)]


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(INTACT))
    start = draw(st.integers(0, len(data)))
    return data[:start] + draw(st.binary(max_size=3)) + data[start + draw(st.integers(0, 3)) :]


@settings(derandomize=True, deadline=None, max_examples=400, database=None)
@given(
    st.binary(max_size=100)
    | damaged()
    | st.lists(st.sampled_from(PIECES), max_size=25).map("".join).map(str.encode)
)
def test_any_bytes_give_a_spectrum_or_an_input_error(data):
    try:
        spectrum = read_spectrum(data)
    except InputError:
        return
    assert np.isfinite(spectrum.alpha).all()
    assert spectrum.alpha[0] > 0
    assert (np.diff(spectrum.alpha) >= 0).all()
    assert spectrum.lam is None or (spectrum.lam > 0).all()


TRIPLETS = "1 1 2.5\n2 1 1.0\n2 2 3\n3 3 4\n"
BANNER = "%%MatrixMarket matrix coordinate real symmetric\n"


@pytest.mark.parametrize(
    "content",
    [
        *(top + "3 3 4\n" + TRIPLETS for top in ("", BANNER, "\ufeff" + BANNER, "% i j value\n")),
        *(top + TRIPLETS for top in ("", "i j a\n", "3 5 4\n")),
        ("row col value\n" + TRIPLETS).replace(" ", ","),
        "0 0 2\n0 1 -1\n1 0 -1\n1 1 2",
        "2 2 2\n1 1 2\n2 2 3",
        "2 2 3\n1 1\n2 1\n2 2",
        "2 2 3\n1 1 1 0\n2 1 1 1\n2 2 3 0",
        "2 2\n2\n1\n1\n2",
        "2 2\n2\n1\n2",
        npy(np.loadtxt(io.StringIO(TRIPLETS))),
        xlsx(np.loadtxt(io.StringIO(TRIPLETS)).tolist()),
    ],
    ids=lambda content: repr(content)[:30] if isinstance(content, str) else "binary",
)
def test_a_matrix_in_triplets_is_called_a_matrix(content):
    assert "a matrix" in message(content)
    assert "header" not in message(content)


def test_modes_that_only_resemble_triplets_are_read():
    assert values("1 1 1\n2 2 0.5\n3 3 0.25") == ([1, 2, 3], LAM)
    assert read("3 3 1\n2 2 1\n1 1 1").notes[0].startswith("The modes were sorted")
    assert "may be a matrix" in read("3 3 2\n1 1 2.5\n2 1 1.0").notes[0]
    assert "does not count the modes" in message("1 1 1\n2 4 1\n2 9 1")


def test_text_after_a_very_long_indent_is_refused():
    assert "not a number" in message(" " * 2000 + "x")
