"""Values that depend on each other, found by letting each reply to the rest in turn."""

from collections.abc import Callable

import numpy as np

from seatrial.numerics.arrays import Floats, ratio

_MOST_ROUNDS, _TOLERANCE = 200, 1e-9


def take_turns(reply: Callable[[int, list[Floats]], Floats], values: list[Floats]) -> list[Floats]:
    """Until no `reply` would move its value [lane]. Lanes do not affect each other."""
    values, rounds = list(values), []
    for _ in range(_MOST_ROUNDS):
        settled = True
        for at, old in enumerate(values):
            new = reply(at, values)
            moved = np.abs(new - old) > _TOLERANCE * new
            values[at], settled = np.where(moved, new, old), settled and not moved.any()
        if settled:
            break
        rounds.append(np.array(values))
        if len(rounds) == 4:
            leapt = _leap(np.array(rounds))
            values, rounds = list(leapt), [leapt]
    return values


def _leap(rounds: Floats) -> Floats:
    """Aitken's limit of four `rounds` [round, value, lane], where the steps shrink steadily."""
    first, second, third = np.diff(rounds, axis=0)
    rate = ratio(third, second)
    steady = (np.abs(rate) < 1) & (np.abs(rate - ratio(second, first)) < 0.1 * (1 - rate))
    ahead = np.where(steady, third * ratio(rate, 1 - rate), 0.0)
    return np.asarray(np.maximum(rounds[-1] + ahead, 0.0))
