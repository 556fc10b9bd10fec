"""Tables, workbooks and schedules through `merit`, with Python's writers as the other party."""

import csv
import datetime
import io
import json
import zipfile
from pathlib import Path

import openpyxl
import pytest

from support.programs import CASES, DATA, merit_json, run_merit

TABLES = DATA / "tables"
GRIDS = Path(__file__).parent / "grids"
HEADER = ["Unit", "Pmin", "Pmax", "Constant", "Linear", "Quadratic"]
UNITS = [["G1", 150, 600, 561, 7.92, 0.001562], ["G2", 100, 400, 310, 7.85, 0.00194],
         ["G3", 50, 200, 78, 7.97, 0.00482]]


def convert(*args, **options):
    return json.loads(run_merit("convert", *args, **options).stdout)


def save_workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("table, flags, cost", [
    ("sinha-13-units.csv", ["--demand", 1800], 17963.8292),
    ("sinha-13-units-excel-de.csv", ["--demand", 1800], 17963.8292),
    ("ded-3-units.csv", ["--demand", TABLES / "ded-3-demand.csv", "--time-limit", "100s"],
     98173.414),
    ("wood-3-units-abc.csv", ["--demand", 850, "--a-is", "constant"], 8194.3561),
])
def test_a_sample_table_gives_its_cost(table, flags, cost):
    assert merit_json("solve", TABLES / table, *flags)["cost"] == pytest.approx(cost, abs=1e-3)


def test_an_ambiguous_table_names_the_flag_and_one_without_demand_too():
    table = TABLES / "wood-3-units-abc.csv"
    assert "--a-is" in run_merit("solve", table, "--demand", 850, expect=2).stderr
    assert "--demand" in run_merit("solve", table, "--a-is", "constant", expect=2).stderr


@pytest.mark.parametrize("path, flags", [
    (CASES / "single-period/gaing-6-1263.json", []),
    (TABLES / "sinha-13-units-excel-de.csv", ["--demand", 1800]),
    (GRIDS / "syntax.m", []),
])
def test_standard_input_reads_like_the_file(path, flags):
    piped = convert("-", *flags, input=path.read_bytes(), text=False)
    assert piped | {"name": ""} == convert(path, *flags) | {"name": ""}


