import io
import math
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ogive.derivations.errors import OgiveError
from ogive.inference.data.datafiles import parse_sample
from ogive.inference.data.reading import Options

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


LOG = "from,to,count\n,6,2\n6,12,5\n12,12,1\n12,,40\n"
ENDS = {"lower": "from", "upper": "to", "weights": "count"}


def ends(sample):
    return [*zip(sample.lower.tolist(), sample.upper.tolist(), strict=True)]


@pytest.mark.parametrize(
    "content",
    [
        LOG,
        LOG.replace(",", "\t"),
        LOG.replace("\n,6", "\n-Inf,6").replace(",,", ",\u221e,"),
        LOG.replace("\n,6", "\nNA,6").replace(",,", ",NA,").replace(",", " "),
        LOG + "20,30,0\n",
        "Log\nfrom   to  count\n----  ---  -----\n        6      2\n   6   12      5\n"
        "  12   12      1\n  12          40\n",
        workbook(
            Log=[["from", "to", "count"], [None, 6, 2], [6, 12, 5], [12, 12, 1], [12, None, 40]]
        ),
    ],
    ids=lambda _: "",
)
def test_an_inspection_log_reads_the_same_however_it_was_saved(content):
    sample = read(content, **ENDS)
    assert ends(sample) == [(-math.inf, 6), (6, 12), (12, 12), (12, math.inf)]
    assert (sample.weights.tolist(), sample.warnings) == ([2, 5, 1, 40], ())
    assert str(sample.tally).startswith("1 exact, 40 right-censored, 2 left-censored, 5 in int")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("level\n<0.5\n0.7\n>20\n", {}),
        ("< 0.5, 0.7, > 20", {}),
        ("site;level\nA;\u22640,5\nB;0,7\nC;\u226520\n", {}),
        ("level,nd,seen\n0.5,1,0\n0.7,0,1\n20,0,0\n", {"left_censored": "nd", "event": "seen"}),
        ("level,side\n0.5,L\n0.7,X\n20,R\n", {"left_censored": "side=L", "censored": "side=R"}),
    ],
)
def test_bounds_say_how_they_are_censored(content, options):
    sample = read(content, **options)
    assert np.ravel(ends(sample)) == pytest.approx([-math.inf, 0.5, 0.7, 0.7, 20, math.inf])
    assert sample.warnings == ()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (LOG.replace("6,12", "16,12"), ENDS, r"lower end is above the upper: 16 to 12 \(row 3\)"),
        (LOG.replace(",5", ",-5"), ENDS, "count in row 3 is -5"),
        (LOG.replace(",40", ",1.200"), ENDS, "count '1.200' .row 5. is ambiguous"),
        (LOG.replace(",5", ","), ENDS, "missing in row 3"),
        (LOG.replace("6,12", ","), ENDS, "missing in row 3"),
        (LOG + "Total,,48\n", ENDS, "row 6 is a summary"),
        ("from to count\n1 6 2\n12 40\n", ENDS, "row 3 lacks a cell"),
        ("t,t0\n5,2\n3,4\n", {"entry": "t0"}, r"entry is after exit: 3 \(row 3\)"),
        ("t,seen\n>5,1\n3,1\n", {"event": "seen"}, "not marked as right-censored: '>5' .row 2"),
        (workbook(A=[["t"], [1], [2], ["#DIV/0!"]]), {}, "'#DIV/0!' .row 4"),
        (workbook(A=[["id", "t"], ["a", 1], ["#REF!"] * 2, ["c", 2]]), {}, "'#REF!' .row 3"),
        (workbook(A=[["t"], [1], [2], ["=A3*2"]]), {}, r"'=A3\*2' .row 4.*saved it"),
        (workbook(A=[["t"], ["=1+1"], ["=2+2"]]), {}, "row 2.*saved it"),
        (workbook(A=[["from", "to", "count"], [1, 2, 1], [2, "#VALUE!", 1]]), ENDS, "row 3"),
    ],
    ids=lambda _: "",
)
def test_an_impossible_row_is_named(content, options, message):
    with pytest.raises(OgiveError, match=message):
        read(content, **options)


def test_an_error_in_an_open_document_sheet_is_named():
    space = "urn:oasis:names:tc:opendocument:xmlns"
    cells = [f'office:value-type="float" office:value="{x}">' for x in (1, 2)]
    cells.append(
        'office:value-type="string" office:string-value="" calcext:value-type="error">'
        "<text:p>#DIV/0!</text:p>"
    )
    row = "<table:table-row><table:table-cell {}</table:table-cell></table:table-row>"
    names = " ".join(f'xmlns:{k}="{space}:{k}:1.0"' for k in ("office", "table", "text", "calcext"))
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {names}><table:table table:name="A">'
            f"{''.join(map(row.format, cells))}</table:table></office:document-content>",
        )
    with pytest.raises(OgiveError, match=r"'#DIV/0!' .row 3"):
        read(saved.getvalue())


@pytest.mark.parametrize("heading", ["quantity", "Anzahl"])
def test_an_ignored_column_of_counts_is_named(heading):
    content = f"time,{heading},category\n10,1,F\n20,2,F\n30,500,C\n"
    sample = read(content, column="time", event="category=F")
    assert sample.unused == (heading,) and f"add --weights {heading}" in sample.warnings[0]
    sample = read(content, event="category=F", weights=heading)
    assert (sample.size, sample.censored, sample.warnings) == (503, 500, ())


def test_counts_are_known_by_their_look_in_a_log_of_two_batches():
    content = "from,to,pumps\n0,1,2\n1,2,7\n2,,30\n0,1.5,4\n1.5,,22\n"
    assert "add --weights pumps" in read(content, lower="from", upper="to").warnings[0]


@pytest.mark.parametrize("heading", ["fustat", "arrest", "cens"])
def test_an_ignored_column_of_ones_and_zeros_may_be_either_way_round(heading):
    content = coded(heading, 1, 0, 0, 1)
    both = f"--event {heading} if .*--censored {heading} if"
    assert re.search(both, read(content, column="hours").warnings[0])
    with pytest.raises(OgiveError, match=both):
        read(content)


@pytest.mark.parametrize(
    "content",
    [
        "      group   hours failed\n < 12 years    12.5      1\n>= 12 years 1530.25      0\n"
        " < 12 years    7.75      1\n < 12 years     0.5      1\n",
        "   age group   hours failed\n1 < 12 years   12.50      1\n2      adult 1530.25      0\n"
        "3      adult    7.75      1\n4 < 12 years    0.50      1\n",
        "hours    failed  maker\n12.5     1       Acme Ltd\n1530.25  0       Bolt\n"
        "7.75     1       Nut and Son\n0.5      1\n",
    ],
)
def test_aligned_columns_may_have_blanks_inside_a_cell(content):
    sample = read(content, column="hours", event="failed")
    assert (sample.values.tolist(), sample.event.tolist(), sample.warnings) == (VALUES, EVENTS, ())


def test_a_long_file_reads_in_bulk_as_it_does_row_by_row():
    content = "from,to,count\n" + "".join(
        f"{k},{k + 0.5 if k % 3 else ''},2\n" for k in range(5100)
    )
    sample = read(content, **ENDS)
    assert ends(sample) == [(k, k + 0.5 if k % 3 else math.inf) for k in range(5100)]
    with pytest.raises(OgiveError, match=r"'1_0' .row 3003"):
        read(content.replace("\n3001,", "\n1_0,"), **ENDS)
    with pytest.raises(OgiveError, match="row 3003 has more cells"):
        read(content.replace("\n3001,", "\n3,001,"), **ENDS)
