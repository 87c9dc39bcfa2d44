import itertools
import re
import tomllib

import pytest

import seatrial
from helpers import small, values, write_study
from seatrial.errors import InputError
from seatrial.procedures.candidates import matching, study_candidates
from seatrial.runs.manifest import plan_manifest
from seatrial.study.document import (
    ChangedOutsideError,
    Document,
    edited,
    study_text,
    with_objectives_swapped,
)
from seatrial.study.loading import examples
from seatrial.study.robustness_catalogue import catalogue
from validation.check import example

YIELD = {"name": "Yield", "statistic": "catch", "goal": "maximise"}


def factor(key, weights=(1, 1)):
    return {
        name: {"weight": weight, "scale": {key: times}}
        for name, weight, times in zip(("lo", "hi"), weights, (0.9, 1.1), strict=True)
    }


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stok": {}}, "stok: unknown key. Did you mean 'stock'?"),
        (
            {"stock.recruitment.steepnes": 0.5},
            "stock.recruitment.steepnes: unknown key. Did you mean 'steepness'?",
        ),
        (
            {"procedures.mp.rule.scael": 1},
            "procedures.mp.rule.scael: unknown key. Did you mean 'scale'?",
        ),
        ({"procedures.mp.rule.type": "index-scale"}, "Did you mean 'index-scaled'?"),
        (
            {"stock.maturity": {"type": "logistc"}},
            "stock.maturity: unknown type 'logistc'. Did you mean 'logistic'?",
        ),
        ({"stock.weight": None}, "stock.weight: this key is missing"),
        (
            {"stock.natural_mortality": "0.2"},
            "stock.natural_mortality: should be a valid number, not '0.2'",
        ),
        (
            {"stock.natural_mortality": float("nan")},
            "stock.natural_mortality: should be a finite number",
        ),
        (
            {"stock.maturity": [0, 20, 70, 100, 100, 100]},
            "stock.maturity: 100 is above 1. If it is a percentage",
        ),
        ({"stock.weight": [1, 2]}, "stock.weight: has 2 values for 6 ages"),
        (
            {"stock.weight": [0.2, 0, 1, 1, 1, 1]},
            "age 2: the weight is zero, but this age is fished",
        ),
        (
            {"indices.survey.fleet": "trwal"},
            "indices.survey.fleet: there is no fleet 'trwal'. Did you mean 'trawl'?",
        ),
        (
            {"robustness.x": {"set": {"indices.survy.sigma": 1}}},
            "robustness.x: indices.survy.sigma: there is no 'survy' here. Did you mean 'survey'?",
        ),
        (
            {"robustness.x": {"set": {"stock.ages": [1, 9]}, "from_year": 2}},
            "cannot change in a future year",
        ),
        ({"objectives": [{**YIELD, "statistic": "cacth"}]}, "Did you mean 'catch'?"),
        (
            {"objectives": [{"name": "Safe", "statistic": "p_above_limit", "at_least": 90}]},
            "90 looks like a percentage",
        ),
        ({"objectives": [{**YIELD, "years": [21, 40]}]}, "the projection has years 1 to 10"),
        ({"format": 2}, "format 2 is newer than this Seatrial reads"),
        (
            {"simulation.replicates": 10**9},
            "simulation.replicates: should be less than or equal to 100000",
        ),
        ({"stock.ages": [0, 10**9]}, "ages should span from 2 to 200 ages"),
        ({"history.last_year": 9000}, "past years is beyond the limit of 500"),
        (
            {"procedures.mp.rule.scale": {"from": 0, "to": 1, "step": 1e-12}},
            "candidates is beyond the limit",
        ),
        (
            {
                "procedures.mp.rule": {
                    "type": "index-scaled",
                    **{
                        key: {"from": 0.1, "to": 0.9, "count": 1000}
                        for key in ("scale", "smoothing")
                    },
                }
            },
            "1,000,000 candidates is beyond",
        ),
    ],
)
def test_bad_input_names_the_file_the_key_and_the_fix(changes, message):
    with pytest.raises(InputError, match=rf"^study/study\.toml: .*{re.escape(message)}"):
        seatrial.check(write_study(changes))


