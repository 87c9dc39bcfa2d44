"""Laws 8 to 10: perfect knowledge hits its mark, quantities do not mix, procedures only read."""

import random

import numpy as np
from hypothesis import assume

from comparing import EXACT, PROBES, assert_close, assert_same_runs, outcomes, without_changes
from generator import over_studies
from generator.monitoring import sources_of
from seatrial.analysis.advice import advise
from seatrial.conditioning.past import condition_past
from seatrial.conditioning.summary import summarise
from seatrial.errors import InputError
from seatrial.procedures.candidates import study_candidates

PERFECT = {"noise": False, "errors": False, "model_fits": False}


def with_perfect_knowledge(draft, rule):
    """The `rule` under any control, units and lag; and the first year that is forecast exactly."""
    dice, cycle = random.Random(draft.seed), draft.values["management"]
    entry = {"rule": rule, "estimator": EXACT | {"lag": (lag := dice.randint(0, 2))}}
    entry |= {"control": "effort"} if dice.random() < 0.4 else {}
    entry |= {"units": list(cycle["units"])} if "units" in cycle and dice.random() < 0.6 else {}
    entry |= {key: draft.values["procedures"]["late"].get(key, {}) for key in ["measures"]}
    draft = draft.changed(
        {"procedures": {"exact": entry}, "robustness": None, "simulation.years": 7}
    )
    for level in draft.values.get("reference", {}).get("outlook", {}).values():
        level.clear() if "implementation" in repr(level) else None
    # A fitted or assessed past has recruits off the curve, and a TAC need not be what was caught.
    rough = draft.values["conditioning"]["type"] in ("fit", "numbers") or "last_tac" in cycle
    return draft, max((cycle.get("delay", 0) + lag) * rough, len(cycle.get("agreed_catches", ())))


def managed(draft):
    """The suffix of each stock, or of all together, that some unit manages."""
    units = draft.values["procedures"]["exact"].get("units", [])
    stocks = {draft.values["management"]["units"][name].get("stock") for name in units}
    return [f":{stock}" for stock in stocks if stock] or [""]


def assert_hits(draft, start, achieved, wanted):
    """Wherever it can be had: no cap binds, and fleets outside the limit do not take more alone."""
    entry, fishing = draft.values["procedures"]["exact"], draft.values["fishing"]
    banned = [
        f"effort:{key.split('.')[1]}" for key, new in entry["measures"].items() if new == 1000
    ]
    study = draft.study()
    conditioned = condition_past(study, study.scenarios[0])
    recent, rates = conditioned.history.recent, conditioned.conditions.future.partial_f
    retired = [
        f"effort:{name}"
        for name, effort in zip(study.base.fleets, recent.effort, strict=True)
        if not effort.any()
    ]
    for label, found in outcomes(draft).items():
        assert_close(found["estimated_ssb"][start:], found["ssb"][start:], (label, "perceived"))
        assert not found["failed"].any()
        idle = [name for name in retired if name in found.yearly and not found[name].any()]
        efforts = [
            name for name in found.yearly if name.startswith("effort") and name not in banned + idle
        ]
        capped = found["shortfall"] > 0
        if fishing.get("equation") == "pulse":  # its cap is on each age, and leaves effort as it is
            capped |= found["effort"] > 3
            if len(study.base.fleets) > 1:  # the most fished age is far beyond it
                exerted = np.array([found[f"effort:{name}"] for name in study.base.fleets])
                capped |= np.einsum("fyl,fc->cyl", exerted, rates[..., 0]).max(axis=0) > 3
        free = ~capped & (np.min([found[name] for name in efforts], axis=0) > 0)
        free[:start] = False
        if "units" not in entry:
            assert free.any() or not (found["tac"][start:] > 0).any() or capped.any()
        for stock in managed(draft):
            assert_close(achieved(found, stock)[free], wanted(found, stock)[free], (label, stock))


