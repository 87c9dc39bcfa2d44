"""Laws 11 and 12: nothing jumps at the join, and noise has one convention."""

import random

import numpy as np
from hypothesis import assume

from comparing import PROBES, assert_close, outcomes, without_changes
from generator import over_studies
from seatrial.conditioning.past import condition_past
from seatrial.conditioning.scenario import condition
from seatrial.simulation.block import Block
from seatrial.statistics.measures import Measure

STATUS_QUO = {
    "catch": {"rule": {"type": "constant-catch"}},
    "effort": {"rule": {"type": "constant-effort"}},
}
CALM = {"noise": False, "errors": False, "changes": False, "model_fits": False}
MANY = 1500


def unordered(draft):
    """With nothing that orders a change, but with as much unreported as ever."""
    hidden = random.Random(draft.seed).choice((0, 0.3))
    errors = {"unreported": hidden, "past_unreported": hidden}
    shares = {f"fleets.{name}.share": None for name in draft.values["fleets"]}
    return draft.changed(
        {"procedures": STATUS_QUO, "management": {}, "implementation": errors} | shares
    )


@over_studies(8, conditioning=("equilibrium",), yearly_biology=False, real_data=False, **CALM)
def test_law_11_an_equilibrium_stays_where_it_is(draft):
    draft, fleets = unordered(draft), draft.values["fleets"]
    by_level = {"depletion", "f", "ssb"} & set(draft.values["conditioning"])
    for name, fleet in draft.values["fleets"].items():
        fleet.pop("catch", None)
        fleet["effort"] = 0.03 if fleets[name].get("retention") == 0 else 0.2 / len(fleets)
        if by_level and draft.past:
            del fleet["effort"]
    assume(
        not (by_level and draft.past and any(one.get("retention") == 0 for one in fleets.values()))
    )
    study = draft.study()
    conditioned = condition_past(study, study.scenarios[0], range(3))
    start = conditioned.past.start
    for label, found in outcomes(draft).items():
        assert_close(found["ssb"], start.ssb.sum(axis=0), (label, "ssb"))
        assert_close(found["catch"], start.landings.sum(axis=(0, 1)), (label, "catch"))
        assert_close(found["effort"], start.effort.sum(axis=0), (label, "effort"))
        for name, values in found.yearly.items():
            before = conditioned.history.data.get(f"indices.{name.removeprefix('observed:')}")
            values = values[~np.isnan(values).all(axis=1)]
            if len(values):
                first = (
                    before.observed.values[:1]
                    if before and len(before.observed.years)
                    else values[0]
                )
                assert_close(values, first, (label, name))
        for part in [
            None,
            *(name.partition(":")[2] for name in found.yearly if name.startswith("catch:")),
        ]:
            landed = found[f"catch:{part}" if part else "catch"].any(axis=0)
            assert (
                Measure("aav", 1, 6, part)
                .compute(found, study.file.statistics)[landed]
                .max(initial=0)
                < 1e-6
            )


@over_studies(8, yearly_biology=False, past=True, **CALM)
def test_law_11_fleets_carry_on_from_the_recent_past(draft):
    draft = unordered(draft)
    limited = {"rule": {"type": "constant-catch", "catch": 1}, "limits": {"max_change": 0.25}}
    study = draft.changed({"procedures.limited": limited}).study()
    conditioned = condition_past(study, study.scenarios[0], range(3))
    found = {
        name: one
        for (_, name), one in outcomes(draft.changed({"procedures.limited": limited})).items()
    }
    fished = [year for year in conditioned.past.years if year.catch.any()]
    model = condition(study, study.scenarios[0], range(3))
    assert_close(
        model.conditions[model.years.start].partial_f,
        fished[-1].conditions.partial_f,
        "F for a unit of effort",
    )
    # A fleet that was closed within the recent years goes back to its last effort.
    efforts = np.array([year.effort[:, 0] for year in fished[-study.base.history.recent_years :]])
    last_efforts = [own[own > 0][-1] if own.any() else 0 for own in efforts.T]
    assert_close(found["effort"]["effort"][:, 0], sum(last_efforts), "effort")

    reported = conditioned.history.reported_catch
    last, hidden = reported[-1].sum(axis=0), 1 + study.base.implementation.unreported
    assert_close(found["catch"]["tac"], last, "the last TAC")
    assert_close(found["limited"]["tac"][0], np.where(last > 0, 0.75 * last, 1), "the limit")
    recent = reported[reported.any(axis=(1, 2))][-study.base.history.recent_years :].sum(axis=0)
    if len(draft.stocks) == 1 < len(study.base.fleets) and not found["limited"]["shortfall"].any():
        for name, share in zip(study.base.fleets, recent / recent.sum(axis=0), strict=True):
            assert_close(
                found["limited"][f"catch:{name}"], hidden * share * found["limited"]["tac"], name
            )


