"""How the command line reads the layout of a file, and what it refuses to guess."""

import numpy as np
import pytest
from cli_support import npy, refusal, run

CLEAN = "12,18\n35,-7\n1000,25\n"
SAME_AS_CLEAN = [
    *(CLEAN.replace(",", mark) for mark in (" ", "\t", ";", "|", " , ", "   ", ",\t")),
    *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,\n", " \n")),
    *(
        ("größe,b\n" + CLEAN).encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    ),
    ("число,b\n" + CLEAN).encode("cp1251"),
    *(
        top + CLEAN
        for top in ("a,b\n", "x1,x2\n", "Pairs\n", "Table 1\n\na,b\n", "Report,2024\na,b\n")
    ),
    *(top + CLEAN for top in ("Pairs of 2024,\n", "sep=,\n", "# seed 5\n", '"first\nvalue",b\n')),
    "Pairs exported in 2024\n12 18\n35\t-7\n1000 25",
    "first value  second value\n12 18\n35 -7\n1000 25",
    '"12","18"\n"+35.0", "\u22127"\n1000.00,25\xa0\n',
    "12,0;18\n35,0;-7\n1000,0;25\n",
    ",a,b\n,12,18\n,35,-7\n,1000,25\n",
    "1.200e+01 1.800e+01\n3.500e+01 -7.000e+00\n1.000e+03 2.500e+01\n",
    npy(np.array([[12, 18], [35, -7], [1000, 25]], ">i2")),
    npy(np.array([[12, 35, 1000], [18, -7, 25]]).T),
]


@pytest.mark.parametrize("content", SAME_AS_CLEAN)
def test_files_as_people_save_them(content):
    assert run("gcd", content) == (0, "6\n7\n25\n", "")


@pytest.mark.parametrize(
    ("content", "text"),
    [
        ("1,000,25\n", "line 1, column 1: '1,000' is ambiguous"),
        ("4,6\n1,234,25\n", "line 2, column 3: the row has more"),
        ("a,b\n1,234,25\n", "line 2, column 3: the row has more"),
        ('4,6\n"1,000",25\n', "line 2, column 1: '1,000' is ambiguous"),
        ("4;1.000\n", "line 1, column 2: '1.000' is ambiguous"),
        ("4;1 000\n", "line 1, column 2: '1 000' is ambiguous"),
        ("4 6\n1,000 25\n8 2\n", "line 2, column 1"),
        ("a,b\n\n4,1.23E+18\n", "line 3, column 2: '1.23E+18' is in scientific"),
        ("2.5,4\n", "line 1, column 1: '2.5' is not a whole"),
        ("4,6\n4,\n", "line 2, column 2: the cell is empty"),
        ("4,\n4,6\n", "line 1, column 2: the cell is empty"),
        ("4\t6\n\t6\n", "line 2, column 1: the cell is empty"),
        ("4,,6\n", "line 1, column 2: the cell is empty"),
        ("4,6\n4\n", "line 2, column 2: the cell is missing"),
        ("12,1B\n4,6\n", "line 1, column 2: '1B'"),
        ("l2,1B\n4,6\n", "line 1, column 1: 'l2'"),
        ("abc,18\n4,6\n", "line 1, column 1: 'abc'"),
        ("12abc 18\n4 6\n", "line 1, column 1: '12abc'"),
        ("1O5\n4\n", "line 1, column 1: '1O5'"),
        ("12abc\n4\n", "line 1, column 1: '12abc'"),
        ("12;18\n4,6\n8,2\n", "line 1, column 1"),
        ("a,b\n#N/A,#N/A\n4,6\n", "line 2, column 1: '#N/A'"),
        ("a,b\n4,6\nTotal,6\n", "line 3, column 1: 'Total'"),
        (",a,b\n0,4,6\n", "row index"),
        ("a,b\n0,4,6\n", "row index"),
        ("amount\n1,234\n2,468\n", "line 2, column 1: '1,234' is ambiguous"),
        ("amount\n1 234 567\n", "line 2, column 1: '1 234 567' is ambiguous"),
        ("a,b\nTBD,TBD\n4,6\n", "line 2, column 1: 'TBD'"),
        ("4,9007199254740992.0\n", "looks like a float"),
        ("a\nb\nc\nd\n", "no row of integers"),
        ('4,6\n"12"34,6\n', "line 2, column 1: '\"12\"34' is not an integer"),
        ('4 6\n"12"34\n', "line 2, column 2: the cell is missing"),
        ('4,6\n4,"6', "line 2 opens a quote"),
        (b"PK\3\4", "save it as CSV"),
        (b"12 18 12\0\0\0", "binary data"),
        pytest.param("1" * 10_000_001, "line 1 is longer than", id="long line"),
        (npy(np.ones((2, 2))), "float64"),
        (npy(np.ones((2, 2), object)), "object"),
        (npy(np.ones((2, 2, 2), int)), "shape"),
        (npy(np.ones((2, 2), int))[:-1], "too short"),
        (npy(np.ones((2, 2), int))[:40], "header is damaged"),
    ],
)
def test_nothing_is_guessed(content, text):
    assert text in refusal(run("gcd", content))


