"""Whether screening keeps the exhaustive run's winner, and what it saves."""

import shutil
from collections.abc import Iterator

import seatrial
from benchmarks.measuring import Figure, grid
from seatrial.runs.manifest import load_manifest

_SEEDS, _CANDIDATES, _REPLICATES = range(1, 11), 1_000, 200


def _winner(seed: int, screen: bool) -> tuple[str, float]:
    """With the share of the replicates that were run."""
    shutil.rmtree("screened", ignore_errors=True)
    size = {"seed": seed, "screen": screen, "replicates": _REPLICATES}
    settings = grid(_CANDIDATES) | {f"simulation.{key}": value for key, value in size.items()}
    run = seatrial.run(
        "sablefish", "screened", settings=settings, only=["data-*"], reference_only=True
    )
    spared = sum(
        _REPLICATES - drop["replicates"] for drop in load_manifest(run.folder).dropped.values()
    )
    return run.ranking()[0]["procedure"], 1 - spared / (_CANDIDATES * _REPLICATES)


def figures() -> Iterator[Figure]:
    pairs = [(_winner(seed, False)[0], *_winner(seed, True)) for seed in _SEEDS]
    kept = sum(exhaustive == screened for exhaustive, screened, _ in pairs)
    saved = 1 - sum(share for _, _, share in pairs) / len(pairs)
    work = f"Screening {_CANDIDATES:,} candidates x {_REPLICATES} replicates"
    yield Figure(
        work,
        f"the same winner for {kept} of {len(pairs)} seeds, with {saved:.0%} fewer simulations",
        "the same winner",
        kept == len(pairs),
    )
