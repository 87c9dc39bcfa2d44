"""`python -m validation.corpus [GLOB]`: the draft of each real assessment in ../shared is run.

Fits that are not kept there are looked for in the folder that FILES names, by their entry's name.
"""

import csv
import fnmatch
import os
import shlex
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import seatrial
from seatrial.conditioning.summary import conditioned_sample
from validation.check import SHARED

# The SD of log SSB in the last past year, as each assessment states it or its draws give it.
STATED_CVS = {
    "flr/herring-north-sea-2018": 0.096,
    "flr/plaice-north-sea-iterations": 0.090,
    "sam/saithe-north-sea-2025": 0.089,
    "sam/mackerel-northeast-atlantic-2016": 0.129,
    "sam/cod-north-sea-2021": 0.140,
    "ss3-covar/herring-gulf-of-bothnia": 0.122,
    "ss3-covar/simple-small": 0.190,
    "ss3-covar/vendace": 0.131,
    "asap-bam/haddock-georges-bank-2021": 0.075,
    "iscam/herring-strait-of-georgia-2020": 0.324,
    "iscam/herring-vancouver-island-2012": 0.375,
    "ss3-posteriors/hake-pacific-2015": 0.391,
    "jabba/bigeye-atlantic": 0.190,
}
CV_TOLERANCE = 0.2
YARDSTICKS = ("perfect-information", "zero-catch", "constant-catch")


def entries() -> Iterator[tuple[str, Path, dict[str, float]]]:
    for folder in (SHARED / "corpus", SHARED / "formats"):
        with (folder / "corpus.csv").open() as stream:
            rows = {row["name"]: row for row in csv.DictReader(stream)}
        for name, row in rows.items():
            words = shlex.split(row["flags"])
            pairs = zip(words[::2], words[1::2], strict=True)
            facts = {flag[2:].replace("-", "_"): float(value) for flag, value in pairs}
            path = folder / row["path"] if row["path"] else Path(os.environ.get("FILES", ""), name)
            yield name, path, facts


def faults(name: str, study: seatrial.Study) -> tuple[list[str], str]:
    """What is wrong with the draft, and how many of each procedure's candidates pass."""
    entry_of = dict(study.candidates_frame()[["procedure", "entry"]].to_numpy())
    passed: dict[str, list[bool]] = {}
    for row in study.run(reference_only=True).ranking():
        passed.setdefault(entry_of[row["procedure"]], []).append(bool(row["passed"]))
    ranked = {one for entry, own in passed.items() if entry not in YARDSTICKS for one in own}
    found = ["perfect information fails"] * (not all(passed["perfect-information"]))
    found += ["no candidate passes"] * (True not in ranked) + ["none fails"] * (False not in ranked)
    told = [
        f"{entry} {sum(own)}/{len(own)}" for entry, own in passed.items() if entry not in YARDSTICKS
    ]
    if stated := STATED_CVS.get(name):
        past = conditioned_sample(study.definition, study.definition.scenarios[0]).past
        spread = float(np.log(past.latest.ssb).std())
        told.append(f"CV {spread:.3f} for {stated}")
        found += ["the CV is off"] * (abs(spread / stated - 1) > CV_TOLERANCE)
    return found, ", ".join(told)


def main(pattern: str = "*") -> int:
    wrong = 0
    for name, path, facts in entries():
        if not fnmatch.fnmatch(name, pattern):
            continue
        if not path.exists():
            print(f"absent {name}")
            continue
        with tempfile.TemporaryDirectory() as folder:
            os.environ["XDG_STATE_HOME"] = folder
            made = seatrial.new(Path(folder, "study"), sources=[path], **facts)
            found, told = faults(name, seatrial.Study.load(made))
        print(f"{'WRONG' if found else 'ok':6} {name}: {'; '.join([*found, told])}", flush=True)
        wrong += bool(found)
    return wrong


if __name__ == "__main__":
    sys.exit(bool(main(*sys.argv[1:])))
