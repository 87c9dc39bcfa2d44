"""A ranking in sentences: where each candidate fell, how sure it is, and what would change it."""

import numpy as np

from seatrial.analysis.certainty import CONTENDING
from seatrial.analysis.evaluation import Evaluation
from seatrial.analysis.objectives import objective_unit, own_weights
from seatrial.analysis.ranking import OUT, PENDING, RANKED, YARDSTICK, Ranking
from seatrial.analysis.sensitivity import TippingPoint
from seatrial.reporting import wording
from seatrial.statistics.catalogue import FRACTION

_WITHOUT_A_FALL = {RANKED: "", YARDSTICK: "yardstick"}
_SHARES_OF_TROUBLE = {"shortfall": "short", "collapse": "collapse", "locked_in": "locked shut"}


def verdict(ranking: Ranking, row: int) -> str:
    """Where a candidate fell and by how much, or why it has no rank."""
    status = ranking.statuses[row]
    if status != OUT:
        reason = ranking.reasons.get(ranking.names[row])
        return reason or _WITHOUT_A_FALL.get(status, "not finished")
    objective = ranking.objectives[ranking.failed_at[row]]
    value = ranking.values[ranking.failed_at[row], row]
    if np.isnan(value):
        return f"out at {objective.name}: no value"
    gap = wording.gap(value - (objective.threshold or 0), objective_unit(objective))
    return f"out at {objective.name}, by {gap}"


def trouble_note(ranking: Ranking, row: int) -> str:
    failed = ranking.troubles["failed_fits"][row]
    parts = [f"{failed:,.0f} failed fits"] if failed > 0 else []
    for name, label in _SHARES_OF_TROUBLE.items():
        if (share := ranking.troubles[name][row]) > 0:
            parts.append(f"{label} {wording.number(share, FRACTION)}")
    return ", ".join(parts)


def remarks(ranking: Ranking, row: int) -> str:
    return "; ".join(filter(None, [verdict(ranking, row), trouble_note(ranking, row)]))


def ranking_notes(ranking: Ranking) -> list[str]:
    notes = ranking.samples.warnings() + [
        f"{objective.name} names only scenarios that are switched off, so it is judged on the "
        "whole reference set."
        for objective in ranking.objectives
        if not own_weights(ranking.samples.study, objective)
    ]
    if pending := ranking.statuses.count(PENDING):
        notes.append(f"{pending:,} candidates are not finished, so this ranking may change.")
    if ranking.winner is None and ranking.eligible.any():
        row = int(ranking.order[0])
        needs = [
            f"{objective.name} at {wording.objective_value(objective, ranking.values[at, row])}"
            for at, objective in enumerate(ranking.objectives)
            if not ranking.met[at, row]
        ]
        notes.append(
            f"No candidate meets every objective. Nearest is {ranking.names[row]}: "
            f"it would pass with {' and '.join(needs)}."
        )
    return notes


def winner_sentence(ranking: Ranking) -> str:
    if ranking.winner is None:
        return ""
    return (
        f"{ranking.names[ranking.winner]} ranks first of the {ranking.ranks.max():,} "
        "candidates that meet every objective."
    )


def certainty_sentence(evaluation: Evaluation) -> str:
    names, winner = evaluation.ranking.names, evaluation.ranking.winner
    certainty = evaluation.certainty
    first = certainty.first
    if winner is None or np.isnan(first[winner]):
        return ""
    chance = f"{names[winner]} comes first in {first[winner]:.0%} of resamples"
    if not certainty.too_close:
        return f"{chance}."
    leaders = np.argsort(-np.nan_to_num(first))[:4]
    rivals = [row for row in leaders if row != winner and first[row] >= CONTENDING]
    against = "".join(f", {names[row]} in {first[row]:.0%}" for row in rivals[:2])
    remedy = (
        f"About {certainty.replicates_needed:,} replicates should settle it."
        if certainty.replicates_needed
        else "More replicates are unlikely to settle it: treat it as a tie."
    )
    return f"Too close to call: {chance}{against}. {remedy}"


def tipping_sentence(point: TippingPoint) -> str:
    now, at = (wording.number(value, point.unit) for value in (point.now, point.at))
    outcome = f"{point.winner} wins" if point.winner else "none passes"
    return f"{point.what} {point.move} {at} (now {now}): {outcome}"