@over_studies(10, **PERFECT)
def test_law_8_an_f_rule_gets_its_f(draft):
    assert_hits(
        *with_perfect_knowledge(draft, {"type": "constant-f", "f": 0.17}),
        lambda found, stock: found[f"f{stock}"],
        lambda found, stock: np.full_like(found["f"], 0.17),
    )


@over_studies(6, **PERFECT)
def test_law_8_a_rule_on_ssb_gets_the_f_of_the_true_ssb(draft):
    rule = {"type": "ices-msy", "f_msy": 0.3, "trigger": 15_000}
    assert_hits(
        *with_perfect_knowledge(draft, rule),
        lambda found, stock: found[f"f{stock}"],
        lambda found, stock: 0.3 * np.minimum(found[f"ssb{stock}"] / 15_000, 1),
    )


@over_studies(6, **PERFECT)
def test_law_8_a_harvest_rule_gets_its_rate(draft):
    assert_hits(
        *with_perfect_knowledge(draft, {"type": "constant-harvest", "rate": 0.09}),
        lambda found, stock: found[f"catch{stock}"],
        lambda found, stock: 0.09 * found[f"biomass{stock}"],
    )


@over_studies(4, uncertainty=False, changes=False, conditioning=("depletion",), **PERFECT)
def test_law_8_exact_numbers_get_their_f_at_any_depletion(draft):
    draft, start = with_perfect_knowledge(draft, {"type": "constant-f", "f": 0.17})
    draft.values["procedures"]["exact"]["estimator"] = {"type": "noisy-numbers", "cv": 0.0}
    draft = draft.changed({"reference.status.high.set": {"conditioning.depletion": 0.8}})
    # Else its recruits in the forecast are on the curve of a stock of another size.
    draft.values["management"]["delay"] = 0
    study = draft.study()
    try:
        for scenario in study.scenarios:
            condition_past(study, scenario)
    except InputError as error:
        assume("cannot be reached" not in str(error))
    assert_hits(
        *(draft, start),
        lambda found, stock: found["f"],
        lambda found, stock: np.full_like(found["f"], 0.17),
    )


@over_studies(5, stocks=(1,), **PERFECT)
def test_law_9_tonnes_are_not_read_as_effort(draft):
    rules = {
        "ceiling": ({"type": "constant-f", "f": 1.0}, {"ceiling": 222}),
        "floor": ({"type": "constant-f", "f": 0.0}, {"floor": 222}),
        "last": ({"type": "constant-catch"}, {}),
    }
    entries = {
        name: {"rule": rule, "limits": limits, "estimator": EXACT, "control": "effort"}
        for name, (rule, limits) in rules.items()
    }
    draft = without_changes(draft).changed({"procedures": entries, "management": {"last_tac": 222}})
    for label, found in outcomes(draft).items():
        most_f = draft.values["fishing"].get("max_harvest", 1)
        too_few_fish = (found["f"] > 0.999 * most_f) & (found["catch"] < 222)
        assert_close(found["catch"][~too_few_fish], 222.0, label)


REPORTS = """
def advise(data):
    return 0 * data.last_tac + (300 if data.year < data.first_year + 3 else data.catch.values[-1])
"""


@over_studies(5, noise=False, stocks=(1,), model_fits=False)
def test_law_9_a_tac_is_on_reported_landings(draft):
    draft = without_changes(draft).changed(
        {
            "procedures": {"echo": {"rule": {"type": "python", "file": "echo.py"}}},
            "management": {},
            "implementation": {"unreported": 0.4},
            "catch_reports": {},
        }
        | {f"fleets.{name}.overrun": None for name in draft.values["fleets"]}
    )
    draft.code["echo.py"] = REPORTS
    (found,) = outcomes(draft).values()
    assume(not found["shortfall"].any())
    assert_close(found["tac"], 300.0, "TAC")
    assert_close(found["catch"], 420.0, "true landings")


