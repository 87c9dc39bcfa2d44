"""The target of `fleet-effort`."""

import itertools

import numpy as np

from twin.steady_state import steady_state


def checked_best_efforts(rule, written, optimiser):
    """An optimiser's multiples of E*, if none nearby or on a grid gives a greater steady yield."""
    c, population = written.conditions(written.first_projected), written.past.population
    prices = [one.stock.price if rule.maximise == "value" else 1.0 for one in c.biology]

    def worth(multiples):
        effort = np.clip(multiples, 0, rule.most) * written.recent.effort
        return steady_state(c, population.r0, population.b0, effort).landings.sum(axis=0) @ prices

    best = optimiser.best_efforts()
    grid = itertools.product(np.linspace(0, rule.most, 4), repeat=len(best))
    nearby = best + 0.01 * np.vstack([np.eye(len(best)), -np.eye(len(best))])
    rival = max([*grid, *nearby], key=worth)
    assert worth(rival) <= worth(best) * (1 + 1e-6), f"the efforts {rival} beat {best}"
    return best
