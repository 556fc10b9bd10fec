"""`merit compare` with the user's own trials, and when time runs out."""

import json

import pytest
from pytest import approx

from support.programs import merit_json, run_merit

RACE = ["compare", "wood-3-850", "--algorithm", "de", "--trials", 2, "--evaluations", 100,
        "--seed", 1]
OPTIMUM = [393.169837, 334.603755, 122.226408]


@pytest.fixture
def external(tmp_path):
    """`external(name, text)` ranks that file, and gives its methods by name."""
    def rank(name, text, *flags):
        (tmp_path / name).write_text(text)
        ranked = merit_json(*RACE, "--external", tmp_path / name, *flags)["contenders"]
        return {one["algorithm"]: one | {"rank": rank} for rank, one in enumerate(ranked, 1)}

    return rank


def test_stated_costs_are_ranked_unless_the_bound_rules_them_out(external):
    methods = external("runs.csv", "Method;Trial;Cost ($/h);Evaluations\n"
                                   "good;1;8194,36;90\ngood;2;8194,35;500\n"
                                   "cheat;1;8100,5;90\ncheat;2;8300,25;90\ncheat;3;;90\n")
    assert [methods[name]["rank"] for name in ("good", "de", "cheat")] == [1, 2, 3]
    assert methods["cheat"]["costs"] == [None, 8300.25, None]
    assert "1 of 3 trials stated a cost below the lower bound" in methods["cheat"]["note"]
    assert "not audited" in methods["good"]["note"] and "than the budget" in methods["good"]["note"]
    assert methods["good"]["external"] and not methods["de"]["external"]


@pytest.mark.parametrize("name, text", [("mine.txt", "8200\n8300\n"), ("mine.json", "[8200, 8300]"),
                                        ("all.json", '{"mine": [8200, 8300]}')])
def test_a_bare_list_of_costs_is_one_method(external, name, text):
    assert external(name, text)["mine"]["mean"] == 8250


def test_schedules_count_at_their_audited_cost(external, tmp_path):
    text = f"cost,G1,G2,G3\n8000,{','.join(map(str, OPTIMUM))}\n8194,393.17,334.6,122.235\n"
    mine = external("mine.csv", text)["mine"]
    assert mine["costs"] == [approx(8194.3561), None]
    assert "1 of 2 trials failed the audit" in mine["note"] and "another cost" in mine["note"]
    assert external("mine.csv", text, "--tolerance", 0.01)["mine"]["feasible"] == 2

    (tmp_path / "first.json").write_text(json.dumps([OPTIMUM]))
    for name, listing in [("mine.csv", "schedule\nfirst.json\n"),
                          ("mine.json", json.dumps([[OPTIMUM]]))]:
        mine = external(name, listing)["mine"]
        assert (mine["costs"], mine["note"]) == ([approx(8194.3561)], "")


@pytest.mark.parametrize("text, message", [
    ("GA,PSO\n8200,8300\n", 'needs a column "cost"'), ("cost\n8200\nlow\n", "line 3"),
    ("cost\n", "no trial"), ("G1,G2\n1,2\n", "not for all"), ('["8200"]', "trial 1"),
    ("cost,Cost\n1,2\n", "means the same"), ("[8200,]", "not valid JSON"),
    ("schedule\nabsent.json\n", "absent.json")])
def test_a_file_that_cannot_be_read_for_certain_is_refused(tmp_path, text, message):
    (tmp_path / "trials").write_text(text)
    assert message in run_merit(*RACE, "--external", tmp_path / "trials", expect=2).stderr


def test_a_race_that_is_cut_short_says_so_in_every_form():
    race = ["compare", "sinha-13-1800", "--algorithm", "de,pso", "--evaluations", "1e11",
            "--trials", 10, "--time-limit", "200ms", "--threads", 1]
    text = run_merit(*race).stdout
    assert "The race was cut short" in text and "Every trial was feasible" not in text
    done = run_merit(*race, "--format", "json")
    assert "cut short" in done.stderr
    assert [one["cut_short"] for one in json.loads(done.stdout)["contenders"]] == [True, True]