def test_columns_and_overrides():
    table = "name;Größe;b\nAda Lovelace;12;18\nx;35;7\n".encode("cp1252")
    assert run("exgcd --columns b,größe", table)[1] == "6 1 -1\n7 1 0\n"
    assert run("factor --columns 3", table)[1] == "18: 2 3 3\n7: 7\n"
    assert run("lcm --columns b,c", "# a b c\n1 4 6\n")[1] == "12\n"
    assert run("gcd --columns 1,3", npy([[4, 5, 6]]))[1] == "2\n"
    assert run("gcd --delimiter comma", "12,018\n")[1] == "6\n"
    assert run("gcd --delimiter ,", "Pairs\n12,180\n")[1] == "12\n"
    assert run("gcd", "0,9007199254740993.0\n")[1] == "9007199254740993\n"
    assert "line 2, column 2: the cell is empty" in refusal(
        run("gcd --columns a,b", "n,a,b\nx,,\ny,4,6\n")
    )
    assert "--skip-lines 1" in refusal(run("gcd --columns 2,3", "id,2023,2024\n1,4,6\n"))
    assert run("gcd --skip-lines 1", "0,1\n12,18\n")[1] == "6\n"
    assert run("gcd", "") == run("gcd", "a,b\n") == (0, "", "")
    assert "the header has 'name'" in refusal(run("gcd --columns c", table))
    assert "counts from 1 to 3" in refusal(run("gcd --columns 0", table))
    assert "takes 2 columns, not 3" in refusal(run("exgcd", "1 2 3\n"))
    assert "as in w,h" in refusal(run("gcd --columns w h", "w,h\n4,6\n"))


@pytest.mark.parametrize("command", ["gcd", "lcm --reduce", "factor"])
def test_a_named_column_keeps_its_decimal_commas(command):
    status, printed, errors = run(f"{command} --columns price", "price\n12,50\n7,25\n")
    assert (status, printed) == (1, "")
    assert "line 2, column 2: the header has one column" in errors
    assert run(f"{command} --columns price", "price\n12,\n7,\n")[0] == 0


def test_the_remedy_for_a_header_of_years():
    table = "name,2023,2024\na,12,18\nb,24,36\n"
    assert "--skip-lines 1" in refusal(run("gcd --reduce --columns 2023,2024", table))
    assert run("gcd --reduce --columns 2,3 --skip-lines 1", table)[1] == "12 18\n"


@pytest.mark.parametrize("above", [0, 200])
@pytest.mark.parametrize(
    ("rows", "printed", "error"),
    [
        ('12,18,x\n20,30,"y\n14,21,z\n', "6", "line {3} opens a quote that is never closed"),
        ('12,18,x\n20,30,"y\n14,21,"z"\n', "6", "line {3} opens a quote that is never closed"),
        ('12,18,"x\ny","z\n', "", "line {3} opens a quote"),
        ('12,18,"x\n#y"\n20,30,z\n', "6 10", ""),
        ('12,18,"x\n\n# y\n"\n4,x,z\n', "6", "line {6}, column 2"),
        ('# say,"x\n12,18,x\n20,30,"y"\n', "6 10", ""),
        ('"12" ,18,"Bo" Diddley\n20,30,5" nail\n', "6 10", ""),
        ('12,18,"x\nsay \\"hi\\" now"\n20,30,z\n', "6 10", ""),
        ('"12"34,18,x\n', "", "line {2}, column 1"),
        ("12,18,x\n20,30,\0\n", "6", "line {3} has binary data"),
    ],
)
def test_quotes_lose_no_row(above, rows, printed, error):
    status, output, errors = run("gcd --columns a,b", "a,b,c\n" + "2,3,x\n" * above + rows)
    assert output.split() == ["1"] * above + printed.split()
    assert error.format(*range(above, above + 9)) in errors
    assert status == bool(error) == bool(errors)


