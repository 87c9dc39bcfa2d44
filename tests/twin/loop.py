"""Section "The year": the closed loop, and what is recorded of it."""

from collections import defaultdict

import numpy as np

from twin import data
from twin.allocation import implemented
from twin.arithmetic import ratio
from twin.gear import selectivity_noise
from twin.management import Manager
from twin.truth import Truth
from twin.year import Targets, Year, exploitable_biomass, fish


def project(scenario, written, candidate, management, years, optimiser):
    """The yearly records and the fixed values, by name."""
    truth = Truth(scenario, written, candidate, management.delay)
    manager = Manager(truth, candidate, management, optimiser)
    first, yearly = truth.first_projected, defaultdict(lambda: np.full(years, np.nan))
    for when in range(first, first + years):
        conditions = selectivity_noise(
            truth.conditions(when), truth.draws, when, truth.selectivity_z
        )
        truth.recruit(conditions)  # 1
        truth.collect(Year.unfished(conditions, truth.population.numbers), early=True)  # 2
        decisions = manager.set_limits(when)  # 3
        sigma = conditions.model.implementation.sigma
        noise = truth.draws.independent("implementation", when, sigma)
        targets = manager.targets(when, conditions)
        targets = implemented(conditions, targets, manager.limits_effort(when), noise)
        year = fish(conditions, truth.population.numbers, targets)  # 4
        truth.collect(year, early=False)  # 5
        truth.report(year)
        if when < manager.first_decision:
            unit_effort = Targets.of_effort(np.ones(len(year.effort)))
            error = implemented(conditions, unit_effort, True, noise).amount
            manager.note_effort(when, ratio(year.effort, error))
        for name, value in (
            _truth(truth, year) | _management(manager, when, decisions, year)
        ).items():
            yearly[name][when - first] = value
        truth.population = truth.population.after(year)  # 6
    return dict(yearly) | _fixed(truth, year)


def _with_parts(name, parts, values, whole=np.sum):
    """The whole; and each stock or fleet, if there are several."""
    own = {f"{name}:{part}": value for part, value in zip(parts, values, strict=True)}
    return {name: whole(values)} | (own if len(parts) > 1 else {})


def _truth(truth, year):
    c, when = year.conditions, truth.population.year
    prices = np.array([own.stock.price for own in c.biology])
    costs = np.array([fleet.cost for fleet in c.model.fleets.values()])
    effort = year.effort * ratio(c.exerted, truth.past.future.exerted, 1.0)
    found = (
        _with_parts("ssb", c.stocks, year.ssb)
        | _with_parts("biomass", c.stocks, exploitable_biomass(c, year.numbers, truth.shares))
        | _with_parts("recruits", c.stocks, year.numbers[:, :, 0].sum(axis=1))
        | _with_parts("f", c.stocks, year.f(), np.mean)
        | _with_parts("catch", c.stocks, year.landings.sum(axis=0))
        | _with_parts("catch", c.fleets, year.landings.sum(axis=1))
        | _with_parts("discards", c.stocks, year.discards.sum(axis=0))
        | _with_parts("effort", c.fleets, effort)
        | _with_parts("profit", c.fleets, year.landings @ prices - costs * effort)
        | {"shortfall": year.shortfall}
    )
    for name, index in c.model.indices.items():
        source = truth.sources[f"indices.{name}"]
        found.setdefault(
            "cpue", source.expected(index, data.true_index(year, index), is_future=True)
        )
        found[f"observed:{name}"] = source.values.get(when, np.nan)
    if c.model.mean_length:
        found["observed:mean length"] = truth.sources["mean_length"].values.get(when, np.nan)
    return found


def _management(manager, when, decisions, year):
    units, stocks = manager.units, year.conditions.stocks
    found = {
        "tac": sum(unit.tacs[when] for unit in units),
        "advice": sum(unit.advised_catch for unit in units),
        "closed": any(
            not (year.effort @ unit.fleets if manager.limits_effort(when) else unit.tacs[when])
            for unit in units
        ),
        "failed": sum(decision.failed for decision in decisions),
        "locked": any(decision.locked for decision in decisions),
    }
    if manager.limits_effort(when):
        found |= {
            "tac": year.counted.sum() / (1 + year.conditions.model.implementation.unreported),
            "advice": np.mean([np.mean(unit.advice) for unit in units]),
        }
    if not decisions or found["failed"]:
        return found
    if not decisions[0].estimate.forecast:
        return found | {
            "estimated_biomass": (np.mean if manager.sees_whole else sum)(
                [one.estimate.biomass for one in decisions]
            )
        }
    # Each unit's forecast is of all stocks, so the units are averaged.
    biomass = np.mean([one.estimate.forecast.biomass_by_stock for one in decisions], axis=0)
    ssb = np.mean([one.estimate.forecast.spawners(one.level) for one in decisions], axis=0)
    return found | {"estimated_biomass": biomass.sum()} | _with_parts("estimated_ssb", stocks, ssb)


def _fixed(truth, last_year):
    c, reference = truth.past.future, truth.reference
    landings = truth.start.latest.landings
    usual, end = truth.conditions(truth.population.year - 1), truth.population
    numbers = end.with_recruits(usual, end.on_curve(usual)).numbers
    after = fish(usual, numbers, Targets.of_effort(last_year.effort))
    return (
        _with_parts("ssb0", c.stocks, reference.ssb0)
        | _with_parts("msy", c.stocks, reference.msy)
        | _with_parts("ssb_msy", c.stocks, reference.ssb_msy)
        | _with_parts("f_msy", c.stocks, reference.f_msy, np.mean)
        | _with_parts("harvest_msy", c.stocks, reference.harvest_msy, np.mean)
        | _with_parts("last_landings", c.stocks, landings.sum(axis=0))
        | _with_parts("last_landings", c.fleets, landings.sum(axis=1))
        | _with_parts("ssb_after", c.stocks, after.ssb)
    )
