"""A procedure at work: estimator, rule, fallback and limits, for a block of lanes.

docs/model.md, "A decision".
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seatrial.numerics.arrays import Flags, Floats, ratio, spread
from seatrial.numerics.roots import find_root
from seatrial.procedures.candidates import Candidate
from seatrial.procedures.components import Advice, Context, Estimate
from seatrial.procedures.lanes import Part, by_lane
from seatrial.procedures.limits import Limiter
from seatrial.procedures.observations import Observations


@dataclass(slots=True)
class Setting:
    """A year's limit, [lane] or [fleet, lane], beside the tonnes [lane] that it stands for."""

    limit: Floats  # a TAC, or a multiple of effort
    catch: Floats


@dataclass(slots=True)
class Decision:
    advised: Setting  # after the limits
    failed: Flags  # the fit did not converge, or the data were not there
    locked: Flags | bool  # the fishery is shut, and the procedure has no way to open it
    estimate: Estimate
    advice: Advice  # the rule's own
    level: Floats  # of the forecast, that the limit amounts to


class Procedure:
    """Candidates of one structure. Lanes run through the replicates of each in turn."""

    def __init__(self, candidates: Sequence[Candidate], replicates: int) -> None:
        self.first = first = candidates[0]
        lanes = len(candidates) * replicates

        def merged(parts: list[Part]) -> Part:
            return by_lane(parts, replicates) if first.shares_blocks else parts[0]

        estimators = [one.estimator for one in candidates if one.estimator]
        self.estimator = merged(estimators) if estimators else None
        self.rule = merged([one.rule for one in candidates])
        self.limits = merged([one.limits for one in candidates])
        self.limiter = Limiter(self.limits, lanes)
        self.period = first.limits.period or first.rule.lasts()
        self._all_converged = np.ones(lanes, dtype=bool)
        self._converts = first.sets_effort and not first.rule.sets_effort
        # Such a rule speaks of the whole stock's landings, of which a unit has its part.
        self.stock_wide = first.estimates_biomass and bool(first.rule.needed() - {"series"})

    def estimate(self, data: Observations, context: Context) -> Estimate:
        if not self.estimator:
            return Estimate(self._all_converged)
        with np.errstate(all="ignore"):  # a lane that goes wrong is counted as failed
            return self.estimator.estimate(data, context)

    def decide(
        self,
        estimate: Estimate,
        data: Observations,
        context: Context,
        last: Setting,
        advised: Setting,
    ) -> Decision:
        """`last` was in force the year before; `advised` is what the procedure last decided."""
        year = data.year - data.first_year + 1
        by_catch = self.first.limits.relative_to == "catch"
        before = data.catches(data.year - 1)[-1] if by_catch else last.catch
        context.previous, context.last_advice = before, advised.catch
        if self.stock_wide:
            context.previous = ratio(before, context.part)
            context.last_advice = ratio(advised.catch, context.part)
        previous = last.limit if self.first.sets_effort else before
        with np.errstate(all="ignore"):
            estimate = self._at_spawning(estimate, data, context)
            advice = self.rule.advise(estimate, data, context)
            value = self._limit_for(advice.value, estimate, context)
            usable = np.isfinite(value) if value.ndim == 1 else np.isfinite(value).all(axis=0)
            failed = ~(usable & estimate.converged)
            policy, any_failed = self.first.entry.on_failure, bool(np.count_nonzero(failed))
            if any_failed:
                value = np.where(
                    ~usable if policy == "use-estimate" else failed, advised.limit, value
                )
            free = self.limits.is_suspended(estimate)
            value = self.limiter.apply(
                value,
                previous if free is None else np.where(free & ~failed, 0.0, previous),
                year,
                (lambda tonnes: self._effort_for(tonnes, estimate, context))
                if self._converts
                else None,
            )
            if any_failed and policy == "close":
                value = np.where(failed, 0.0, value)
            level = value
            if estimate.forecast and not self.first.sets_effort:
                level = ratio(value, context.part)
                if self.stock_wide and not np.all(context.part):  # the other units still fish
                    whole = self._level_for(advice.value, estimate, context)
                    level = np.where(context.part == 0, np.maximum(whole, 0), level)
            catch = last.catch if self.rule.sets_effort else value
            if self._converts:
                assert estimate.forecast
                catch = estimate.forecast.counted_at(value) * context.part
                catch = np.where(np.isfinite(catch), catch, np.where(value > 0, advised.catch, 0.0))
        locked: Flags | bool = False
        if advice.base is not None and not np.all(advice.base):
            locked = (advice.base == 0) & (self.rule.sets_effort or value == 0)
        if any_failed and value.ndim == 1:
            locked = locked | (failed & (last.limit == 0) & (value == 0))
        return Decision(Setting(value, catch), failed, locked, estimate, advice, level)

    def _effort_for(self, tonnes: Floats, estimate: Estimate, context: Context) -> Floats:
        """The multiple at which the unit's own fleets land so much."""
        assert estimate.forecast
        return estimate.forecast.level_for(ratio(tonnes, context.part), counted=True)

    def _level_for(self, advice: Floats, estimate: Estimate, context: Context) -> Floats:
        if self.rule.sets_effort or not estimate.forecast:
            return advice
        if self.stock_wide:
            return estimate.forecast.level_for(advice)
        return self._effort_for(advice, estimate, context)

    def _limit_for(self, advice: Floats, estimate: Estimate, context: Context) -> Floats:
        """From the rule's advice to the unit's TAC, or multiple of effort."""
        if self._converts:
            return self._level_for(advice, estimate, context)
        if self.stock_wide:
            return self._level_for(advice, estimate, context) * context.part
        return advice

    def _at_spawning(self, estimate: Estimate, data: Observations, context: Context) -> Estimate:
        """Where fish spawn after some fishing: with the SSB that the rule's own advice leaves."""
        forecast = estimate.forecast
        if not forecast or not forecast.conditions.spawns_after_fishing:
            return estimate

        def advised_at(level: Floats) -> Floats:
            seen = estimate.with_ssb(forecast.ssb(level))
            advice = self.rule.advise(seen, data, replace(context, memory=dict(context.memory)))
            return np.maximum(self._level_for(advice.value, seen, context), 0)

        none = np.zeros(forecast.lanes)
        most = advised_at(none)
        if most.ndim > 1:
            return estimate.with_ssb(forecast.ssb(most))
        level = find_root(lambda at: advised_at(at) - at, none, spread(most, len(none)), 1e-10)
        # Where the rule has a step, as at Blim, this lands on its cautious side.
        return estimate.with_ssb(forecast.ssb(level * (1 + 1e-8)))
