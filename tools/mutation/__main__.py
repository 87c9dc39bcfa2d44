"""Test mutants, drawn at random, until enough have changed behaviour. Fails below 95% caught.

A mutant that no test catches counts as missed, unless equivalent.toml says why it changes nothing.
The tests that reach its line are tried, the quickest first, for a limited time.
An interrupted run carries on where it stopped.
"""

import argparse
import json
import sys
import tomllib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate
from pathlib import Path
from queue import SimpleQueue
from typing import TypeVar

from seatrial.runs.local import allowed_cores
from tools.mutation.mutants import Mutant, draw
from tools.mutation.reach import Reach, digest
from tools.mutation.workshop import PACKAGE, ROOT, Workshop

Job = TypeVar("Job")
Result = TypeVar("Result")

_WORK = ROOT / "build" / "mutation"
_TARGET = 0.95
_COMPILING, _SLOWER = 240, 4  # a test hangs after so many seconds, and times its own


class Workshops:
    def __init__(self, count: int) -> None:
        self.count = count
        self._free: SimpleQueue[Workshop] = SimpleQueue()
        for at in range(count):
            self._free.put(Workshop(_WORK / f"workshop-{at}"))

    def map(self, work: Callable[[Workshop, Job], Result], jobs: Sequence[Job]) -> Iterator[Result]:
        def in_a_free_one(job: Job) -> Result:
            workshop = self._free.get()
            try:
                return work(workshop, job)
            finally:
                self._free.put(workshop)

        with ThreadPoolExecutor(self.count) as pool:
            yield from pool.map(in_a_free_one, jobs)


def _verdicts(mutants: list[Mutant], jobs: int, patience: float) -> dict[str, str]:
    version = digest([*(ROOT / PACKAGE).rglob("*.py"), *(ROOT / "tests").rglob("*.py")])
    workshops, log = Workshops(jobs), _WORK / "verdicts.jsonl"
    reach = Reach(_WORK / "traces", lambda files: workshops.map(Workshop.trace, files))
    log.touch()
    earlier = {one["mutant"]: one for one in map(json.loads, log.read_text().splitlines())}

    def verdict(workshop: Workshop, mutant: Mutant) -> str:
        last = earlier.get(mutant.name, {})
        if last.get("version") == [version, patience]:
            return str(last["how"])
        tests = sorted(reach.tests_of(mutant), key=lambda test: test != last.get("test"))
        spent = accumulate(reach.seconds[test] for test in tests)
        tests = [test for test, total in zip(tests, spent, strict=True) if total <= patience]
        limits = {test: _COMPILING + _SLOWER * reach.seconds[test] for test in tests}
        how, test = workshop.try_out(mutant, limits)
        with log.open("a") as stream:
            entry = {
                "mutant": mutant.name,
                "version": [version, patience],
                "how": how,
                "test": test,
            }
            print(json.dumps(entry), file=stream)
        print(f"{how}: {mutant.name}", flush=True)
        return how

    return dict(zip((one.name for one in mutants), workshops.map(verdict, mutants), strict=True))


def main() -> int:
    parser = argparse.ArgumentParser("python -m tools.mutation", description=__doc__)
    parser.add_argument("--mutants", type=int, default=200, help="that change behaviour")
    parser.add_argument("--seed", type=int, default=5, help="gives another draw")
    parser.add_argument("--jobs", type=int, default=allowed_cores())
    parser.add_argument("--seconds", type=float, default=240, help="of tests for one mutant")
    options = parser.parse_args()

    equivalent = tomllib.loads(Path(__file__).with_name("equivalent.toml").read_text())
    every = draw(ROOT / PACKAGE, options.seed)
    mutants = [one for one in every if one.name not in equivalent][: options.mutants]
    verdicts = _verdicts(mutants, options.jobs, options.seconds)

    counts = Counter(verdicts.values())
    share = 1 - counts["missed"] / len(mutants)
    print(f"\nSeed {options.seed}: {len(mutants)} of {len(every):,} possible mutants", end=" ")
    print(f"({every.index(mutants[-1]) + 1 - len(mutants)} more were drawn, and change nothing)")
    for one in mutants:
        if verdicts[one.name] == "missed":
            print(f"Missed, at line {one.span[0]} of {one.name}")
    print(f"Caught {share:.1%}: {counts['wrong value']} by a value, {counts['crash']} by an error")
    return int(share < _TARGET)


if __name__ == "__main__":
    sys.exit(main())
