"""Write the reference pages from the parameter models, which the app's forms also come from."""

import inspect
import json
import types
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic.fields import FieldInfo

from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.components import QUANTITIES, Component
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.limits import Limits
from seatrial.procedures.rules import RULES
from seatrial.statistics.catalogue import STATISTICS
from seatrial.study.parameters import Parameters, unit_of
from seatrial.study.schema.study_file import StudyFile
from seatrial.study.schema.values import File

DOCS = Path(__file__).parents[1] / "docs"
_MADE = "`make docs` writes this page from the code."
_WORDS = {float: "number", int: "whole number", str: "text", bool: "true or false"}
_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
Model = type[Parameters]


def _title(model: Model) -> str:
    return (
        "".join(f" {c.lower()}" if c.isupper() else c for c in model.__name__).strip().capitalize()
    )


def _kind(annotation: Any, met: list[Model]) -> str:
    """In words. The tables that it refers to are added to `met`."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        spans = any(
            getattr(getattr(one, "func", None), "__name__", "") == "_ordered" for one in arguments
        )
        return "`[first, last]`" if spans else _kind(arguments[0], met)
    if origin in (typing.Union, types.UnionType):
        return ", ".join(_kind(one, met) for one in arguments if one is not types.NoneType)
    if origin is Literal:
        return ", ".join(f"`{json.dumps(one)}`" for one in arguments)
    if origin is list:
        return f"list of {_kind(arguments[0], met)}"
    if origin is dict:
        return "table" if arguments[1] is Any else f"{_kind(arguments[1], met)} by name"
    if inspect.isclass(annotation) and issubclass(annotation, Parameters):
        met += [annotation] * (annotation not in met)
        return f"[{_title(annotation).lower()}](#{_title(annotation).lower().replace(' ', '-')})"
    return _WORDS[annotation]


def _row(name: str, field: FieldInfo, met: list[Model]) -> str:
    bounds = [
        f"{sign} {getattr(item, key):,}"
        for item in field.metadata
        for key, sign in _BOUNDS.items()
        if hasattr(item, key)
    ]
    kind = ", ".join([_kind(field.annotation, met), *bounds])
    plain = isinstance(field.default, int | float | str | list) and field.default not in ("", [])
    default = "needed" if field.is_required() else f"`{json.dumps(field.default)}`" if plain else ""
    unit = f" ({unit_of(field)})" if unit_of(field) else ""
    meaning = f"{field.title}{unit}. {field.description}".strip() if field.title else ""
    return f"| `{name}` | {kind} | {default} | {meaning.replace('*', '&ast;')} |"


def _table(model: Model, met: list[Model]) -> Iterator[str]:
    if model.model_fields:
        yield "| Key | Takes | Default | Meaning |\n|---|---|---|---|"
        yield from (_row(name, field, met) for name, field in model.model_fields.items())
        yield ""


def _about(model: type) -> str:
    return f"{inspect.cleandoc(model.__doc__)}\n" if model.__doc__ else ""


def study_reference() -> Iterator[str]:
    yield f"# Study file reference\n\n{_MADE} [Studies](studies.md) explains the ideas."
    yield (
        'The unit "biomass" is the study\'s own. Both of the first two tables are the top level.\n'
    )
    met: list[Model] = [StudyFile, SCHEMA]
    for model in met:  # it grows on the way
        yield from (f"## {_title(model)}\n", _about(model), *_table(model, met))
    assert File in met


def _component(component: type[Component], relation: str, quantities: set[str]) -> Iterator[str]:
    yield f"### `{component.name}`\n\n{_about(component)}"
    if quantities:
        yield f"{relation} {', '.join(QUANTITIES[name] for name in sorted(quantities))}.\n"
    yield from _table(component, [])


def procedure_reference() -> Iterator[str]:
    yield f"# Estimators and rules\n\n{_MADE} A rule works with any estimator that provides"
    yield (
        "what it needs; if the study names none, the rule's usual one stands in. A *reading* is our"
    )
    yield "choice where a source is silent or was not available: check it before you rely on it.\n"
    yield "## Estimators\n"
    for estimator in ESTIMATORS.values():
        yield from _component(estimator, "Provides", estimator.provides)
    yield "## Rules\n"
    for rule in RULES.values():
        yield from _component(rule, "Needs", rule.model_construct().needed())
        if rule.usual_estimator:
            yield f"Usual estimator: `{rule.usual_estimator['type']}`.\n"
    yield from ("## Limits\n", _about(Limits), *_table(Limits, []))


def statistics_reference() -> Iterator[str]:
    yield f"# Statistics\n\n{_MADE} Each is found for every replicate over a span"
    yield "of projection years; an objective then summarises it over replicates and scenarios."
    yield (
        "With several stocks and none named, amounts are summed and a risk is that of any stock.\n"
    )
    yield "| Name | Meaning | Unit | May name a |\n|---|---|---|---|"
    for one in STATISTICS.values():
        yield f"| `{one.name}` | {one.about} | {one.unit} | {' or '.join(one.parts.split())} |"
    yield "\n## Three definitions of AAV\n\n| `statistics.aav` | Definition |\n|---|---|"
    yield (
        "| `sum` | Sum of absolute changes, with that from the year before, over the sum of "
        "catches. |"
    )
    yield "| `within-period` | Mean absolute change inside the period, over the mean catch. |"
    yield "| `mean-ratio` | Mean of each year's relative change. A reopening counts as 100%. |"
    yield "\nNo catch is not a steady one: a period without any has an AAV of 100%, as has each"
    yield "closed year under `mean-ratio`."


def pages() -> dict[Path, str]:
    made = {
        "study-reference": study_reference(),
        "estimators-and-rules": procedure_reference(),
        "statistics": statistics_reference(),
    }
    texts = {DOCS / f"{name}.md": "\n".join(lines) for name, lines in made.items()}
    return {path: text.replace("\n\n\n", "\n\n").strip() + "\n" for path, text in texts.items()}


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, "utf-8")
