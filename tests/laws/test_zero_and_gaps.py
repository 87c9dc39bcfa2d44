"""Laws 13 and 14: a closed fishery can reopen, and short or gappy data are ordinary."""

import random
import sys

import numpy as np
from hypothesis import assume

from comparing import assert_close, outcomes, without_changes
from generator import over_studies
from seatrial.conditioning.past import condition_past
from seatrial.procedures.candidates import sources, study_candidates
from seatrial.statistics.measures import Measure

SPY = """
shown = []

def advise(data):
    shown.append(data)
    return 0 * data.last_tac + 150
"""


def closed_for(draft, years, catch=0.0):
    closure = {"management.agreed_catches": [catch] * years, "simulation.years": years + 5}
    return without_changes(draft).changed(closure)


@over_studies(10)
def test_law_13_a_closed_fishery_reopens_or_is_counted_as_locked(draft):
    """A rule may also stay shut by the stock's state; it then does so after a token catch too."""
    years = random.Random(draft.seed).randint(1, 4)
    # A limit relative to a catch that overruns would raise the token TAC against the rule's will.
    of_the_tac = {
        f"procedures.{name}.limits.relative_to": None
        for name, entry in draft.values["procedures"].items()
        if "relative_to" in entry.get("limits", {})
    }
    token = outcomes(closed_for(draft.changed(of_the_tac), years, 1.0))
    for label, found in outcomes(closed_for(draft, years)).items():
        reopens, locked = found["tac"][years:].any(axis=0), found["locked"].any(axis=0)
        shut_anyway = ~(token[label]["tac"][years:] > 1.0).any(axis=0)
        own_code = draft.values["procedures"][label[1]]["rule"]["type"] == "python"
        assert (reopens | locked | shut_anyway).all() or own_code, label
        assert not (found["locked"] * found["advice"]).any() or "units" in repr(
            draft.values["procedures"]
        )
        assert np.isfinite(found["tac"]).all()


@over_studies(5, stocks=(1,), model_fits=False, errors=False)
def test_law_13_a_closure_has_no_samples_keeps_the_shares_and_is_not_stable(draft):
    spy = {"spy": {"rule": {"type": "python", "file": "spy.py"}}}
    draft = closed_for(draft, 3).changed({"procedures": spy, "implementation": {}})
    draft.code["spy.py"] = SPY
    (open_all_along,) = outcomes(draft.changed({"management.agreed_catches": [150] * 3})).values()
    (found,) = outcomes(draft).values()
    data, study = sys.modules["seatrial_user_procedure"].shown[-1], draft.study()
    closure = study.past_years.stop, study.past_years.stop + 2
    rates = [data.indices[name] for name, index in study.base.indices.items() if index.from_fishery]
    for series in filter(None, (data.mean_length, *data.age_compositions.values(), *rates)):
        assert np.isnan(series.between(*closure).values).all()
    assume(not found["shortfall"].any() and not open_all_along["shortfall"].any())
    for name in (name for name in found.yearly if name.startswith("catch")):
        assert_close(found[name][3:], open_all_along[name][3:], name)
    for form in ("sum", "within-period", "mean-ratio"):
        settings = study.file.statistics.model_copy(update={"aav": form})
        for first in (1, 2):
            assert (Measure("aav", first, 3).compute(found, settings) >= 1).all()


@over_studies(6, errors=False, model_fits=False)
def test_law_14_spans_go_by_the_calendar(draft):
    dice = random.Random(draft.seed)
    years, every = dice.randint(2, 6), dice.randint(1, 3)
    start = dice.randint(draft.past.start, draft.past.stop + 1)
    estimator = {"index": "gappy", "years": years, "stale_after": 9}
    procedures = {
        "mean": {
            "estimator": {"type": "index-mean", **estimator},
            "rule": {"type": "index-scaled", "scale": 0.01, "smoothing": 0},
        },
        "slope": {
            "estimator": {"type": "index-slope", **estimator},
            "rule": {"type": "index-slope"},
        },
        "ratio": {
            "estimator": {"type": "index-mean", "index": "gappy"},
            "rule": {"type": "two-over-three"},
            "limits": {"period": 1},
        },
    }
    draft = without_changes(draft).changed(
        {
            "indices.gappy": {"first_year": start, "every": every, "sigma": 0.1},
            "procedures": procedures,
            "management": {"delay": (delay := dice.randint(0, 2)), "last_tac": 100},
        }
    )
    study = draft.study()
    past = (
        condition_past(study, study.scenarios[0], range(3)).history.data["indices.gappy"].observed
    )
    for (_, name), found in outcomes(draft).items():
        values = dict(zip(past.years.tolist(), past.values[:, 0], strict=True))
        values |= {
            year: value
            for year, value in enumerate(found["observed:gappy"][:, 0], draft.past.stop)
            if value > 0
        }
        assert list(values) == list(range(start, draft.past.stop + 6, every))
        last = 100
        for step, advice in enumerate(found["advice"][:, 0]):
            seen = [year for year in values if year < draft.past.stop + step - delay]
            span = 5 if name == "ratio" else years
            recent = [year for year in seen if year > seen[-1] - span]
            short = (
                not seen or seen[-1] - seen[0] + 1 < span or (name != "mean" and len(recent) < 2)
            )
            assert found["failed"][step, 0] == short
            if short:
                expected = last
            elif name == "mean":
                expected = 0.01 * np.mean([values[year] for year in recent])
            elif name == "slope":
                expected = last * (
                    1 + np.polyfit(recent, np.log([values[year] for year in recent]), 1)[0]
                )
            else:
                two, three = (
                    [values[year] for year in recent if (year > seen[-1] - 2) == new]
                    for new in (True, False)
                )
                expected = last * np.clip(np.mean(two) / np.mean(three), 0.8, 1.2)
            assert_close(advice, max(expected, 0), (name, step))
            last = advice


@over_studies(10, real_data=False, conditioning=("equilibrium", "depletion", "numbers"))
def test_law_14_no_data_are_a_counted_failure_and_data_end_it(draft):
    draft = without_changes(draft).changed(
        {"management.agreed_catches": None, "simulation.years": 16}
    )
    keys = list(draft.study().base.sources)
    draft = draft.changed(
        {f"{key}.first_year": draft.past.stop + 1 for key in keys}
        | {f"{key}.every": 1 for key in keys}
    )
    study, found = draft.study(), outcomes(draft)
    for candidate in study_candidates(study):
        own = found["base", candidate.name]
        assert np.isfinite(own["tac"]).all()
        if sources(study, candidate) and not candidate.code:
            assert own["failed"][0].all(), candidate.name
            # Data from a fleet come only while it fishes.
            used = [study.base.sources.get(key) for key in sources(study, candidate)]
            fleets = {f"catch:{getattr(source, 'fleet', None)}" for source in used}
            fishes = all(own[name].all() for name in {"catch", *fleets} & set(own.yearly))
            if candidate.cost < 1 and candidate.entry.on_failure != "close" and fishes:
                assert not own["failed"][-2:].any(), candidate.name