@over_studies(5, noise=False, conditioning=("depletion",), yearly_biology=False, uncertainty=False)
def test_law_9_conditioning_moves_only_what_it_solves_for(draft):
    draft = without_changes(draft).changed({"simulation.years": 400, "management": {}})
    draft = draft.changed(
        {"procedures": {"none": {"rule": {"type": "constant-effort", "multiple": 0}}}}
    )
    study, fleets = draft.study(), draft.values["fleets"]
    past, summary = (
        condition_past(study, study.scenarios[0]).past,
        summarise(study, study.scenarios[0]),
    )
    (unfished,) = outcomes(draft).values()
    assert_close(unfished["ssb"][-1], summary.ssb0, "SSB0 is where an unfished stock ends up")
    assert_close(
        summary.history["ssb"][-1] / summary.ssb0, study.base.conditioning.depletion, "depletion"
    )
    for at, fleet in enumerate(fleets.values()):
        key = "effort" if "effort" in fleet else "catch"
        given = (
            draft.tables[fleet[key]["file"]]["value"]
            if isinstance(fleet[key], dict)
            else fleet[key]
        )
        hidden = 1 + study.base.implementation.past_unreported * (key == "catch")
        assert_close(
            [getattr(year, key)[at, 0] for year in past.years], np.multiply(given, hidden), key
        )


@over_studies(
    3, noise=False, conditioning=("fit",), uncertainty=False, changes=False, model_fits=False
)
def test_law_9_a_fit_recovers_the_stock_that_made_its_data(draft):
    for name, fleet in draft.values["fleets"].items():
        if isinstance(fleet.get("effort"), float):  # as a table, it leaves the start unfished
            fleet["effort"] = draft.table(
                name, year=draft.past, value=[fleet["effort"]] * len(draft.past)
            )
    for source in sources_of(draft.values).values():
        source.pop("history", None)
        source.update(first_year=draft.past.start, every=1)
    truth = draft.changed({"conditioning": {"type": "equilibrium"}}).study()
    made = condition_past(truth, truth.scenarios[0])
    assume(made.past.shortfall.max() < 1e-6)  # or the tables would not hold its catches
    for key, source in sources_of(draft.values).items():
        data = made.history.data[key].observed
        rows = [
            (year, age, value)
            for year, values in zip(data.years.tolist(), data.values[..., 0], strict=True)
            for age, value in zip(data.ages or [0], np.atleast_1d(values).tolist(), strict=True)
        ]
        years, ages, values = zip(*rows, strict=True)
        by_age = {"age": ages} if data.ages else {}
        source["history"] = draft.table(key.replace(".", "_"), year=years, **by_age, value=values)
    for stock in draft.stocks.values():
        stock["recruitment"].pop("ssb0", None)
    study = draft.study()
    fitted = condition_past(study, study.scenarios[0])
    assert_close(fitted.reference.ssb0, made.reference.ssb0, "SSB0", 1e-3)
    for found, expected in zip(fitted.past.years, made.past.years, strict=True):
        assert_close(found.numbers, expected.numbers, "numbers", 1e-3)


VANDAL = """
import contextlib
import numpy as np

calls = []

def advise(data, notes):
    calls.append(1)
    notes["calls"] += 1
    every = [data.catch, data.mean_length, data.catch_at_age]
    for table in (data.indices, data.fleet_catches, data.age_compositions, data.surveys_at_age):
        every += table.values()
    every = [series for series in every if series]
    logs = [np.log1p(one.values).reshape(-1, *np.shape(data.last_tac)) for one in every]
    seen = sum(np.nansum(one, axis=0) for one in logs)
    tac = 0.5 * data.last_tac + 200 + 20 * np.sin(seen / 100) + len(calls) + notes["calls"]
    if SPOIL:
        for series in every:
            for array in (series.values, series.years):
                with contextlib.suppress(ValueError):
                    array[...] = 0
            series.values = series.years = None
        with contextlib.suppress(TypeError, ValueError):
            data.last_tac[...] = 0
        data.indices.clear()
        data.year = data.first_year = data.last_tac = data.catch = 0
    return tac
"""