@pytest.mark.parametrize(
    ("columns", "content", "printed"),
    [
        ("a,b", "n,a,b\n#1st,12,18\n# a note, 5\n#!,20,30\n", "6 10"),
        ("a,b", 'n,t,a,b\n#!,"x\ny",12,18\n', "6"),
        ("a,b", "# was,1,2\nn,a,b\nx,12,18\n", "6"),
        ("a,b", 'a\tb\tc\n12\t18\t"x\n5 y"\n', "6"),
        ("a,b", "a,b\n12,18\n# 20,30\n", "6"),
        ("a,b", "n a b\nx 12 18\n# 20 30\n#y! 14 21\n", "6 7"),
        ("a,b", "#,a,b\nx,12,18\n# end\n", "6"),
        ("a,b", "a,b,2024\n12,18,5\n", "6"),
        ("a,b", "a,b,c\n12,18,x;y\n", "6"),
        ("1,2", "12,18,\n" * 150 + "20,30,x\n", "6 " * 150 + "10"),
    ],
)
def test_unused_text_is_not_structure(columns, content, printed):
    status, output, errors = run(f"gcd --columns {columns}", content)
    assert (status, output.split(), errors) == (0, printed.split(), "")


@pytest.mark.parametrize("top", ["", "Name;Price, EUR\n", "Prices, final\n"])
def test_a_decimal_comma_is_no_delimiter(top):
    assert "'12,5' is not a whole number" in refusal(run("gcd --columns 2", top + "Ada;12,5\n"))


@pytest.mark.parametrize("above", [1, 200])
@pytest.mark.parametrize(
    ("first", "line", "printed"),
    [
        ("x", "# one,12,18", ["6"]),
        ("x", "# on March 3, 2024, 10", []),
        ("x", "# cats,12,NaN", []),
        ("2024-01-01", "# 2024-01-02,20,30", []),
        ("1.0e+00", "# 2.0e+00,20,30", []),
        ("0.5", "#  1.5,20,30", []),
    ],
)
def test_a_line_that_is_both_a_comment_and_a_row_gets_a_warning(above, first, line, printed):
    status, output, errors = run("gcd --columns a,b", "n,a,b\n" + f"{first},2,3\n" * above + line)
    assert (status, output.split()) == (0, ["1"] * above + printed)
    assert f"line {above + 2} is read as a {'row' if printed else 'comment'}" in errors


def test_a_row_that_starts_like_a_comment_may_span_lines():
    status, output, errors = run("gcd --columns a,b", 'n,t,a,b\n# one,"x\ny",12,18\n')
    assert (status, output) == (0, "6\n")
    assert "line 2 is read as a row" in errors


@pytest.mark.parametrize("cell", ["####", "#¡VALOR!", "#¿NOMBRE?", "#ИМЯ?", "#Н/Д"])  # noqa: RUF001
def test_a_failed_cell_is_no_comment(cell):
    assert "line 3, column 1" in refusal(run("gcd", f"a,b\n4,6\n{cell},12\n9,6\n"))


def test_no_row_passes_for_a_title_unremarked():
    for columns in ("a,b", "3,4"):
        outcome = run(f"gcd --columns {columns}", "n,m,a,b\nAda,Byron,12\nx,y,4,6\n")
        assert "line 2, column 4: the cell is missing" in refusal(outcome)
    status, output, errors = run("gcd --columns 2,3", "# name,2023,2024\nx,4,6\n")
    assert (status, output) == (0, "2\n")
    assert "line 1 is read as a comment" in errors
    status, output, errors = run("gcd --columns a,b", "id,a,b\n1,12,18\n# 2,20,30\n")
    assert (status, output) == (0, "6\n")
    assert "line 3 is read as a comment" in errors
    assert "line 1 is read as a comment" in run("gcd --columns 2,3", "# x,4,6\n")[2]
    assert run("gcd --columns 2,3", '"# name",2023,2024\nx,4,6\n') == (0, "1\n2\n", "")


