"""readTable: the same rows from every way of saving a table, or a message that says what to do."""

import io
import json
import shutil
import struct
import zipfile
from xml.sax.saxutils import escape

import numpy
import pytest
from scipy.io import savemat

TRIAL = "addTrial { cross { start = { t = 0 }, stop = { duration = 0.1 } } }\n"

CLEAN = ('word,size,ok,place,code\nCafé,1.5,true,"[-.3, 0]",007\n'
         'NULL,,false,"[1, 2]",12\n"a, b",1000,true,[],3\n')
ROWS = [{"word": "Café", "size": 1.5, "ok": True, "place": [-0.3, 0], "code": "007"},
        {"word": "NULL", "ok": False, "place": [1, 2], "code": "12"},
        {"word": "a, b", "size": 1000, "ok": True, "place": [], "code": "3"}]
SEMICOLONS = ("word;size;ok;place;code\nCafé;1,5;WAHR;[-.3, 0];007\n"
              "NULL;;FALSCH;[1 2];12\na, b;1.000;WAHR;[];3\n")


def read(lab, content, options="", name="t.csv"):
    """The rows, and what was said."""
    script = f"experiment {{ info = {{ rows = readTable('{name}', {{ {options} }}) }} }}\n" + TRIAL
    run = lab.simulate(script, files={name: content})
    return run.summary["info"]["rows"], run.stderr


def assert_rows(lab, content, expected, options="", name="t.csv"):
    # As JSON, so that true is not 1.
    assert json.dumps(read(lab, content, options, name)[0], sort_keys=True) == \
        json.dumps(expected, sort_keys=True)


def refusal(lab, content, options="", name="t.csv"):
    script = f"readTable('{name}', {{ {options} }})\n" + TRIAL
    said = lab.check(script, files={name: content}, status=2).stderr
    assert "experiment.lua:1: readTable" in said
    return said


FORMS = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "bare CR": CLEAN.replace("\n", "\r").rstrip(),
    "semicolons": SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "sep line": "sep=|\n" + SEMICOLONS.replace(";", "|"),
    "title": "Study 1\nPilot; March\n\n" + CLEAN,
    "title with commas": "Study 1, pilot, March\n" + SEMICOLONS,
    "padded title": "Study 1,,,,\n,,,,\n" + CLEAN + ",,,,\n\n",
    "blank columns": "".join(f";{line.replace(';', ';;', 1)};;\n"
                             for line in SEMICOLONS.split("\n")),
    "spaces": SEMICOLONS.replace(";", "\u00a0 ;  "),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_way_of_saving_text_gives_the_same_rows(lab, form):
    assert_rows(lab, FORMS[form], ROWS)


RUSSIAN = "Назовите цвет, которым написано слово, как можно быстрее и точнее"
JAPANESE = "できるだけ速く正確に、単語の色を答えてください。準備ができたらキーを押します。"


@pytest.mark.parametrize("text, encoding, name", [
    ("Café", "cp1252", "WINDOWS-1252"), (RUSSIAN, "cp1251", "WINDOWS-1251"),
    (JAPANESE, "cp932", "CP932")])
def test_a_guessed_code_page_is_said(lab, text, encoding, name):
    rows, said = read(lab, f'a,b\n1,"{text}"\n'.encode(encoding))
    assert rows == [{"a": 1, "b": text}]
    assert f"t.csv:2: not in UTF-8, so taken to be {name}" in said


AMBIGUOUS = [
    ('a,b\nx,"1,000"\n', ':2: "1,000" in column b', 'decimal = "."', [{"a": "x", "b": 1000}]),
    ("a;b\nx;1,000\n", ':2: "1,000" in column b', 'decimal = ","', [{"a": "x", "b": 1}]),
    ("a;b\nx;1.250\n", ':2: "1.250" in column b', 'decimal = ","', [{"a": "x", "b": 1250}]),
    ('a,b\nx,"1,2"\n', ':2: "1,2" in column b', 'text = "b"', [{"a": "x", "b": "1,2"}]),
    ("a;b\nx;1.5\ny;2,5\n", ":3: \"2,5\" in column b has another decimal mark", 'text = "b"',
     [{"a": "x", "b": "1.5"}, {"a": "y", "b": "2,5"}]),
    ('a;b\nx;"[0,5; 1,5]"\n', ":2: \"[0,5; 1,5]\" in column b may have decimal commas",
     'text = "b"', [{"a": "x", "b": "[0,5; 1,5]"}]),
    ("a,b\nx,1\ny,NA\n", ':3: "NA" in column b', 'missing = "NA"',
     [{"a": "x", "b": 1}, {"a": "y"}]),
    ("a,b,c\nx,1\n", ":2: this row has only 2 of the 3", "ragged = true", [{"a": "x", "b": 1}]),
    ("1,2\n3,4\n", ":1: this line has numbers", "header = false", [[1, 2], [3, 4]]),
    ("a,2\n3,4\n", ":1: this line has numbers", "header = 1", [{"a": 3, "2": 4}]),
    ("x\n1,5\n2,5\n", ":2: this line has numbers", 'separator = ";"', [{"x": 1.5}, {"x": 2.5}]),
    ("a,b\n1,małpa\n".encode("cp1250"), ":2: this line is not in UTF-8, and its code page",
     'encoding = "windows-1250"', [{"a": 1, "b": "małpa"}]),
]


