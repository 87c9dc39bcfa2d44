"""Run every comparison and write docs/validation.md. Exits with 1 if any is out of tolerance."""

import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from seatrial.runs.local import allowed_cores
from validation import (
    celtic_cod,
    decisions,
    gompertz,
    horse_mackerel,
    imports,
    peers,
    sablefish,
    standard_rules,
)
from validation.check import SHARED, Check

_INTRODUCTION = """# Validation

`make reproduce` writes this page; the tests run a quick part of it. *Expected* comes from a peer's
output, a worked example, or a trial implementation of the paper's model that shares no code with
Seatrial. Tolerances are about that value. *Published* is the paper's own figure, where it has one.
A line without a tolerance is shown, not tested.

## Where the papers and Seatrial disagree

- **Sablefish.** In years 21-40 our catches are up to 21% below the published ones, and
  depletion is up to 0.04 lower, as in the trial. The paper's medians rest on 50 replicates, which
  may explain part of it; the rest is unexplained. Its winner, `ca-0.06`, passes the conservation
  objective only in some samples. The published production-model fits are not reproduced by any
  of its stated priors.
- **Horse mackerel.** The paper's one random history and two of its figures are not available, so
  its Table 1 can be approached but not reproduced. Our Schaefer rule leaves the stock higher than
  the paper's. Tuned to equal risk, the length rule gives less catch and more variation, as the
  paper says, but about 10% and 90% where it has 16% and 50%.
- **Celtic Sea cod.** The results fit a mean recruitment of 3,000, not the printed 3,109.
- **Gompertz.** The report's "estimated" columns rest on a random series and priors that it does
  not give.

Each example's README lists the readings behind it.
"""


def _imports() -> Iterator[Check]:
    for sample in imports.USABLE:
        with tempfile.TemporaryDirectory() as folder:
            yield from imports.imported(sample, Path(folder))


def _sections(jobs: int) -> list[tuple[str, bool, Callable[[], Iterable[Check]]]]:
    """Each title, whether it needs the reference files, and its checks."""
    return [
        ("Sablefish: conditioning and equilibrium", False, sablefish.conditioning),
        ("Sablefish: estimators and 2007 advice", False, sablefish.estimators),
        ("Horse mackerel: smooth history, 2,000 replicates", False, horse_mackerel.smooth_history),
        (
            "Horse mackerel: medians over 400 random histories of 50 replicates",
            False,
            lambda: horse_mackerel.random_histories(jobs),
        ),
        ("Celtic Sea cod: equilibria", False, celtic_cod.equilibria),
        (
            "Celtic Sea cod: 2,000 runs at (period, target)",
            False,
            lambda: [*celtic_cod.closed_loop(2000), *celtic_cod.thresholds(jobs)],
        ),
        ("Standard rules and risks", False, standard_rules.worked_examples),
        ("Gompertz model", False, gompertz.table),
        ("openMSE's deterministic projection", True, peers.openmse),
        ("FLXSA's 17 runs", True, peers.xsa),
        ("Schaefer optima on real series", True, peers.schaefer),
        ("Imported samples", True, _imports),
        ("Coverage of 90% intervals over 400 seeds", False, lambda: decisions.coverage(400, jobs)),
        (
            "Sablefish: closed-loop medians, 2,000 replicates (1,000 with a model fit)",
            True,
            lambda: sablefish.closed_loop(sablefish.DATA_BASED + sablefish.MODEL_BASED, jobs),
        ),
    ]


def _cell(value: float | str | None) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:,.1f}".removesuffix(".0") if abs(value) >= 1000 else f"{value:.6g}"


def _table(found: list[Check]) -> str:
    # Checks about a published range repeat a line that is already there; they show only if they
    # fail.
    shown = [
        one for one in found if not (one.label.endswith("in the published range") and one.holds)
    ]
    rows = []
    for one in shown:
        cells = map(_cell, (one.published, float(one.ours), float(one.expected), one.tolerance))
        rows.append(f"| {one.label} | {' | '.join(cells)} | {'' if one.holds else '**outside**'} |")
    return "\n".join(
        [
            "| Quantity | Published | Ours | Expected | Tolerance | |",
            "|---|--:|--:|--:|--:|---|",
            *rows,
        ]
    )


def main() -> int:
    summary = ["| Comparison | Tested | Outside tolerance |", "|---|--:|--:|"]
    bodies = []
    failures = 0
    for title, needs_files, run in _sections(allowed_cores()):
        if needs_files and not SHARED.is_dir():
            summary.append(f"| {title} | skipped: needs the reference files | |")
            continue
        found = list(run())
        outside = [one for one in found if not one.holds]
        failures += len(outside)
        print(
            f"{title}: {len(found)} checks, {len(outside)} outside",
            *outside,
            sep="\n  ",
            flush=True,
        )
        summary.append(
            f"| {title} | {sum(one.tolerance is not None for one in found)} | {len(outside)} |"
        )
        bodies.append(f"## {title}\n\n{_table(found)}\n")
    page = "\n".join([_INTRODUCTION, "## Summary\n", *summary, "", *bodies])
    (Path(__file__).parents[1] / "docs" / "validation.md").write_text(page)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
