import io

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ogive.derivations.errors import OgiveError
from ogive.inference.data.datafiles import Options, parse_sample

VALUES, EVENTS = [12.5, 1530.25, 7.75, 0.5], [True, False, True, True]
TABLE = "unit,hours,failed\nA,12.5,1\nB,1530.25,0\nC,7.75,1\nD,0.5,1\n"


def read(content, **options):
    raw = content if isinstance(content, bytes) else content.encode()
    return parse_sample(raw, "data.csv", Options(**options))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.replace("\n", "\r\n").replace(",", "\t").encode("utf-16"),
        TABLE.replace(",", ";").replace(".", ","),
        "sep=;\n" + TABLE.replace(",", ";").replace(".", ",").replace("1530", "1.530"),
        TABLE.replace("1530.25", '"1,530.25"'),
        TABLE.replace(",", "   "),
        TABLE.replace(",", ", "),
        "Table 2: lives of 4 pumps\n\n" + TABLE.replace("\nC", "\n,,\n\nC"),
        TABLE.replace("hours,failed", " Hours ,FAILED\n,h,flag"),
        TABLE.replace(",1\n", ",Yes\n").replace(",0\n", ",no\n"),
        TABLE.replace(",1\n", ",TRUE\n").replace(",0\n", ",FALSE\n"),
        TABLE.replace("12.5", "1.25\u00d710\u00b9").replace("0.5", "5e\u22121"),
        TABLE.replace("A,", '"a note,\nover two lines",'),
        workbook(
            Notes=[["none"]], Data=[[], ["hours", "failed"], *zip(VALUES, EVENTS, strict=True)]
        ),
        workbook(
            Data=[
                ["Pumps"],
                [None, "Hours", "failed"],
                *([None, str(v), int(e)] for v, e in zip(VALUES, EVENTS, strict=True)),
            ]
        ),
    ],
    ids=lambda _: "",
)
def test_a_table_reads_the_same_however_it_was_saved(content):
    sample = read(content, column="hours", event="failed")
    assert (sample.values.tolist(), sample.event.tolist(), sample.warnings) == (VALUES, EVENTS, ())


@pytest.mark.parametrize(
    "content",
    [
        "12.5\n1530.25\n7.75\n0.5",
        "time in hours\n12.5\n1530.25\n7.75\n0.5\n\n",
        "Zeit\n12,5\n1530,25\n7,75\n0,5\n",
        "12.5, 1530.25, 7.75, 0.5.",
        "12.5,1530.25,7.75,0.5",
        "12.5 1530.25 7.75 0.5",
        "12,5; 1530,25; 7,75; 0,5",
        "12,5 1530,25 7,75 0,5",
        "c(12.5, 1530.25, 7.75, 0.5)",
        "[12.5, 1530.25, 7.75, 0.5]",
        "12.5, 1530.25, 7.75,\n0.5\n",
        "Table 2: Survival times of 4 pigs\n12.5 1530.25 7.75 0.5",
        ",hours\n0,12.5\n1,1530.25\n2,7.75\n3,0.5\n",
        "name,hours\nA,12.5\nB,1530.25\nC,7.75\nD,0.5\n",
    ],
)
def test_a_lone_sample_needs_no_options(content):
    assert read(content).values.tolist() == VALUES


