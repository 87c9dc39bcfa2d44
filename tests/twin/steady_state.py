"""The state that a population settles in under constant efforts."""

import numpy as np
from scipy import optimize

from twin.arithmetic import ratio, root
from twin.biology import recruits_on_curve
from twin.year import Targets, Year, most_effort, movement


def per_recruit(conditions, effort):
    """The steady year of one recruit a year to each stock."""
    most = most_effort(conditions, np.ones(conditions.shape), Targets.of_effort(effort))
    effort = np.where(effort > 0, np.minimum(effort, most), effort)
    survival = Year(conditions, 1.0, effort).survivors
    numbers = np.zeros(conditions.shape)
    for s, biology in enumerate(conditions.biology):
        moves, last = movement(conditions, biology.stock), len(biology.ages) - 1
        numbers[s, :, 0] = conditions.spread(biology.stock.recruit_shares)
        for a in range(last):
            numbers[s, :, a + 1] = moves @ (survival[s, :, a] * numbers[s, :, a])
        if biology.stock.plus_group:  # N = newcomers + moves (survival N)
            leaving = np.eye(len(moves)) - moves * survival[s, :, last]
            numbers[s, :, last] = np.linalg.solve(leaving, numbers[s, :, last])
    return Year(conditions, numbers, effort)


def steady_recruits(curve, r0, b0, ssb_per_recruit):
    """The R whose spawners replace it; 0 if not even the fewest can."""

    def surplus(recruits):
        return recruits_on_curve(curve, r0, b0, recruits * ssb_per_recruit) / recruits - 1

    return root(surplus, 1e-14 * r0, 1e3 * r0) if surplus(1e-14 * r0) > 0 else 0.0


def steady_state(conditions, r0, b0, effort):
    one = per_recruit(conditions, effort)
    recruits = [
        steady_recruits(*own) for own in zip(conditions.curves, r0, b0, one.ssb, strict=True)
    ]
    return Year(conditions, one.numbers * np.array(recruits)[:, None, None], one.effort)


def effort_by_shares(conditions, level, shares, fixed):
    """Fleets with `shares` of the catch have Σ E A = `level`; the others their `fixed` efforts."""
    sharing = shares > 0

    def efforts(logs):
        pattern = np.zeros(len(shares))
        pattern[sharing] = np.exp([0, *logs])
        return fixed + level * ratio(pattern, pattern @ conditions.apex)

    def gap(logs):
        """E is in proportion to the share over the catch per unit of effort."""
        catch_rates = per_recruit(conditions, efforts(logs)).counted_per_effort
        wanted = np.log(shares[sharing] / catch_rates[sharing])
        return wanted[1:] - wanted[0] - logs

    logs = np.zeros(max(sharing.sum() - 1, 0))
    return efforts(optimize.root(gap, gap(logs), tol=1e-12).x if len(logs) else logs)


def steady_by_shares(conditions, r0, b0, level, shares, fixed):
    return steady_state(conditions, r0, b0, effort_by_shares(conditions, level, shares, fixed))
