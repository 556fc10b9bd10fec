"""Whole systems and results as workbooks and folders, through the command and other programs."""

import csv
import json
import shutil

import openpyxl
import pytest

from support.programs import CASES, ROOT, SHARED, merit_json, run, run_merit

EVERY_FIELD = ROOT / "tests" / "files" / "systems" / "every-field.txtpb"


def converted(source, **options):
    return json.loads(run_merit("convert", source, **options).stdout)


def rows(sheet):
    headings, *body = sheet.values
    return [dict(zip(headings, row)) for row in body]


@pytest.fixture
def island(tmp_path):
    run_merit("convert", "island", "--output", tmp_path / "island.xlsx")
    return tmp_path / "island.xlsx"


def assert_comes_back(problems, folder):
    for problem in problems:
        expected = converted("-", input=json.dumps(problem))
        for path in (f"{folder}/p.xlsx", f"{folder}/p/"):
            run_merit("convert", "-", "--output", path, input=json.dumps(problem))
            assert converted(path) == expected


def test_built_in_cases_of_each_kind_come_back_the_same(tmp_path):
    names = ["island", "chiang-10-2700-valve", "gaing-15-2630", "ded-10-loss"]
    assert_comes_back([json.loads(next(CASES.glob(f"*/{name}.json")).read_text())
                       for name in names], tmp_path)


@pytest.mark.skipif(not (SHARED / "cases").is_dir(), reason="needs ../shared/cases")
def test_the_mixed_and_worked_cases_come_back_the_same(tmp_path):
    lines = (SHARED / "cases" / "mixed.jsonl").read_text().splitlines()
    worked = [path for path in (SHARED / "cases" / "worked").glob("*.json")
              if path.stem != "expected"]
    assert lines and worked
    assert_comes_back([json.loads(line)["problem"] for line in lines]
                      + [json.loads(path.read_text()) for path in worked], tmp_path)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_what_libreoffice_saves_again_reads_the_same(island, tmp_path):
    run_merit("convert", EVERY_FIELD, "--output", tmp_path / "all.xlsx")
    run("soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless",
        "--convert-to", "xlsx", "--outdir", tmp_path / "saved", island, tmp_path / "all.xlsx")
    assert converted(tmp_path / "saved" / "island.xlsx") == converted("island")
    assert converted(tmp_path / "saved" / "all.xlsx") == converted(EVERY_FIELD)


def test_edits_count_even_on_a_hidden_sheet(island):
    book = openpyxl.load_workbook(island)
    book["storage"]["F2"] = 20
    book["storage"].sheet_state = "hidden"
    book["pollutants"].append(["co2", 80])
    book.create_sheet("Budget").append([2026, 5])
    book.save(island)
    done = run_merit("convert", island)
    assert "island.xlsx#Budget: this is none of a system's tables" in done.stderr
    problem = json.loads(done.stdout)
    assert problem["storage"][0]["max_mwh"] == 20
    assert problem["pollutants"] == [{"name": "co2", "price": 80}]


def test_names_are_text_and_figures_are_numbers(tmp_path):
    names = ["=1+1", "007", "MAR1"]
    problem = {"units": [{"name": name, "max_mw": 0.1 + 0.2, "polynomial": {"linear": i}}
                         for i, name in enumerate(names)], "demand": {"mw": [0.5]}}
    for command, column in (("convert", "A"), ("solve", "B")):
        run_merit(command, "-", "--output", tmp_path / f"{command}.xlsx", input=json.dumps(problem))
        cells = openpyxl.load_workbook(tmp_path / f"{command}.xlsx")["units"][column][1:]
        assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in names]
    assert openpyxl.load_workbook(tmp_path / "convert.xlsx")["units"]["D2"].value == 0.1 + 0.2


