"""The form that tunes candidates, or searches for the best."""

from collections.abc import Callable
from functools import partial
from typing import Any

from seatrial.api import InputError, Tuning
from seatrial.api.catalogue import Candidate, tunable_numbers, tuning_objectives
from seatrial_tui.bench import Bench
from seatrial_tui.forms.fields import Field
from seatrial_tui.forms.form import Form, Values

_SEARCH = "the best under all objectives"
_MOST = 30


def tune_form(bench: Bench, candidate: Candidate, done: Callable[[Tuning], object]) -> None:
    study, numbers = bench.workspace.study, tunable_numbers(candidate)
    if not numbers:
        bench.tell(f"{candidate.name} has no parameter to tune.")
        return

    def read(values: Values) -> dict[str, Any]:
        if not 0 < len(study.candidate_names(values["procedures"] or [""])) <= _MOST:
            raise InputError(f"procedures: name from 1 to {_MOST} of them.")
        spans = {key: values[key] for key in numbers if values[key] is not None}
        for key, span in spans.items():
            if not isinstance(span, dict) or not all(
                type(span.get(end)) in (int, float) for end in ("from", "to")
            ):
                raise InputError(f"{key}: write a range, as 1 to 3.")
        searching = values["objective"] == _SEARCH
        if not searching and len(spans) > 1:
            raise InputError(
                "objective: a target takes one parameter; only a search takes several."
            )
        if not searching and not isinstance(values["target"], str | int | float | None):
            raise InputError("target: write a number, or a candidate's name.")
        parameters = {key: (span["from"], span["to"]) for key, span in spans.items()}
        return {
            "procedures": values["procedures"],
            "objective": None if searching else values["objective"],
            "target": None if searching else values["target"],
            "parameters": parameters,
        }

    def submit(values: Values) -> None:
        work = partial(study.change({}).tune, **read(values))
        bench.with_trust(
            lambda: bench.compute_slowly(
                "Tuning, and confirming on fresh random numbers...", work, done
            )
        )

    aims = [*tuning_objectives(study), _SEARCH]
    fields = [
        Field(
            "procedures",
            "Candidates",
            [candidate.name],
            "Several, with commas, are compared at the same target.",
            "list",
        ),
        Field(
            "objective",
            "Tune for",
            aims[0],
            "One parameter is solved to meet the objective; a search varies all that have a range.",
            options=aims,
        ),
        Field(
            "target",
            "Target, or a candidate to match",
            None,
            "A number such as 0.9 or 90%, or a name.",
            hint="the threshold",
        ),
        Field("", "Ranges to try. With none, each rule's main parameter is tuned."),
        *(
            Field(key, label, None, "A range, as 1 to 3.", hint=f"now {value:g}")
            for key, (label, value) in numbers.items()
        ),
    ]
    bench.app.push_screen(Form("Tune", fields, read, submit))