def test_bad_toml_names_the_line():
    (write_study() / "study.toml").write_text("format = 1\ntitle = “Cod”\n")
    with pytest.raises(InputError, match=r"line 2.*straight quotes"):
        seatrial.check("study")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_the_study_file_in_other_encodings(encoding):
    text = study_text(values({"scenarios": {"Côte": {}}})).replace("\n", "\r\n")
    (write_study() / "study.toml").write_bytes(text.encode(encoding))
    assert seatrial.check("study")[0]["scenario"] == "Côte"


def test_factors_cross_and_weights_multiply():
    study = small(
        {
            "reference": {
                "m": factor("stock.natural_mortality", ("high", "low")),
                "size": factor("stock.recruitment.ssb0", (1, 3)),
            }
        }
    )
    assert {one.name: one.weight for one in study.scenarios} == pytest.approx(
        {"lo/lo": 0.2, "lo/hi": 0.6, "hi/lo": 0.05, "hi/hi": 0.15}
    )
    stock = study.settings(study.scenarios[1].changes).stock
    assert (stock.natural_mortality, stock.recruitment.ssb0) == pytest.approx((0.225, 11_000))


def test_named_scenarios_are_crossed_with_a_new_factor_and_keep_their_tests():
    study = example("sablefish", {"reference.m": factor("stock.natural_mortality")})
    assert [one.name for one in study.scenarios[:3]] == ["S1/lo", "S1/hi", "S2/lo"]
    assert [one.name for one in study.scenarios if one.test == "lost-survey"] == [
        "S1/lo+lost-survey",
        "S1/hi+lost-survey",
    ]


def test_a_nested_change_keeps_the_tables_other_keys():
    study = small({"scenarios.ricker.set": {"stock": {"recruitment": {"type": "ricker"}}}})
    assert study.settings(study.scenarios[0].changes).stock.recruitment.ssb0 == 10_000


@pytest.mark.parametrize(
    ("design", "count", "rows"),
    [("half", 3, 4), ("half", 4, 8), ("quarter", 5, 8), ("quarter", 6, 16)],
)
def test_fractional_designs_are_balanced_and_orthogonal(design, count, rows):
    scenarios = small(
        {"design": design, "reference": {f"f{at}": factor("stock.price") for at in range(count)}}
    ).scenarios
    assert len(scenarios) == rows
    for a, b in itertools.combinations(range(count), 2):
        pairs = [(one.levels[f"f{a}"], one.levels[f"f{b}"]) for one in scenarios]
        assert {pairs.count(pair) for pair in itertools.product(("lo", "hi"), repeat=2)} == {
            rows // 4
        }


def names(changes):
    return [one.name for one in study_candidates(small(changes))]


def test_grids():
    assert names(
        {
            "procedures.mp.rule.scale": [1, 2.5],
            "procedures.mp.limits": {"during": [1, 5], "period": [1, 3]},
        }
    ) == ["mp-1-1", "mp-1-3", "mp-2.5-1", "mp-2.5-3"]
    assert names(
        {
            "procedures.mp.rule.scale": {"from": 0.1, "to": 0.3, "step": 0.1},
            "skip.candidates": ["mp-0.2"],
        }
    ) == ["mp-0.1", "mp-0.3"]
    paired = study_candidates(
        small(
            {
                "procedures.mp": {
                    "rule": {"type": "index-scaled", "scale": [1, 2], "smoothing": [0.1, 0.2]},
                    "together": ["rule.scale", "rule.smoothing"],
                }
            }
        )
    )
    assert [(one.name, one.rule.smoothing) for one in paired] == [("mp-1", 0.1), ("mp-2", 0.2)]


