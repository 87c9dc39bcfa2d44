"""The settings that give each replicate its own history and starting numbers."""

from typing import Any

import numpy as np

from seatrial.readers.assessment import Assessment
from seatrial.readers.draft import Draft
from seatrial.readers.drawn_history import draw_history, survivors

_LEAST_SPREAD = 0.01  # of log SSB among iterations that do carry uncertainty


def add_survivors(found: Assessment, always: bool = False) -> None:
    """The numbers of the first projected year, where draws are to multiply them."""
    if len(found.numbers) == len(found.years) and (found.uncertainty or always):
        following = survivors(found, found.numbers[-1], found.f[-1])
        found.numbers = np.concatenate(
            [found.numbers + np.zeros(following.shape[1]), following[None]]
        )


def start_settings(draft: Draft, found: Assessment, prefix: str) -> dict[str, Any]:
    """By dotted key."""
    last = found.years[-1]
    if (spread := float(np.log(found.ssb()[-1] + 1e-300).std())) > _LEAST_SPREAD:
        draft.notes.append(
            f"Replicates take the {found.replicates} iterations in turn: SSB in {last} has a "
            f"CV of {spread:.2f}."
        )
        return {}
    if not found.uncertainty or found.replicates > 1:
        note = (
            "The files give no uncertainty of the stock's size, so its starting numbers have an "
            f"ASSUMED CV of {found.default_cv:g}. Change it with conditioning.start_cv."
        )
        draft.notes += [note] * (note not in draft.notes)
        return {"conditioning.start_cv": found.default_cv}
    drawn = draw_history(found, found.uncertainty, draft.values["fishing"]["max_f"])
    columns = {"numbers_factor": drawn.size, "apical_f": drawn.effort * found.f.max(axis=1)}
    past = draft.table(f"{prefix}past_draws", found.years, columns, digits=5)
    (table,) = draft.by_replicate(
        f"{prefix}start_draws", found.ages, {"numbers_factor": drawn.start}
    ).values()
    spread = np.log(found.uncertainty.ssb.get(last, drawn.size[-1])).std()
    draft.notes.append(
        f"{prefix and f'{found.name}: '}Each replicate's history and starting numbers are one "
        f"of {drawn.size.shape[1]} draws from "
        f"{found.uncertainty.source}. SSB in {last} has a CV of {spread:.2f}; "
        "F moves against it, so that the catches stay."
    )
    if abs((median := float(np.median(drawn.size[-1]))) - 1) > 0.02:
        draft.notes.append(
            f"The median of those draws of SSB in {last} is {median:.2f} times the best "
            "estimate in the table above."
        )
    return {
        "conditioning.past_factors": {**past, "column": "numbers_factor"},
        "fleets.fishery.effort": {**past, "column": "apical_f"},
        **({"conditioning.start_factors": table} if isinstance(table, dict) else {}),
    }