@pytest.mark.parametrize(
    ("content", "message", "options", "values"),
    [
        ("a,b\n1.5,2\n3,4\n", "several columns.*--column", {"column": "B"}, [2, 4]),
        ("1.5 2\n3 4\n", "--column all", {"column": "all"}, [1.5, 2, 3, 4]),
        (
            "t\n1,234\n2,500\n987\n",
            "'1,234' .row 2. is ambiguous.*--decimal",
            {"decimal": "."},
            [1234, 2500, 987],
        ),
        ("id;t\nA;1.234\nB;2.500\n", "ambiguous.*--decimal", {"decimal": "."}, [1.234, 2.5]),
        ("12,1\n15,0\n", "ambiguous.*--column 1", {"column": "1"}, [12, 15]),
        ("12,1\n15,0\n", "ambiguous.*--decimal ,", {"decimal": ","}, [12.1, 15]),
        (TABLE, "--event failed", {"event": "failed"}, VALUES),
        ("t\n1\nNA\n3\n", "missing in row 3; --skip-missing", {"skip_missing": True}, [1, 3]),
        (workbook(A=[[1], [2]], B=[[3], [4]]), "--sheet", {"sheet": "b"}, [3, 4]),
    ],
    ids=lambda _: "",
)
def test_an_ambiguous_file_names_the_option_that_settles_it(content, message, options, values):
    with pytest.raises(OgiveError, match=message):
        read(content)
    assert read(content, **options).values.tolist() == values


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("t\n1\ntwo\n3\n", {}, "'two' .row 3"),
        ("t\n12+\n13\n", {}, "'12\\+' .row 2"),
        ("t\ninf\n13\n14\n", {}, "'inf' .row 2"),
        ("t\nabout 1.5\n13\n14\n15\n", {}, "row 2"),
        ("950, 1 200, 1 450, 2 100", {}, "'1 200' may be one number or two"),
        ("1, 2,, 4, 5", {}, "missing in row 1"),
        ("id;t\nA;1,5\nB;2,5\nC;3.5\n", {}, "',' as the decimal mark: '3.5' .row 4"),
        (TABLE + "Total,1551,3\n", {"column": "hours"}, "row 6 is a summary"),
        (TABLE.replace("1530.25", "1,530.25"), {"column": "hours"}, "row 3 has more cells"),
        (TABLE.replace("B,", '"B,'), {"column": "hours"}, "row 3: a quotation mark"),
        (TABLE.replace(",0\n", ",2\n"), {"event": "failed"}, "1/0.*'2' .row 3"),
        (TABLE, {"column": "hour"}, "did you mean 'hours'"),
        ("hours\n", {}, "holds no numbers"),
        (b"PK\x03\x04 and no more", {}, "not a spreadsheet"),
    ],
)
def test_a_bad_cell_is_reported_with_its_row(content, options, message):
    with pytest.raises(OgiveError, match=message):
        read(content, **options)


@pytest.mark.parametrize(
    ("content", "options", "warning"),
    [
        ("t\n1\n\n3\n4\n", {}, "nothing was read from row 3"),
        ("t\nlost\n3\n4\n5\n", {}, "row 2 was taken for a heading"),
        ("t\n1\nNA\n3\n", {"skip_missing": True}, "row 3"),
        ("1 2 3 4\n5 6 7 8\n", {}, "all 4 columns"),
        (TABLE, {"column": "hours"}, "--event failed"),
        (TABLE.replace("failed", "censored"), {"event": "censored"}, "--censored censored"),
        (
            "\n".join(map(str, [*range(3, 90, 7)] * 2)),
            {},
            "13 values from row 1 come again from row 14",
        ),
    ],
)
def test_nothing_is_assumed_in_silence(content, options, warning):
    (only,) = read(content, **options).warnings
    assert warning in only


def test_a_column_of_censoring_is_the_opposite_of_events():
    assert read(TABLE, censored="failed").event.tolist() == [not each for each in EVENTS]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.text('0123456789,,..;\t  \n\n"-eNAx[]', max_size=40), st.sampled_from([None, "1", "all"]))
def test_any_text_gives_a_sample_or_a_message(text, column):
    try:
        assert len(read(text, column=column)) > 0
    except OgiveError as error:
        assert str(error).startswith("data.csv")


def coded(heading, *marks):
    return "\n".join([f"hours,{heading}", *map("{},{}".format, VALUES, marks)])


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (coded("state", "Failed", "Censored", "failed", "FAILED"), {"event": "state"}),
        (coded("state", "dead", "alive", "dead", "dead"), {"censored": "state"}),
        (coded("status", 2, 1, 2.0, 2), {"event": "status=2"}),
        (coded("status", "F", "S", "F", "F"), {"censored": "status = s"}),
    ],
)
def test_events_as_words_or_codes(content, options):
    sample = read(content, column="hours", **options)
    assert (sample.event.tolist(), sample.warnings) == (EVENTS, ())


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        (coded("outcome", "Failed", "Censored", "Failed", "Failed"), "add --event outcome"),
        (coded("Status", "F", "S", "F", "F"), "add --event Status=VALUE"),
        (coded("Censored?", "N", "Y", "N", "N"), "add --censored 'Censored?'"),
    ],
)
def test_an_ignored_column_of_events_is_named_with_its_option(content, advice):
    (warning,) = read(content, column="hours").warnings
    assert advice in warning


def test_a_code_must_occur_and_a_third_one_is_reported():
    content = coded("status", 2, 1, 9, 2)
    with pytest.raises(OgiveError, match="never holds '3'"):
        read(content, column="hours", event="status=3")
    assert (
        "were all read as censored" in read(content, column="hours", event="status=2").warnings[0]
    )