def test_a_sobol_sample_fills_its_box_evenly():
    ranges = {
        "type": "index-scaled",
        "scale": {"from": 0, "to": 4},
        "smoothing": {"from": 0, "to": 1},
    }
    found = study_candidates(small({"procedures.mp": {"rule": ranges, "sobol": 64}}))
    cells = [(int(one.rule.scale), int(4 * one.rule.smoothing)) for one in found]
    assert {cells.count(cell) for cell in itertools.product(range(4), repeat=2)} == {4}


def test_the_examples_candidates_have_their_promised_names():
    sablefish = [one.name for one in study_candidates(example("sablefish")) if not one.yardstick]
    assert sablefish == [
        *(f"data-{scale}" for scale in range(120, 241, 30)),
        "prod-0.06",
        "prod-0.08",
        "prod-0.1",
        "ca-0.04",
        "ca-0.06",
        "ca-0.08",
        "ca-0.1",
    ]
    assert (
        len(matching(study_candidates(example("celtic-cod")), ["method2-5-7.5", "method2-10-*"]))
        == 7
    )


@pytest.mark.parametrize("name", examples())
def test_every_example_runs_with_every_test_of_the_catalogue(name):
    tests = catalogue(example(name).base)
    settings = {"robustness": tests, "simulation.replicates": 2, "simulation.years": 21}
    rows = seatrial.run(
        name, settings=settings, only=[study_candidates(example(name))[0].procedure], jobs=1
    ).ranking()
    assert {row["tests_run"] for row in rows} == {len(tests)}


def test_a_result_key_follows_what_matters_and_nothing_else():
    def keys_of(changes):
        manifest = plan_manifest(small(changes))
        return [*manifest.scenarios.values(), *manifest.candidates.values()]

    usual = keys_of({})
    for changes in (
        {"title": "x"},
        {"objectives": [YIELD]},
        {"simulation.replicates": 7},
        {"procedures.mp.rule.smoothing": 0.5},
    ):
        assert keys_of(changes) == usual
    for changes in (
        {"simulation.seed": 2},
        {"simulation.years": 9},
        {"simulation.noise": False},
        {"management.delay": 1},
        {"indices.survey.sigma": 0.3},
        {"procedures.mp.limits": {"floor": 1}},
        {"procedures.mp.on_failure": "close"},
    ):
        assert keys_of(changes) != usual


def test_edits_keep_every_comment():
    text = (examples()["sablefish"] / "study.toml").read_text()
    edits = {
        ("indices", "survey", "sigma"): 0.5,
        ("procedures", "data"): tomllib.loads(text)["procedures"]["data"]
        | {"limits": {"max_change": 0.2}},
        ("procedures", 'a.b "c"'): {"rule": {"type": "zero-catch"}},
        ("scenarios", "S2", "enabled"): False,
        ("objectives", "4"): YIELD | {"name": "More"},
        ("robustness", "lost-survey"): None,
    }
    after = with_objectives_swapped(edited(text, edits), 0, 1)
    assert re.findall(r"#.*", after) == re.findall(r"#.*", text)
    found = tomllib.loads(after)
    assert found["indices"]["survey"]["sigma"] == 0.5
    assert list(found["procedures"])[-1] == 'a.b "c"'
    assert [one["name"] for one in found["objectives"]] == [
        "Stability",
        "Conservation",
        "Yield",
        "More",
    ]
    assert len(found["robustness"]) == 7


def test_undo_and_changes_from_outside():
    document = Document(write_study() / "study.toml")
    before = document.text
    document.edit({("objectives", "1"): YIELD})
    assert document.values["objectives"] == [YIELD]
    assert document.step(back=True)
    assert document.path.read_text() == before
    document.path.write_text(before + "# mine\n")
    with pytest.raises(ChangedOutsideError):
        document.edit({("title",): "x"})
    assert document.path.read_text().endswith("# mine\n")
