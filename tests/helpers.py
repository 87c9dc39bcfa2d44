"""Small studies, and ways to run them."""

import csv
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from seatrial.conditioning.summary import summarise
from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.candidates import study_candidates
from seatrial.runs.review.checks import review
from seatrial.simulation.closed_loop import simulate
from seatrial.study import keys
from seatrial.study.document import study_text
from seatrial.study.study import assemble
from seatrial.study.tables.cells import split_text
from seatrial.study.tables.table import find_table
from validation.check import SHARED

needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the reference files in ../shared are not here"
)
COMMAND = [sys.executable, "-m", "seatrial_tui"]
WEIGHT = [0.2, 0.5, 0.9, 1.3, 1.6, 1.8]
MATURITY = [0, 0.2, 0.7, 1, 1, 1]
SELECTIVITY = [0.1, 0.5, 1, 1, 1, 1]
LENGTH = [20, 30, 38, 44, 48, 50]
CATCHES = [400, 600, 900, 1200, 1500, 1500, 1400, 1200, 900, 700, 500, 400, 400, 400, 400]

_SMALL = {
    "format": 1,
    "stock": {
        "ages": [1, 6],
        "natural_mortality": 0.25,
        "length": LENGTH,
        "weight": WEIGHT,
        "maturity": MATURITY,
        "recruitment": {"ssb0": 10_000, "steepness": 0.7, "sigma": 0.5},
    },
    "fleets": {"trawl": {"selectivity": SELECTIVITY, "effort": 0.2}},
    "indices": {"survey": {"fleet": "trawl", "first_year": 2001}},
    "history": {"first_year": 2001, "last_year": 2015},
    "conditioning": {"type": "equilibrium"},
    "procedures": {"mp": {"rule": {"type": "index-scaled", "scale": 0.15}}},
    "simulation": {"replicates": 20, "years": 10},
}


def values(changes=None):
    """The small study with some dotted keys replaced; None removes a key."""
    found = _SMALL
    for key, value in (changes or {}).items():
        *path, last = keys.split(key)
        if value is None:
            table = {name: one for name, one in keys.look_up(found, path).items() if name != last}
            found = keys.with_value(found, path, table)
        else:
            found = keys.with_value(found, [*path, last], value)
    return found


def small(changes=None, tables=None, code=None):
    parsed = {name: find_table(split_text(text, name)) for name, text in (tables or {}).items()}
    return assemble(SCHEMA, values(changes), "small.toml", None, parsed, code)


def write_study(changes=None, folder="study", **files):
    Path(folder).mkdir(exist_ok=True)
    Path(folder, "study.toml").write_text(study_text(values(changes)))
    for name, text in files.items():
        Path(folder, name.replace("_", ".")).write_text(text)
    return Path(folder)


def project(study, candidate=0, scenario=0, replicates=None):
    """In double precision."""
    span = replicates or range(study.file.simulation.replicates)
    return simulate(
        study,
        study.scenarios[scenario],
        [study_candidates(study)[candidate]],
        span,
        precision=np.float64,
    )


def calm(changes=None, **rest):
    return small({"simulation.noise": False, "simulation.replicates": 2, **(changes or {})}, **rest)


def rule(kind, **parameters):
    return {"procedures.mp.rule": {"type": kind, **parameters}}


def command(*arguments, status=0, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def read_csv(path):
    with Path(path).open(encoding="utf-8-sig") as stream:
        return list(csv.DictReader(stream))


def exported(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("*.csv")}


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def assert_all_hold(found):
    found = list(found)
    assert found
    assert [check for check in found if not check.holds] == []


def table(**columns):
    """As CSV."""
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "\n".join(",".join(map(str, row)) for row in rows)


def warnings_of(study):
    """Of its settings and of its first scenario, as one text."""
    return " ".join([*review(study), *summarise(study, study.scenarios[0]).warnings])


def baranov(f, numbers, weights=WEIGHT, selectivity=SELECTIVITY, mortality=0.25):
    """A year's catch."""
    rates = f * np.array(selectivity)
    total = rates + mortality
    return (np.array(numbers) * rates / total * (1 - np.exp(-total))) @ np.array(weights)


def forget_all_work():
    """Empties the engine's caches, as a new process would have them."""
    for name, module in list(sys.modules.items()):
        if name.startswith("seatrial.") and "numerics" not in name:
            for value in vars(module).values():
                if hasattr(value, "cache_clear") and not isinstance(value, type):
                    value.cache_clear()