def test_a_per_unit_loss_table_needs_its_base_and_then_matches_the_case(tmp_path):
    case = json.loads((CASES / "single-period/gaing-6-1263.json").read_text())
    losses = case.pop("losses")
    rows = [row["row"] for row in losses["b"]] + [losses["b0"], [losses["b00"]]]
    (tmp_path / "b.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    (tmp_path / "case.json").write_text(json.dumps(case))
    command = ["solve", tmp_path / "case.json", "--losses", tmp_path / "b.csv"]
    assert "--loss-base-mva" in run_merit(*command, expect=2).stderr
    assert (merit_json(*command, "--loss-base-mva", 100)["cost"]
            == merit_json("solve", "gaing-6-1263")["cost"])


def test_each_reader_finds_its_sheet_in_one_workbook(tmp_path):
    start = datetime.datetime(2026, 3, 2, 23, 30)
    times = [start + datetime.timedelta(minutes=15 * i) for i in range(4)]
    book = save_workbook(
        tmp_path / "system.xlsx", Notes=[["Made by planning"]], Units=[HEADER, *UNITS],
        Load=[["Time", "MW"], *zip(times, [700, 750.125, 820, 800])],
        B=[[3e-5, 0, 0], [0, 9e-5, 0], [0, 0, 1.2e-4]])
    problem = convert(book, "--demand", book, "--losses", f"{book}#B")
    assert problem["units"][1]["polynomial"] == {"constant": 310, "linear": 7.85,
                                                 "quadratic": 0.00194}
    assert problem["demand"].pop("period_labels")[1] == "2026-03-02 23:45:00"
    assert problem["demand"] == {"mw": [700, 750.125, 820, 800], "period_minutes": 15}
    assert problem["losses"]["b"][2]["row"] == [0, 0, 1.2e-4]


def test_times_of_day_in_a_workbook_set_the_period(tmp_path):
    rows = [[datetime.time(0, minute), 700] for minute in (0, 5, 10)]
    book = save_workbook(tmp_path / "load.xlsx", Load=rows)
    assert convert("wood-3-850", "--demand", book)["demand"]["period_minutes"] == 5


def test_two_sheets_of_units_must_be_told_apart(tmp_path):
    book = save_workbook(tmp_path / "a.xlsx", Old=[HEADER, *UNITS], New=[HEADER, UNITS[0]])
    assert "a.xlsx#New" in run_merit("convert", book, expect=2).stderr
    assert len(convert(f"{book}#new", "--demand", 500)["units"]) == 1
    assert '"Old", "New"' in run_merit("convert", f"{book}#Newer", expect=2).stderr


def test_a_formula_that_was_never_computed_is_not_a_blank(tmp_path):
    book = save_workbook(tmp_path / "a.xlsx", Units=[HEADER + ["UR"], UNITS[0] + ["=C2/10"]])
    assert "line 2, column 7" in run_merit("convert", book, expect=2).stderr


def test_a_cell_shown_as_a_percentage_is_read_as_shown(tmp_path):
    path = save_workbook(tmp_path / "a.xlsx",
                         Units=[["Pmax", "Pmin (%)", "Linear"], [200, 0.4, 7], [200, 30, 8]])
    book = openpyxl.load_workbook(path)
    book.active["B2"].number_format = "0%"
    book.save(path)
    assert [unit["min_mw"] for unit in convert(path)["units"]] == [80, 60]


def test_a_reserve_file_gives_the_period_that_the_demand_leaves_open(tmp_path):
    (tmp_path / "r.csv").write_text("time,reserve\n00:00,70\n00:30,75\n")
    problem = convert("wood-3-850", "--demand", "700,750", "--reserve", tmp_path / "r.csv")
    assert problem["demand"] == {"mw": [700, 750], "reserve_mw": [70, 75], "period_minutes": 30}


def test_odd_names_survive_a_table_a_conversion_and_a_schedule(tmp_path):
    names = ["=1+1", "007", "1e5", "Total", "a, b", 'the "old" one', "x;y|z", "Süd 1", "发电机", "#1",
             "# 2", "---", "MW", "unit", "two\nlines", "3 pm", "n/a", "O'Hara", "<b>"]
    with open(tmp_path / "units.csv", "w", newline="", encoding="utf-8") as table:
        csv.writer(table).writerows(
            [HEADER, *([name, 0, 100 + i, 5, 7 + i / 10, 0.01] for i, name in enumerate(names))])
    run_merit("convert", tmp_path / "units.csv", "--demand", "900,1000", "-o", tmp_path / "p.json")
    result = merit_json("solve", tmp_path / "p.json")
    assert result["unit_names"] == names
    written = run_merit("solve", tmp_path / "p.json", "--format", "csv").stdout
    audit = merit_json("check", tmp_path / "p.json", "-", input=written)
    assert audit["cost"] == pytest.approx(result["cost"], rel=1e-12)


def test_other_workbooks_get_a_way_to_export(tmp_path):
    whole = save_workbook(tmp_path / "a.xlsx", Units=[HEADER, *UNITS]).read_bytes()
    with zipfile.ZipFile(tmp_path / "a.ods", "w") as archive:
        archive.writestr("content.xml", "<a/>")
    (tmp_path / "a.xls").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + bytes(500))
    (tmp_path / "a.xlsx").write_bytes(whole[:900])
    for name in ("a.ods", "a.xls", "a.xlsx"):
        assert "Save As" in run_merit("solve", tmp_path / name, expect=2).stderr


def as_german_excel_saves(text):
    rows = list(csv.reader(io.StringIO(text)))
    out = io.StringIO()
    for row in [rows[0], *reversed(rows[1:])]:
        cells = []
        for cell in row:
            try:
                cells.append(f"{float(cell):.15G}".replace(".", ","))
            except ValueError:
                cells.append(cell)
        csv.writer(out, delimiter=";").writerow(cells)
    return out.getvalue().encode("cp1252")


@pytest.mark.parametrize("problem", [
    ["sinha-40-10500"],
    ["gaing-15-2630"],
    [TABLES / "sinha-13-units-excel-de.csv", "--demand", 1800],
    ["wood-3-850", "--demand", "700,750,820", "--reserve", 100],
    [GRIDS / "triangle.m", "--demand", "150,300", "--unserved-price", 1000],
])
def test_check_accepts_the_csv_of_a_solve_also_once_saved_again(problem):
    written = run_merit("solve", *problem, "--format", "csv").stdout
    cost = merit_json("solve", *problem)["cost"]
    for content in (written.encode(), as_german_excel_saves(written)):
        audit = merit_json("check", problem[0], "-", *problem[1:], input=content, text=False)
        assert audit["cost"] == pytest.approx(cost, rel=1e-9)