@pytest.mark.parametrize("content, cause, option, rows", AMBIGUOUS)
def test_what_has_two_readings_is_refused_until_an_option_settles_it(lab, content, cause, option,
                                                                     rows):
    said = refusal(lab, content)
    assert "t.csv" + cause in said and option.split("=")[0] + "=" in said
    assert_rows(lab, content, rows, option)


@pytest.mark.parametrize("content, options, cause", [
    ("a,b\nx,[1, 2]\n", "", "t.csv:2: this row has 3 cells, but line 1 has 2"),
    ("a,b,a\n1,2,3\n", "", 't.csv:1: two columns are called "a"'),
    ('a,b\n"x,1\n"y",2\n', "", "t.csv:2: a quotation mark is never closed"),
    ("a,b\n1,2\na,b\n3,4\n", "", "t.csv:3: the header comes again"),
    ("Notes\na,b\n1,2\n3,4\nThe end\n", "", "t.csv:5: this row has only 1 of the 2"),
    ("a,b\nx,1\ny,#DIV/0!\n", "", 't.csv:3: "#DIV/0!" in column b'),
    ("a,b\n1,董莲汉讽\n".encode("gbk"), "", "its code page cannot be told"),
    ("a,b\n", "", "a header and no rows"),
    ("\n", "", "it is empty"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1", "", "old .xls workbook"),
    (b"PK\3\4 and no more", "", "not an XLSX workbook, or is damaged"),
    (CLEAN, "shet = 1", 'unknown option "shet" (did you mean "sheet"?)'),
    (CLEAN, "sheet = 1", "the option sheet is not for this kind of file"),
    (CLEAN, "header = 0", "header must be a line's number"),
    (CLEAN, "header = { 'a' }", "it has 5 columns, but header names 1"),
    (CLEAN, "text = 'cod'", 'no column (did you mean "code"?)'),
    (CLEAN.encode("cp1252"), "encoding = 'klingon'", 'no encoding "klingon"'),
    pytest.param("a\n" + "1\n" * 2_100_000, "", "at most 1000000 rows", id="long"),
])
def test_a_mistake_is_named(lab, content, options, cause):
    assert cause in refusal(lab, content, options)


@pytest.mark.parametrize("cells, values", [
    (["1e3", "\u22122", "+.5", "Inf"], [1000, -2, 0.5, "Inf"]),
    (["１．５", "－２"], [1.5, -2]),
    (["123456789012345678"], [123456789012345678]),
    (["1234567890123456789012", "1"], ["1234567890123456789012", "1"]),
    (["Nan", "Infinity"], ["Nan", "Infinity"]),
    (["true", "maybe"], ["true", "maybe"]),
    (["1", "space"], ["1", "space"]),
    (["0:9", "[press space]", "(1)"], ["0:9", "[press space]", "(1)"]),
    (['"Yes" she said', "5\" nail"], ['"Yes" she said', "5\" nail"]),
    (["(1, 2)", "['a', 'b c']", "[[1,2],[True]]", "0.5"],
     [[1, 2], ["a", "b c"], [[1, 2], [True]], 0.5]),
    (['"[1 2; 3 4]"', '"[1;2]"'], [[[1, 2], [3, 4]], [1, 2]]),
])
def test_a_column_is_typed_as_a_whole(lab, cells, values):
    assert_rows(lab, "\ta\n" + "".join(f"x\t{cell}\n" for cell in cells),
                [{"column1": "x", "a": value} for value in values])


@pytest.mark.parametrize("content, warning", [
    ("Study 1\na,b\nx,1\n", ":2: taken as the header"),
    ("a,b\n-,ms\nx,1\ny,2\n", ':2: "ms" is no number, so all of column b is text'),
    ("a,b\nx,[1 2]\ny,[1 2\n", ':3: "[1 2" is no list'),
    ("a,,c\nx,y,z\n", ":1: a column has no name, so it is called column2"),
    ("a,b\nx,1\nTotal,1\n", ":3: this looks like a total")])
def test_what_may_not_be_meant_is_warned_of(lab, content, warning):
    assert "warning: t.csv" + warning in read(lab, content)[1]


def workbook(sheets, strings="", tail="", hidden=()):
    """A cell is None, a number, a boolean, text, or a pair of attributes and XML."""
    def cell(column, line, value):
        attributes, body = (
            value if isinstance(value, tuple)
            else ('t="b"', f"<v>{int(value)}</v>") if isinstance(value, bool)
            else ('t="inlineStr"', f"<is><t>{escape(value)}</t></is>") if isinstance(value, str)
            else ("", f"<v>{value:.17g}</v>"))
        return f'<c r="{chr(65 + column)}{line}" {attributes}>{body}</c>'

    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr("xl/workbook.xml", '<x:workbook xmlns:x="x" xmlns:r="r">' + "".join(
            f'<x:sheet name="{name}" r:id="{name}" state="{"hidden" * (name in hidden)}"/>'
            for name in sheets) + "</x:workbook>")
        file.writestr("xl/_rels/workbook.xml.rels", "<Relationships>" + "".join(
            f'<Relationship Id="{name}" Type="a/{name}" Target="/xl/{name}.xml"/>'
            for name in [*sheets, "styles", "sharedStrings"]) + "</Relationships>")
        file.writestr("xl/sharedStrings.xml", f"<sst>{strings}</sst>")
        file.writestr("xl/styles.xml", """<styleSheet><numFmt numFmtId="164" formatCode="000"/>
            <numFmt numFmtId="165" formatCode="[Red]0.0&quot; ms&quot;"/>
            <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
            <cellXfs><xf/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs>
            </styleSheet>""")
        for name, rows in sheets.items():
            file.writestr(f"xl/{name}.xml", "<worksheet>" + "".join(
                f'<row r="{line}">' + "".join(
                    cell(at, line, value) for at, value in enumerate(row) if value is not None)
                + "</row>" for line, row in enumerate(rows, 1)) + tail + "</worksheet>")
    return out.getvalue()


def test_a_workbook_gives_the_same_rows_as_text(lab):
    sheet = [["Study 1"], [], [None, "word", "size", "ok", "place", "code"],
             [None, ('t="s"', "<v>0</v>"), ('s="3"', "<f>3/2</f><v>1.5</v>"), True, "[-.3, 0]",
              ('s="2"', "<v>7</v>")],
             [None, "NULL ", ('t="str"', '<f>""</f><v></v>'), False, "[1, 2]", 12],
             [None, "a,_x0020_b", 1000, True, "[]", "3"]]
    strings = "<si><r><t>Ca</t></r><r><t>fé</t></r><rPh><t>kafe</t></rPh></si>"
    book = workbook({"empty": [], "old": [["a"]], "trials": sheet}, strings, hidden=["old"])
    assert_rows(lab, book, ROWS, name="t.xlsx")


def test_one_of_several_sheets_must_be_chosen(lab):
    book = workbook({"practice": [["a"], [0.1]], "main": [["a"], [1.234]]})
    assert 'set sheet to one of "practice", "main"' in refusal(lab, book, name="t.xlsx")
    assert "no such sheet" in refusal(lab, book, "sheet = 3", "t.xlsx")
    assert_rows(lab, book, [{"a": 0.1}], "sheet = 1", "t.xlsx")
    assert_rows(lab, book, [{"a": 1.234}], "sheet = 'Main', decimal = ','", "t.xlsx")


@pytest.mark.parametrize("cell, cause, option, value", [
    (('s="1"', "<v>45292</v>"), "is a date", "dates = 'text'", "2024-01-01"),
    (('s="1"', "<v>45292.75</v>"), "is a date", "dates = 'text'", "2024-01-01 18:00:00"),
    (('s="1"', "<v>0.00625</v>"), "is a date", "dates = 'text'", "00:09:00"),
    (('s="1"', "<v>45292</v>"), "is a date", "dates = 'number'", 45292),
    (('t="e"', "<v>#N/A</v>"), "has an error", "missing = '#N/A'", None),
    (("", "<f>A2*2</f><v/>"), "is a formula whose value was not saved", None, None),
])
def test_a_doubtful_cell_of_a_workbook_is_named(lab, cell, cause, option, value):
    book = workbook({"s": [["a", "b"], [1, cell]]})
    assert f"t.xlsx:2: cell B2 {cause}" in refusal(lab, book, name="t.xlsx")
    if option:
        assert read(lab, book, option, "t.xlsx")[0][0].get("b") == value


def test_merged_cells_are_refused_below_the_title(lab):
    sheets = {"s": [["Title"], ["block", "word"], [1, "a"], [None, "b"]]}
    assert len(read(lab, workbook(sheets, tail='<mergeCell ref="A1:B1"/>'), name="t.xlsx")[0]) == 2
    assert "t.xlsx:4: a merged cell" in refusal(
        lab, workbook(sheets, tail='<mergeCell ref="A3:A4"/>'), name="t.xlsx")


def test_a_workbook_that_would_unpack_past_the_limit_is_refused(lab):
    book = bytearray(workbook({"s": [["a"], [1]]}))
    struct.pack_into("<I", book, 22, 300 << 20)
    struct.pack_into("<I", book, book.index(b"PK\1\2") + 24, 300 << 20)
    assert "unpacks to over 256 MB" in refusal(lab, bytes(book), name="t.xlsx")


def mat(**variables):
    out = io.BytesIO()
    savemat(out, variables, do_compression=True)
    return out.getvalue()


def cells(rows):
    array = numpy.empty((len(rows), len(rows[0])), object)
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            array[r, c] = value
    return array


def test_each_shape_of_matlab_data_gives_rows(lab):
    data = [["Café", 1.5, True, [1.0, 2.0]], ["日本", 2.0, False, [3.0, 4.0]]]
    names = ["word", "size", "ok", "place"]
    rows = [{"word": "Café", "size": 1.5, "ok": True, "place": [1, 2]},
            {"word": "日本", "size": 2, "ok": False, "place": [3, 4]}]
    file = mat(cell=cells([names, *data]), t={"s": {"x": 1}, "matrix": [[1, 2.5], [3, 4]]},
               array=numpy.array([tuple(row) for row in data], [(name, object) for name in names]),
               columns={"word": cells([["Café", "日本"]]), "size": [1.5, 2], "ok": [True, False],
                        "place": [[1, 2], [3, 4]]})
    for variable in "cell", "array", "columns":
        assert_rows(lab, file, rows, f"variable = '{variable}'", "t.mat")
    assert_rows(lab, file, [[1, 2.5], [3, 4]], "variable = 't.matrix'", "t.mat")
    assert_rows(lab, file, [{"x": 1, "y": 2.5}, {"x": 3, "y": 4}],
                "variable = 't.matrix', header = { 'x', 'y' }", "t.mat")
    assert "set variable to one of its variables" in refusal(lab, file, name="t.mat")
    assert 'one of "t.s", "t.matrix"' in refusal(lab, file, "variable = 't'", "t.mat")
    assert "cut short" in refusal(lab, file[:-9], "variable = 'cell'", "t.mat")


@pytest.mark.parametrize("value, cause", [
    ({"a": [1, 2], "b": [1, 2, 3]}, "a has 2 rows but b has 3"),
    (numpy.ones((2, 2, 2)), "over two dimensions"),
    (cells([["a", 1], ["b", 2]]), "header = false"),
    (numpy.zeros((0, 0)), "t has no rows")])
def test_matlab_data_that_is_no_table_is_refused(lab, value, cause):
    assert cause in refusal(lab, mat(t=value), name="t.mat")


def matlab_table(name):
    """An array of class 17, which names its object's class and keeps the contents elsewhere."""
    def element(kind, data):
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    def flags(kind):
        return element(6, struct.pack("<II", kind, 0))

    reference = element(14, flags(13) + element(5, struct.pack("<ii", 6, 1)) + element(1, b"")
                        + element(6, struct.pack("<6I", 0xdd000000, 2, 1, 1, 1, 1)))
    return element(14, flags(17) + element(1, name) + element(1, b"MCOS") + element(1, b"table")
                   + reference), element, flags


def test_a_matlab_table_object_is_refused_with_the_line_that_converts_it(lab):
    field, element, flags = matlab_table(b"")
    holder = element(14, flags(2) + element(5, struct.pack("<ii", 1, 1)) + element(1, b"t")
                     + struct.pack("<HHi", 5, 4, 16)
                     + element(1, b"triallist".ljust(16, b"\0")) + field)
    assert "writetable(t.triallist, 'trials.csv')" in refusal(lab, mat() + holder, name="t.mat")
    for others in mat(), mat(settings=[1, 2]):
        assert "writetable(" in refusal(lab, others + matlab_table(b"trials")[0], name="t.mat")


CARRIED = """
for _, row in ipairs(readTable("t.csv")) do
  addTrial { info = row, cross { start = { t = 0 }, stop = { duration = 0.1 } } }
end
"""


def test_a_row_is_carried_into_the_results(lab):
    table = 'trial,label,place,n\n7,a,"[1, 2]",\n8,b,[3],0.5\n'
    run = lab.simulate(CARRIED, files={"t.csv": table})
    assert [[row[name] for name in ("trial", "info.trial", "info.label", "place", "n")]
            for row in run.results] == \
        [["1", "7", "a", "[1,2]", ""], ["2", "8", "b", "[3]", "0.5"]]


def test_each_call_gives_rows_of_its_own_also_between_trials(lab):
    run = lab.simulate("""
        addTrial(function()
          local row = readTable("t.csv")[1]
          row.n = row.n + 1
          return { info = row, cross { start = { t = 0 }, stop = { duration = 0.1 } } }
        end)
        setTrialList { 1, 1 }""", files={"t.csv": "n\n5\n"})
    assert [row["n"] for row in run.results] == ["6", "6"]


def test_no_file_is_read_during_a_trial(lab):
    run = lab.check("""addTrial { cross { start = { t = 0 }, stop = { duration = 0.1 },
        vary = { size = function() return readTable("t.csv")[1].n end } } }""",
                    files={"t.csv": "n\n5\n"}, status=2)
    assert "readTable cannot be used during a trial" in run.stderr


LATE = """
addTrial(function(run)
  local row = readTable(#run.results < 2 and "u.csv" or "t.csv")[1]
  return { info = row, cross { start = { t = 0 }, stop = { duration = 0.1 } } }
end)
setTrialList { 1, 1, 1 }
"""


@pytest.mark.parametrize("script", [CARRIED, LATE], ids=["at load", "between trials"])
def test_resume_notices_a_changed_table(lab, script):
    bundle = lab.bundle(script, {"t.csv": "n\n1\n2\n3\n", "u.csv": "n\n1\n"})
    run = lab.simulate(bundle, inputs=["2,0.05,stop,"], status=3)
    shutil.copy(lab.write("other", "n\n1\n2\n4\n"), bundle / "t.csv")
    assert "t.csv" in lab.command("resume", run.folder, "--simulate", status=2).stderr


def test_a_long_table_is_read_to_its_last_row(lab):
    table = "n,word\n" + "".join(f"{n},w{n}\n" for n in range(100_000))
    script = "local rows = readTable('t.csv')\nprint(#rows, rows[#rows].n, rows[#rows].word)\n"
    assert "100000\t99999\tw99999" in lab.check(script + TRIAL, files={"t.csv": table}).stderr


def test_a_script_and_a_rig_file_in_a_code_page_are_read_with_a_warning(lab):
    script = ("experiment { info = { word = 'Größe' } }\r\n" + TRIAL).encode("cp1252")
    run = lab.simulate(script, rig="; Größe\r[screen]\rheight_cm = 31\r".encode("cp1252"))
    assert run.summary["info"] == {"word": "Größe"}
    assert run.stderr.count(':1: not in UTF-8, so taken to be WINDOWS-1252') == 2


def test_a_script_in_a_code_page_that_cannot_be_told_is_refused(lab):
    said = lab.check(("print 'małpa'\n" + TRIAL).encode("cp1250"), status=2).stderr
    assert "experiment.lua:1: this line is not in UTF-8" in said


@pytest.mark.parametrize("cells, stray", [
    ("-- -- 1 2", "--"), ("? ? ? 1", "?"), ("n.a. none . 4", "n.a."), ("— — 1.5", "—"),
    ("catch catch catch 1 2", "catch"), ("- - true", "-"), ("maybe true false", "maybe"),
    ("true 1 0", "true")])
def test_a_cell_that_turns_a_column_into_text_is_named(lab, cells, stray):
    rows, said = read(lab, "n,pos\n" + "".join(f"1,{cell}\n" for cell in cells.split()))
    assert [row["pos"] for row in rows] == cells.split()
    assert f't.csv:2: "{stray}" is ' in said and f'missing = "{stray}"' in said


def test_digits_among_words_are_text_with_no_warning(lab):
    rows, said = read(lab, "item,word\nA,true\nB,table\n7,chair\n")
    assert rows[2]["item"] == "7" and "t.csv" not in said


@pytest.mark.parametrize("options, warned", [("", ["0.50", "2.10", "0.00001", "3.0", "1e3", "+4"]),
                                             ("text = 'item'", [])])
def test_a_number_that_is_shown_otherwise_than_written_is_warned_of(lab, options, warned):
    cells = ["0.50", "7", "2.10", "100000000", "0.00001", "3.0", "1e3", "+4", "-0.25"]
    said = lab.check(f"""for _, row in ipairs(readTable("t.csv", {{ {options} }})) do
        addTrial {{ text {{ text = row.item, alpha = row.alpha, start = {{ t = 0 }},
                          stop = {{ duration = 0.1 }} }} }} end""",
                     files={"t.csv": "item,alpha\n" + "".join(f"{c},0.80\n" for c in cells)}).stderr
    assert said.count('text = "item"') == said.count("warning") == len(warned)
    for cell in warned:
        assert f't.csv:{cells.index(cell) + 2} has "{cell}"' in said


@pytest.mark.parametrize("text", ["It isn’t a test", "‘Go’", "“Stop”", "wait…", "3–5", "yes—no",
                                  "5 €", "10°", "• one", "3×3 ±1", "the café isn’t open"])
def test_a_few_marks_of_a_word_processor_are_read_as_windows_1252(lab, text):
    rows, said = read(lab, f"item,n\nRead with care,1\n{text},2\n".encode("cp1252"))
    assert rows[1]["item"] == text and "taken to be WINDOWS-1252" in said


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("table, is_warned", [
    ('n|word\n1|"Hello\n2|there\n3|friend"\n4|bye\n', True),
    ('word|n\n"Hello|1\nfriend"|2\nbye|3\n', True),
    ('n|word|key\n1|"Hello|f\n\n2|friend"|j\n', True),
    ('n|word\n1|"Press F.\nThen, go on; or stop"\n', False)])
def test_a_quoted_cell_that_holds_whole_rows_is_warned_of(lab, table, is_warned, separator):
    said = read(lab, table.replace("|", separator))[1]
    assert ("t.csv:2: a quoted cell runs over several lines" in said) == is_warned


@pytest.mark.parametrize("sentences", [
    ["The dog ran.", "Well, the cat sat.", "It rained.", "Yes, it did."],
    ["Well, the cat sat.", "Yes, it did.", "Oh, well, then."], ["Well, no.", "Yes, it did."],
    ["It ran; it sat.", "It rained.", "Yes; it did."], ["One.", "Two.", "Three, four."]])
def test_one_column_of_sentences_is_read_whole_or_names_its_separator(lab, sentences):
    table, rows = "\n".join(["sentence", *sentences]), [{"sentence": text} for text in sentences]
    said = lab.check("readTable 't.csv'\n" + TRIAL, files={"t.csv": table}, status=None).stderr
    assert "ragged" not in said
    assert_rows(lab, table, rows, r'separator = "\t"' if r'separator = "\t"' in said else "")


@pytest.mark.parametrize("form", ["csv", "xlsx", "mat"])
def test_a_table_that_is_too_large_is_refused_before_it_is_parsed(lab, form):
    """Each file has a fault that only parsing would find."""
    if form == "csv":
        content = "a\n" + "1,1,1,1,1,1\n" * 900000 + '"'
    elif form == "xlsx":
        content = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(workbook({"s": [["a"], [1]]}))) as small, \
                zipfile.ZipFile(content, "w") as large:
            for name in small.namelist():
                rows = b"<row><c><v>1</v></c></row>" * 1100000
                large.writestr(name, small.read(name).replace(b"<row", b"<<" + rows + b"<row", 1))
        content = content.getvalue()
    else:
        content = io.BytesIO()
        savemat(content, {"t": numpy.ones((3000, 2000), "u1")}, do_compression=True)
        content = content.getvalue()[:-200] + bytes(200)
    assert "at most 1000000 rows and 5000000 cells" in refusal(lab, content, name="t." + form)
