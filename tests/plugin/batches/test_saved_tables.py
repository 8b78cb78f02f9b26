"""A table is read as its user sees it in a spreadsheet, or refused with the cause."""

import zipfile

import openpyxl
import pytest
from pytest import approx

from cq_balance import InputError
from cq_balance.batches.table_rows import table_rows
from cq_balance.batches.worker import unpacked

BASE = {"speed": 1000, "mass": [{"mass": 7, "radius": 50}]}
HEADER = ["name", "mass.1.mass", "speed"]


def rows_of(tmp_path, text, encoding="utf-8"):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    return table_rows(BASE, tmp_path / "t.csv")


def seen(rows):
    return {
        r.name: r.problem
        or approx((unpacked(r.document).masses[0].mass, unpacked(r.document).speed))
        for r in rows
    }


def workbook(tmp_path, *lines, merged=(), formats=None, edit=None):
    book = openpyxl.Workbook()
    for line in lines:
        book.active.append(line)
    for span in merged:
        book.active.merge_cells(span)
    for place, code in (formats or {}).items():
        book.active[place].number_format = code
    if edit:
        edit(book)
    book.save(tmp_path / "t.xlsx")
    return tmp_path / "t.xlsx"


def rewritten(path, *changes):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    for before, after in changes:
        assert any(before in xml for xml in parts.values())
        parts = {name: xml.replace(before, after) for name, xml in parts.items()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, xml in parts.items():
            new.writestr(name, xml)
    return path


@pytest.mark.parametrize(
    "text",
    [
        "```csv\nname,mass.1.mass,speed\na,1.5,8000\nb,1250.5,9000\n```\n",
        "| name | mass.1.mass | speed |\n|---|--:|:-:|\n| a | 1.5 | 8000 |\n| b | 1250.5 | 9000 |",
        'name,mass.1.mass,speed\na,1.5,"8,000"\nb,1250.5,"9,000"',
        "name;mass.1.mass;speed\na;1,500;8.000\nb;1.250,5;9.000",
        "name,mass.1.mass,speed\na,1.5,8000\nb,1250.5,9000\nTotal,1252,17000",
        "Name,masses.csv\n\nname,mass.1.mass,speed\na\0\0,1.5,8000\nb,1250.5,9000",
        'name,mass.1.mass,speed,notes\na,1.5,8000,"light,\nand 3"" long" \nb,1250.5,9000,3" long',
        "ＮＡＭＥ，mass.1.mass，speed\n，（kg），rpm\na，1.5，8000\nb，1250.5，9000",
    ],
)
def test_a_copy_with_one_meaning_gives_the_clean_rows(text, tmp_path):
    rows = rows_of(tmp_path, text)
    assert seen(rows) == {"a": (1.5, 8000), "b": (1250.5, 9000)}
    assert [unpacked(row.document).warnings for row in rows] == [(), ()]


@pytest.mark.parametrize(
    ("lines", "number"),
    [
        ('a,1,x\nb,2,"\nc,3,y\n', 3),
        ('a,1,x\nb,2,"', 3),
        ('a,1,"\nb,2,"\nc,3,y', 2),
        ('a,1,"heavy\nb,2,bore 3"\nc,3,y', 2),
        ('a,1,"heavy\nb,2,"x, y"', 2),
        ('"a,1,x\nb,2,y', 2),
        ('a,1,"\n' + "b,2,y\n" * 30_000, 2),
    ],
    ids=range(7),
)
def test_a_lone_quote_is_refused_with_its_line(lines, number, tmp_path):
    with pytest.raises(InputError, match=f"line {number}: .*a quote is not closed"):
        rows_of(tmp_path, "name,speed,notes\n" + lines)


def test_warnings_about_a_csv_file_reach_its_rows(tmp_path):
    (row,) = rows_of(tmp_path, "name,speed\n单缸发动机,5", "gbk")
    assert (row.name, "not UTF-8" in unpacked(row.document).warnings[0]) == ("单缸发动机", True)
    _, split = rows_of(tmp_path, "name,mass.1.mass,mass.1.z\na,1,\nb,1,5,")
    assert "decimal comma" in unpacked(split.document).warnings[0]


def test_the_comma_in_a_name_is_no_decimal_comma(tmp_path):
    (row,) = rows_of(tmp_path, 'name,mass.1.name,mass.1.mass\na,"1,2",1.250')
    assert (unpacked(row.document).masses[0].name, unpacked(row.document).masses[0].mass) == (
        "1,2",
        1.25,
    )


def test_a_tables_own_decimals_are_not_doubted_beside_a_machines_decimal_commas(tmp_path):
    base = BASE | {"reference_plane": "0,5 mm"}
    (tmp_path / "t.csv").write_text("name;mass.1.mass (g)\na;1,125")
    lines = ["name", "mass.1.mass (g)"], ["a", 1.125], ["b", 1.125]
    for path in (tmp_path / "t.csv", workbook(tmp_path, *lines, formats={"B3": '0 "g"'})):
        for row in table_rows(base, path):
            assert (unpacked(row.document).masses[0].mass, unpacked(row.document).warnings) == (
                approx(0.001125),
                (),
            )


def test_two_units_for_one_column_are_refused(tmp_path):
    with pytest.raises(InputError, match="says g, but the line under it says oz"):
        rows_of(tmp_path, "name,mass.1.mass (g)\n,oz\na,1")


@pytest.mark.parametrize(
    ("number", "code", "kilograms"),
    [
        (165.4, '0 "g"', 0.1654),
        (165, r"0\ \g", 0.165),
        (165, "0.0 g", 0.165),
        (165, 'General" g"', 0.165),
        (165, '_-* #,##0.00\\ [$g-407]_-;[Red]\\-0" g";"-";@', 0.165),
        (165, '"g "0', 0.165),
        (16, '0." oz."', 0.45359237),
        (1500, '0.0,"kg"', 1.5),
        (1500, '[<1000]0" g";0.0," kg"', 1.5),
        (500, '[<1000]0" g";0.0," kg"', 0.5),
        (1500, '0.0,"k"', 1500),
        (2.5, '"Ø"0.00E+00', 2.5),
        (2.5, "# ?/?", 2.5),
    ],
)
def test_a_unit_in_a_number_format_counts(number, code, kilograms, tmp_path):
    path = workbook(tmp_path, HEADER, ["a", number], formats={"B2": code})
    assert seen(table_rows(BASE, path)) == {"a": (kilograms, 1000)}


@pytest.mark.parametrize(("number", "code"), [(55, '0"%"'), (55, r"0\ \%"), (0.55, "0.0%")])
def test_a_percentage_is_the_one_that_shows(number, code, tmp_path):
    path = workbook(tmp_path, ["name", "rotor.grade"], ["a", number], formats={"B2": code})
    (row,) = table_rows(BASE | {"rotor": {"mass": 1}}, path)
    assert unpacked(row.document).rotor.grade == approx(0.55)


def test_an_unknown_unit_in_a_format_is_not_passed_over(tmp_path):
    path = workbook(tmp_path, HEADER, ["a", 165], formats={"B2": '0 "gr"'})
    assert "grams or grains" in table_rows(BASE, path)[0].problem


def test_a_number_is_a_name_as_it_shows(tmp_path):
    formats = {"A2": "+.000;-.000", "A3": "+.000;-.000", "A4": "000", "A5": "0"}
    path = workbook(tmp_path, HEADER, [0.03], [-0.03], [7], [1.5], formats=formats)
    assert [row.name for row in table_rows(BASE, path)] == ["+.030", "-.030", "007", "1.5"]


def test_merged_cells_show_their_value_in_each_row_and_column(tmp_path):
    lines = [["name", "Rotor"], [None, *HEADER[1:]], ["Light ones"], ["a", 2, 30], ["b"], ["c", 9]]
    path = workbook(tmp_path, *lines, merged=["A1:A2", "B1:C1", "A3:C3", "B4:B5", "B6:C6"])
    assert seen(table_rows(BASE, path)) == {"a": (2, 30), "b": (2, 1000), "c": (9, 9)}


def test_a_heading_merged_over_the_line_of_units_is_no_value(tmp_path):
    path = workbook(tmp_path, HEADER, [None, "g"], ["a", 2], merged=["A1:A2", "C1:C2"])
    assert seen(table_rows(BASE, path)) == {"a": (0.002, 1000)}


def test_a_formulas_zero_counts_only_once_a_spreadsheet_has_saved_it(tmp_path):
    path = workbook(tmp_path, HEADER, ["a", "=B3"])
    rewritten(path, (b"<v />", b"<v>0</v>"))  # as XlsxWriter leaves it
    assert "open and save" in table_rows(BASE, path)[0].problem
    rewritten(path, (b' fullCalcOnLoad="1"', b""))
    assert seen(table_rows(BASE, path)) == {"a": (0, 1000)}


def test_a_hidden_column_and_a_second_table_get_warnings(tmp_path):
    def edit(book):
        book.active.column_dimensions["C"].hidden = True
        book.create_sheet("Old").append(HEADER)
        book.create_sheet("About", 0).append(["Name", "J. Smith"])

    (row,) = table_rows(BASE, workbook(tmp_path, HEADER, ["a", 1, 2], edit=edit))
    other, hidden = unpacked(row.document).warnings
    assert ('"Old"' in other, '"speed" is hidden' in hidden) == (True, True)


def test_rows_that_have_only_a_style_do_not_count_but_too_many_others_do(tmp_path):
    path = workbook(tmp_path, HEADER, ["a", 1])
    rewritten(path, (b"</sheetData>", b'<row><c s="0"/></row>' * 200_000 + b"</sheetData>"))
    assert len(table_rows(BASE, path)) == 1
    rewritten(path, (b"</sheetData>", b"<row><c><v>1</v></c></row>" * 100_000 + b"</sheetData>"))
    with pytest.raises(InputError, match="limit of 100000 rows"):
        table_rows(BASE, path)


@pytest.mark.parametrize(
    ("text", "limit"),
    [("name\n" + "a\n" * 100_001, "100000 rows"), ("name" + ",x" * 1000, "1000 columns")],
    ids=["rows", "columns"],
)
def test_a_csv_file_past_a_limit_is_refused(text, limit, tmp_path):
    with pytest.raises(InputError, match=f"limit of {limit}"):
        rows_of(tmp_path, text)


def test_the_summary_gets_text_as_it_was_typed(tmp_path):
    (row,) = rows_of(tmp_path, "name;mass.1.mass;speed\na;0,18;900,5")
    assert row.inputs == {"mass.1.mass": "0,18", "speed": "900,5"}


@pytest.mark.parametrize(
    ("heading", "unit", "echoed"),
    [("mass.1.mass", "kg", 1.5), ("mass.1.mass (g)", "g", 1.5), ("mass.1.mass", "g", "1.5 g")],
)
def test_a_number_stays_one_unless_its_format_changes_the_unit(heading, unit, echoed, tmp_path):
    path = workbook(tmp_path, ["name", heading], ["a", 1.5], formats={"B2": f'0.0 "{unit}"'})
    assert table_rows(BASE, path)[0].inputs == {heading: echoed}
