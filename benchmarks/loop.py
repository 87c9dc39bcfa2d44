"""The closed loop on one core, beside plain NumPy and the bare yearly step. Times are in ns."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numba
import numpy as np

from benchmarks import numpy_loop
from benchmarks.measuring import REPLICATES, YEARS, Figure, fastest
from seatrial.api.requests import load, one_candidate
from seatrial.conditioning.scenario import condition
from seatrial.model import fishing, step_kernel
from seatrial.procedures.candidates import study_candidates
from seatrial.simulation.block import Block
from seatrial.simulation.block_sizes import block_lanes
from seatrial.simulation.closed_loop import simulate
from seatrial.study.study import Study

_NUMPY_LANES = (400, 1_600, 6_400)  # NumPy gets the block size that suits it best
_ROUNDS = 40


def _study(count: int, equation: str = "pulse") -> Study:
    scales = {"from": 120, "to": 240, "count": count}
    return load("sablefish", {"procedures.data.rule.scale": scales, "fishing.equation": equation})[
        1
    ]


def _engine(study: Study, count: int) -> Callable[[], object]:
    candidates = study_candidates(study)[:count]
    return partial(simulate, study, study.scenarios[0], candidates, range(REPLICATES), {"catch"})


def _numpy(study: Study, lanes: int) -> Callable[[], object]:
    block = Block(condition(study, study.scenarios[0], range(REPLICATES)), lanes // REPLICATES)
    scales = np.repeat(np.linspace(120, 240, lanes // REPLICATES), REPLICATES)
    return partial(numpy_loop.project, numpy_loop.Inputs.of(block), scales)


def _bare_step(study: Study, count: int) -> Callable[[], object]:
    """The kernel alone, on arrays made beforehand, with a catch that reaches no cap."""
    block = Block(condition(study, study.scenarios[0], range(REPLICATES)), count)
    conditions, catch = block.conditions[0], block.on_record.last_catch
    inputs, numbers = conditions.step_inputs, block.population().numbers
    fleets, sums = len(inputs.partial_f), len(inputs.sum_weights)
    outputs = np.empty((fleets + sums + 2, block.lanes)), np.empty_like(numbers), np.empty((0, 0))
    arguments = (numbers, *inputs, conditions.layout.older, catch / 2, True, *outputs)
    room = fishing.step_scratch(len(numbers), fleets, sums)
    return lambda: [step_kernel.step(*arguments, *room) for _ in range(YEARS)]


@dataclass(frozen=True)
class LoopTimes:
    pulse: float
    baranov: float
    bare_step: float
    numpy: float


@cache
def loop_times() -> LoopTimes:
    plain = _study(2)
    count = block_lanes(plain, study_candidates(plain)[0]) // REPLICATES
    study = _study(count)
    works = [
        _engine(study, count),
        _engine(_study(count, "baranov"), count),
        _bare_step(study, count),
    ]
    works += [_numpy(study, lanes) for lanes in _NUMPY_LANES]
    sizes = np.array([count * REPLICATES] * 3 + list(_NUMPY_LANES)) * YEARS
    pulse, baranov, bare, *numpy = np.array(fastest(_ROUNDS, *works)) / sizes * 1e9
    return LoopTimes(pulse, baranov, bare, min(numpy))


def _vector_share() -> tuple[float, str]:
    """Of the step's floating-point arithmetic instructions, and the widest register."""
    compiled: Any = step_kernel.step
    fresh = numba.njit(error_model="numpy", _nrt=False)(
        compiled.py_func
    )  # a cached one has no listing
    fresh.compile(compiled.signatures[0])
    listing = fresh.inspect_asm(compiled.signatures[0])
    arithmetic = r"\bv?(?:add|sub|mul|div|min|max|fn?m(?:add|sub)\d*)"
    packed = len(re.findall(rf"{arithmetic}pd\b|\bf(?:add|sub|mul|div|mla)\S*\s+v\d+\.2d", listing))
    single = len(re.findall(rf"{arithmetic}sd\b|\bf(?:add|sub|mul|div|madd)\s+d\d", listing))
    return packed / (packed + single), next(
        (name for name in ("zmm", "ymm", "xmm") if name in listing), "v"
    )


@cache
def fit_milliseconds() -> list[float]:
    """Of the production and the catch-at-age model: the whole loop's time over its fits."""
    study, works, fits = load("sablefish")[1], [], []
    for name in ("prod-0.08", "ca-0.06"):
        candidate = one_candidate(study, name)
        replicates = range(block_lanes(study, candidate))
        works.append(partial(simulate, study, study.scenarios[0], [candidate], replicates, set()))
        fits.append(len(replicates) * YEARS)
    return [1e3 * time / count for time, count in zip(fastest(3, *works), fits, strict=True)]


def figures() -> Iterator[Figure]:
    times, (share, register) = loop_times(), _vector_share()
    speed, overhead = times.numpy / times.pulse, times.pulse / times.bare_step
    yield Figure("Closed loop, per replicate-year", f"{times.pulse:.0f} ns")
    yield Figure(
        "... against plain NumPy",
        f"{speed:.2f} x as fast ({times.numpy:.0f} ns)",
        "2 x or more",
        speed >= 2,
    )
    yield Figure(
        "... against the bare yearly step",
        f"{overhead:.2f} x its time ({times.bare_step:.1f} ns)",
        "2.5 x or less",
        overhead <= 2.5,
    )
    yield Figure(
        "The step's arithmetic in vector instructions",
        f"{share:.0%}, on {register} registers",
        "most",
        share > 0.5,
    )
    cost = times.baranov / times.pulse
    yield Figure(
        "Closed loop with Baranov catch",
        f"{cost:.2f} x the pulse ({times.baranov:.0f} ns)",
        "5 x or less",
        cost <= 5,
    )
    for model, took, limit in zip(
        ("Production", "Catch-at-age"), fit_milliseconds(), (0.18, 1.0), strict=True
    ):
        yield Figure(
            f"{model} fit in the loop", f"{took:.3f} ms", f"{limit:g} ms or less", took <= limit
        )