@pytest.mark.parametrize(
    ("options", "content", "output", "line"),
    [
        ("--columns n", "item,n\na,about 4\nb,6\n", "6\n", 2),
        ("--columns 2", "item,n\na,about 4\nb,6\n", "6\n", 2),
        ("--columns n --reduce", "Stock\nitem,n\na,four\nb,6\nc,9\n", "3\n", 3),
        ("--columns 2", ",n\na,\nb,four\nc,6\n", "6\n", 2),
        ("--columns n", "item,n\na\nb,6\n", "6\n", 2),
        ("--columns n", "# item,n\na,about 4\nb,6\n", "6\n", 2),
        ("--columns n", "item n\na four\nb 6\n", "6\n", 2),
        ("--columns 2", "item n\na about 4\nb 6\nc 9\n", "6\n9\n", 2),
        ("", "a,b\n2,about 4\nfour,six\n8,12\n", "4\n", 2),
        ("", "a,b\nm,m\n" + CLEAN, "6\n7\n25\n", 2),
        # Only some columns have a unit.
        ("--columns period", "task,period\n,ms\na,20\nb,50\n", "20\n50\n", 2),
        ("--columns 2 --reduce", "Tasks\ntask;period\n;ms\na;20\nb;50\n", "10\n", 3),
        ("--columns n,mass", "id\tn\tmass\n\t\tkg\na\t4\t6\n", "2\n", 2),
        ("--columns period", "task,period\n,in\n,ms\na,20\n", "20\n", 2),
        ("--columns period", "# task,period\n,ms\na,20\n", "20\n", 2),
        ("", "n,mass\n,kg\n" + CLEAN, "6\n7\n25\n", 2),
        ("", "n,a,b\n,m,m\n4,6,8\n", "2\n", 2),
        ("", "Report,2024\n,kg\n4,6\n", "2\n", 2),
        # The header is a comment.
        ("--columns 2", "# item,n\na,about 4\nb,6\n", "6\n", 2),
        ("--columns 2", "Stock\n# item,n\na,four\nb,6\n# end\n", "6\n", 3),
        ("--columns n", "# item,n\na\nb,6\n", "6\n", 2),
        ("--columns n", "# item n\na about 4\nb 6\n", "6\n", 2),
        ("--columns 2", "# item n\na about 4\nb 6\n", "6\n", 2),
        ("", "# a,b\nfour,six\n8,12\n", "4\n", 2),
    ],
)
def test_a_row_that_is_skipped_below_the_header_gets_a_warning(options, content, output, line):
    status, printed, errors = run(f"gcd {options}", content)
    assert (status, printed) == (0, output)
    assert errors.startswith(f"fastgcd: line {line} is skipped as a second header")
    assert errors.count("\n") == 1


@pytest.mark.parametrize(
    ("options", "content"),
    [
        ("--columns n", "Stock,today\nitem,n\nb,6\n"),
        ("--columns 2", "Stock,\nitem,n\nb,6\n"),
        ("--columns 2 --skip-lines 1", "item,n\nname,count\nb,6\n"),
        ("", "Stock\nn\n6\n"),
        ("--columns n", "Stock,today\n# item,n\nb,6\n"),
        ("--columns n", "# Stock,today\nitem,n\nb,6\n"),
        ("--columns 2", "# Stock\nitem,n\nb,6\n"),
        ("--columns 2", "item,n\n# name,count\nb,6\n"),
        ("", "# Stock\nn\n6\n"),
        ("", "Our stock\na b\n6 12\n"),
    ],
)
def test_a_title_above_the_header_gets_no_warning(options, content):
    assert run(f"gcd {options}", content) == (0, "6\n", "")


@pytest.mark.parametrize(
    ("columns", "content"),
    [
        ("n", "n\nabout 4\n6\n"),
        ("n", "# n\nabout 4\n6\n"),
        ("n", "n\n4 5\n6\n"),
        ("a,b", "a b\n1 4 6\n2 6 9\n"),
        ("b", "a b\n4\n6 9\n"),
        ("mass", "item count mass\n4 6\n"),
    ],
)
def test_a_first_row_that_does_not_line_up_with_the_header(columns, content):
    status, printed, errors = run(f"gcd --columns {columns}", content)
    assert (status, printed) == (1, "")
    assert "line 2 does not line up with the header" in errors


def test_a_row_of_words_with_no_data_below_it_is_refused():
    assert "line 2, column 1: 'x'" in refusal(run("gcd --columns a,b", "a,b,2024\nx,y,z\n"))


def test_the_remedies_for_a_row_that_does_not_line_up():
    assert run("gcd --columns n", "n\n4\n6\n") == (0, "4\n6\n", "")
    assert run("gcd --columns 2", "item count mass\n4 6\n") == (0, "6\n", "")
    assert "there is no header" in refusal(run("gcd --columns n", "4\n6\n"))