def test_the_island_s_plan_has_timestamps_and_passes_the_audit(island, tmp_path):
    result = merit_json("solve", island, "--time-limit", "100s", "-o", tmp_path / "plan.xlsx")
    assert result["cost"] == pytest.approx(22653.0514, abs=1e-3)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {"summary", "units", "storage", "reserves", "settlement"} <= set(book.sheetnames)
    assert dict(book["summary"].values)["status"] == "optimal"
    peak = [row for row in rows(book["units"]) if row["time"] == "2026-06-15 19:00"]
    assert [row["output_mw"] for row in peak] == pytest.approx(result["periods"][19]["output_mw"])
    audit = merit_json("check", island, tmp_path / "plan.xlsx", "--no-gap")
    assert audit["feasible"] and audit["cost"] == pytest.approx(result["cost"])


def test_an_edited_folder_of_results_fails_the_audit(tmp_path):
    run_merit("solve", "ded-3-zones", "--output", tmp_path / "plan")
    run_merit("check", "ded-3-zones", tmp_path / "plan", "--no-gap")
    with (tmp_path / "plan" / "units.csv").open() as file:
        table = list(csv.reader(file))
    table[1][2] = "0"
    (tmp_path / "plan" / "units.csv").write_text("".join(",".join(row) + "\n" for row in table))
    run_merit("check", "ded-3-zones", tmp_path / "plan", "--no-gap", expect=1)


def test_an_infeasible_result_gives_its_causes(tmp_path):
    run_merit("solve", "wood-3-850", "--demand", 1300, "-o", tmp_path / "r.xlsx", expect=1)
    cause, = rows(openpyxl.load_workbook(tmp_path / "r.xlsx")["infeasibility"])
    assert (cause["kind"], cause["shortfall_mw"]) == ("capacity", pytest.approx(100))
    assert "no schedule" in run_merit("check", "wood-3-850", tmp_path / "r.xlsx", expect=2).stderr


@pytest.mark.parametrize("name", ["r.json", "r.csv"])
def test_a_result_is_saved_as_json_or_csv_too(name, tmp_path):
    run_merit("solve", "wood-3-850", "--output", tmp_path / name)
    run_merit("check", "wood-3-850", tmp_path / name, "--no-gap")


def test_results_never_overwrite_a_system(island, tmp_path):
    run_merit("convert", "wood-3-850", "--output", f"{tmp_path}/mine/")
    for source, output in [(island, island), (tmp_path / "mine", tmp_path / "mine"),
                           ("island", tmp_path / "mine")]:
        assert "will not overwrite" in run_merit("solve", source, "-o", output, expect=2).stderr
    assert converted(tmp_path / "mine") == converted("wood-3-850")
    assert "ends in .xlsx" in run_merit("solve", "island", "-o", tmp_path / "r.ods",
                                        expect=2).stderr


def test_a_result_too_large_for_a_workbook_is_refused_before_the_solve(tmp_path):
    done = run_merit("solve", "sinha-40-10500", "--demand", ",".join(["9000"] * 8760),
                     "--output", tmp_path / "year.xlsx", expect=2)
    assert "a folder" in done.stderr and not done.stdout


def test_a_folder_of_tables_wins_over_the_case_of_its_name(tmp_path):
    run_merit("convert", "wood-3-850", "--output", "island/", cwd=tmp_path)
    assert converted("island", cwd=tmp_path) == converted("wood-3-850")


def test_the_reference_page_names_every_table_and_column(tmp_path):
    page = (ROOT / "docs" / "workbooks.md").read_text()
    run_merit("convert", "wood-3-850", "--output", f"{tmp_path}/system/")
    run_merit("solve", "wood-3-850", "--output", tmp_path / "result")
    words = {line.split(",")[0] for line in (tmp_path / "system" / "system.csv").open()}
    for table in tmp_path.glob("*/*.csv"):
        words |= {table.stem, *table.read_text().splitlines()[0].split(",")}
    assert [word for word in words if f"`{word}`" not in page] == []
