"""From a seed to a study, and from a law to a Hypothesis test over many."""

import copy
import inspect
import math
import re
from collections import Counter
from functools import lru_cache

from hypothesis import HealthCheck, Phase, given, seed, settings, strategies
from hypothesis.errors import UnsatisfiedAssumption

from generator import imported, monitoring, populations, procedures
from generator.drafts import Dice, Draft, Wishes
from seatrial.conditioning.past import condition_past
from seatrial.conditioning.warnings import warnings_of
from seatrial.errors import InputError
from seatrial.runs.review.checks import review
from seatrial.simulation.assumptions import central_case

# Refusals that say that a draw asked for the impossible. Any other is a failure of the test.
_IMPOSSIBLE = re.compile(
    "cannot be reached|no equilibrium has|has no effect|ends without spawners|say nothing of it"
    "|which this unit does not catch|zero has no logarithm"
)
REPLICATES, YEARS = 3, 6
_TESTS = Counter()  # by law


class _UnsuitableError(Exception):
    pass


def _attempt(number, dice, wishes):
    dice.crowded = wishes.crowded
    simulation = {"replicates": REPLICATES, "years": YEARS, "seed": dice.randint(1, 999)}
    draft = Draft(number, {"format": 1, "simulation": simulation | {"noise": wishes.noise}})
    kind = dice.choice(wishes.conditioning)
    landing = populations.population(dice, wishes, draft, kind)
    simple = len(draft.stocks) == 1 and "areas" not in draft.values
    fitted = bool(wishes.model_fits and draft.past and dice.chance(0.4 if simple else 0.1))
    fitted = fitted or wishes.always_a_model_fit
    # Dice of their own leave the rest of each seed's study as it is without them.
    side = Dice(f"{number}/as imported")
    side.crowded = wishes.crowded
    imported.add_biology(side, wishes, draft)
    monitoring.add_sources(dice, wishes, draft, landing, complete=fitted or kind == "fit")
    if draft.past and (kind == "fit" or (wishes.real_data and dice.chance(0.4))):
        monitoring.write_down_data(dice, wishes, draft, every_source=kind == "fit")
    if kind == "numbers":
        monitoring.write_down_numbers(dice, wishes, draft)
    if kind == "fit":
        monitoring.fit_to_data(dice, wishes, draft)
    else:
        imported.add_errors(side, wishes, draft)
    procedures.add_procedures(dice, wishes, draft, landing, fitted)
    if wishes.changes:
        procedures.add_changes(dice, draft, landing)
    study = draft.study()
    review(study)
    central_case(study)
    for scenario in study.scenarios:
        conditioned = condition_past(study, scenario, range(REPLICATES))
        # A fit with no optimum has no one answer, and a past beyond the cap is no valid history.
        unsettled = not all(solution.converged for solution in conditioned.solutions)
        if unsettled or (conditioned.past.shortfall > 1e-6).any():
            raise _UnsuitableError
        warned = str(warnings_of(conditioned, study.file.management))
        if "out of reach" in warned or "meets no fish" in warned:
            raise _UnsuitableError
    return draft


@lru_cache(maxsize=64)
def _generated(number, wishes):
    for attempt in range(200):
        try:
            return _attempt(number, Dice(f"{number}/{attempt}"), wishes)
        except _UnsuitableError:
            continue
        except InputError as error:
            if not _IMPOSSIBLE.search(str(error)):
                raise
    raise AssertionError(f"seed {number} gives no valid study")


def generate(number, wishes=Wishes()):  # noqa: B008
    return copy.deepcopy(_generated(number, wishes))


def over_studies(quick, **wishes):
    """Runs `law(draft)` on `quick` generated studies.

    `--studies N` gives the N from `--first-seed` on to each law, and to the twin, shared among the
    tests that it has.

    A failure names its seed: `generate(seed, Wishes(...)).write(folder)` gives the study's files.
    """

    def decorate(law):
        others = list(inspect.signature(law).parameters.values())[1:]
        subject = law.__module__, *re.findall(r"law_\d+", law.__name__)
        position = _TESTS[subject]
        _TESTS[subject] += 1

        def test(*, request, **fixtures):
            count = math.ceil((request.config.getoption("--studies") or 0) / _TESTS[subject])
            first = request.config.getoption("--first-seed")
            numbers = strategies.integers(0, 2**31)
            if count:  # all of these are tried, so that a long run can be repeated
                numbers = strategies.sampled_from(range(position * count, (position + 1) * count))

            @seed(f"{request.node.name}/{first}")
            @settings(
                max_examples=count or quick,
                deadline=None,
                database=None,
                phases=[Phase.generate],  # a seed does not shrink
                suppress_health_check=list(HealthCheck),
            )
            @given(numbers)
            def holds(number):
                try:
                    law(generate(number + first, Wishes(**wishes)), **fixtures)
                except Exception as error:
                    if not count or isinstance(error, UnsatisfiedAssumption):
                        raise
                    failures[number + first] = error  # a long run goes on, and shows them all

            failures = {}
            holds()
            if failures:
                raise ExceptionGroup(f"with {wishes}, seeds {[*failures]}", [*failures.values()])

        request = inspect.Parameter("request", inspect.Parameter.KEYWORD_ONLY)
        test.__signature__ = inspect.Signature([*others, request])
        test.__name__, test.__doc__ = law.__name__, law.__doc__
        return test

    return decorate