@over_studies(4, model_fits=False)
def test_law_10_procedures_only_read(draft):
    def run(spoil, per_replicate):
        rule = {"type": "python", "file": "own.py", "parameters": {"notes": {"calls": 0}}}
        entry = {
            "rule": rule | {"per_replicate": per_replicate},
            "limits": {"max_change": 0.1, "during": [2, 4]},
        }
        own = draft.changed({"procedures": {"own": entry, "after": PROBES["slope"]}})
        own.code["own.py"] = VANDAL.replace("SPOIL", str(spoil))
        return outcomes(own)

    polite = run(False, False)
    assert_same_runs(run(True, False), polite, tolerance=0)
    assert_same_runs(run(True, True), polite, tolerance=1e-9)


@over_studies(10, errors=False)
def test_law_10_nothing_later_than_its_data_changes_a_decision(draft):
    stocks = "stock" if "stock" in draft.values else "stocks.*"
    upheaval = {
        "scale": {f"{stocks}.recruitment.multiplier": 0.3, f"{stocks}.natural_mortality": 1.5},
        "set": {"indices.*.bias": 2.0, "implementation.bias": 0.5},
    }
    draft = without_changes(draft).changed({"robustness.upheaval": upheaval | {"from_year": 2}})
    study, found = draft.study(), outcomes(draft)
    delay, model = study.file.management.delay, study.base
    for candidate in study_candidates(study):
        lags = [model.catch_reports.lag, *(source.lag for source in model.sources.values())]
        request = candidate.estimator and candidate.estimator.assessment(delay, lags[0])
        waiting = min([delay + min(lags), *([request.years_back] if request else [])])
        # Effort is limited against what the agreed catches took, which the fleets know at once.
        if not (candidate.sets_effort and study.file.management.agreed_catches):
            usual, upset = (found[name, candidate.name] for name in ("base", "base+upheaval"))
            np.testing.assert_array_equal(
                upset["advice"][: 1 + waiting], usual["advice"][: 1 + waiting]
            )
            assert (upset["ssb"][-1] != usual["ssb"][-1]).all()


@over_studies(8, noise=False, errors=False, uncertainty=False, changes=False, past=True)
def test_law_10_real_advice_is_the_closed_loops_decision_on_the_same_data(draft):
    cycle = draft.values["management"]
    delay = cycle["delay"] = max(cycle.get("delay", 0), len(cycle.get("agreed_catches", ())))
    late_catches = draft.values["catch_reports"].get("lag", 1) > 1
    for source in sources_of(draft.values).values():
        # Real data of the last past year that are as late as its catch make it a later decision.
        source["lag"] = 1 if late_catches and "history" in source else max(source.get("lag", 1), 1)
    for entry in draft.values["procedures"].values():
        if entry.get("estimator", {}).get("type") in ("shortcut", "noisy-numbers"):
            entry.clear()
            entry |= {"rule": {"type": "constant-effort", "multiple": 0.3}}
            entry |= {"limits": {"max_change": 0.1}}
    study, found = draft.study(), outcomes(draft)
    recent = condition_past(study, study.scenarios[0]).history.recent.effort[:, 0]
    for candidate in study_candidates(study):
        run, workings = found["base", candidate.name], advise(study, candidate)
        assert workings[0].year == draft.past.stop + delay
        if not candidate.sets_effort:
            assert_close(sum(one.value[0] for one in workings), run["tac"][delay], candidate.name)
        elif len(workings) == 1 and recent.all() and not run["shortfall"][delay].any():
            assert_close((workings[0].value * recent).sum(), run["effort"][delay], candidate.name)