@over_studies(6, past=True, uncertainty=False, **CALM)
def test_law_11_an_index_carries_on_at_its_recent_level(draft):
    """Whether the model fits the real values, or they stray from it by a third in the end."""
    draft = unordered(draft).changed({"history.recent_years": 4})
    assume(draft.values["conditioning"]["type"] != "fit")
    index = {"sigma": 0.4, "hyperstability": 0.8, "timing": 0.3}
    ruled = draft.changed({"indices.new": index | {"first_year": draft.past.start}}).study()
    truth = condition_past(ruled, ruled.scenarios[0]).history.data["indices.new"].expected[:, 0]
    for straying in (1.0, 1.35):
        ratios = np.full(len(truth), 0.07)
        ratios[-5:] *= straying
        history = draft.table("new", year=draft.past, value=(truth * ratios).tolist())
        own = draft.changed({"indices.new": index | {"history": history}, "indices.ruler": index})
        for found in outcomes(own).values():
            assert_close(found["observed:new"] / found["observed:ruler"], ratios[-1], straying)


def assert_mean_one(ratios, label, level=1.0):
    """Within five standard errors in every year; `ratios` end in the replicate."""
    ratios = ratios[np.isfinite(ratios).all(axis=-1)]
    error = ratios.std(axis=-1) / np.sqrt(ratios.shape[-1])
    assert (np.abs(ratios.mean(axis=-1) - level) <= 5 * error + 1e-9).all(), label


@over_studies(
    4,
    errors=False,
    uncertainty=False,
    real_data=False,
    changes=False,
    model_fits=False,
    conditioning=("equilibrium",),
)
def test_law_12_noise_leaves_the_mean_as_it_is(draft):
    draft = draft.changed(
        {
            "procedures": {"effort": PROBES["effort"]},
            "management": {},
            "conditioning.past_seed": None,
        }
    )
    draft = draft.changed({"implementation.sigma": 0.3, "catch_reports.sigma": 0.4})
    study = draft.study()
    model = condition(study, study.scenarios[0], range(MANY))
    (found,) = outcomes(draft, range(MANY)).values()
    past = model.history
    assert model.recruitment_noise[-1].std() > 0.05
    assert_mean_one(model.recruitment_noise, "recruitment")
    assert_mean_one(model.implementation.reporting, "catch reports")
    wanted = found["effort"] / (1 - found["shortfall"])  # before the cap on F cuts the tail
    assert_mean_one(wanted / (1.1 * past.recent.effort.sum(axis=0)), "implementation")
    varied = model.conditions[model.years.start]
    usual = varied.usual
    assert_mean_one(
        varied.partial_f[usual.partial_f[..., 0] > 0]
        / usual.partial_f[usual.partial_f[..., 0] > 0],
        "selectivity",
    )
    random_past = draft.values["conditioning"].get("past") == "random"
    for key, source in study.base.sources.items():
        if key.startswith(("indices", "surveys", "catch_at_age")):
            level = 1.0 if getattr(source, "bias_correction", True) else np.exp(source.sigma**2 / 2)
            data, sampler = past.data[key], Block(model).sampler(key)
            year = model.years[-1]
            latest = past.latest if past.latest.numbers.shape[1] == MANY else None
            with np.errstate(invalid="ignore"):
                if random_past and len(data.observed.years):
                    assert_mean_one(data.observed.values / data.expected, f"past {key}", level)
                if latest:
                    observed = source.observe(sampler, year, latest)
                    assert_mean_one(observed / source.expected(sampler, year, latest), key, level)
    if (
        "cpue" in found.yearly
        and (index := next(iter(study.base.indices.values()))).bias_correction
    ):
        assert index.sigma > 0
        assert_mean_one(found["observed:acoustic"] / found["cpue"], "the future index")


@over_studies(3, conditioning=("fit",), uncertainty=False, changes=False, model_fits=False)
def test_law_12_a_fit_centres_its_recruits_as_the_future_does(draft):
    draft = without_changes(draft).changed(
        {
            "conditioning": {"type": "fit"},
            f"{draft.stock_key(next(iter(draft.stocks)))}.recruitment.autocorrelation": 0.0,
        }
    )
    study = draft.study()
    (solution,) = condition_past(study, study.scenarios[0]).solutions
    assume(solution.converged)
    logs = solution.parameters[1:]
    deviations = logs + solution.corrections
    # Lognormal factors have mean one when their logs lie half their variance below zero.
    assert_close(solution.corrections.mean(), deviations.var() / 2, "the correction", 1e-2)
    assert_mean_one(
        condition(study, study.scenarios[0], range(MANY)).recruitment_noise, "the future"
    )
