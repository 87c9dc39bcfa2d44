"""Every key of the schema, and the places in a study where each stands."""

import typing
from dataclasses import dataclass

from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.candidates import study_candidates
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.limits import Limits
from seatrial.procedures.rules import RULES
from seatrial.study import keys
from seatrial.study.parameters import Parameters
from seatrial.study.schema.study_file import StudyFile

PARTS = ("estimator", "rule", "limits")


def leaves_of(annotation):
    """The types and literal values that an annotation allows, within any list or table."""
    origin, inner = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Literal:
        return list(inner)
    if origin is None:
        return [annotation]
    inner = inner[:1] if origin is typing.Annotated else inner[-1:] if origin is dict else inner
    return [leaf for one in inner for leaf in leaves_of(one)]


def _is_model(leaf):
    return isinstance(leaf, type) and issubclass(leaf, Parameters)


def name_of(model, field):
    """Components go by their names in a study, since some share a class's name with a source."""
    kind = "rule" if model in RULES.values() else "estimator" * (model in ESTIMATORS.values())
    return f"{kind} {model.name}.{field}" if kind else f"{model.__name__}.{field}"


def keys_under(*models):
    """By name, each key's model and field. A key that only holds tables has its keys listed."""
    found = {}
    for model in models:
        for field, info in model.model_fields.items():
            leaves = [leaf for leaf in leaves_of(info.annotation) if leaf is not type(None)]
            found |= keys_under(*filter(_is_model, leaves))
            is_tag = len(leaves) == 1 and not isinstance(leaves[0], type) and info.is_required()
            holds_part = model.__name__ == "ProcedureEntry" and field in PARTS
            if not (all(map(_is_model, leaves)) or is_tag or holds_part):
                found[name_of(model, field)] = model, field
    return found


MODEL_KEYS = keys_under(SCHEMA)
FILE_KEYS = keys_under(StudyFile)
COMPONENT_KEYS = keys_under(*ESTIMATORS.values(), *RULES.values(), Limits)

# These change no number.
LABELS = {
    *("StudyFile.title", "StudyFile.about", "StudyFile.unit", "Objective.name"),
    *("Level.about", "NamedScenario.about", "Test.about", "ProcedureEntry.about"),
    "Test.plausibility",  # shown beside the tick tests, for the reader to weigh
}
HOW_TO_RUN = {"rule python.per_replicate"}


@dataclass(frozen=True)
class Site:
    """One key of one study."""

    path: tuple
    owner: Parameters
    value: object  # as written, or else the default
    written: bool

    @property
    def name(self):
        return name_of(type(self.owner), self.path[-1])

    @property
    def key(self):
        return keys.join(self.path)

    @property
    def in_model(self):
        return self.path[0] in SCHEMA.model_fields

    def __repr__(self):
        return f"{self.key} ({self.name})"


def sites_of(draft, study=None):
    study = study or draft.study()
    known = MODEL_KEYS | FILE_KEYS | COMPONENT_KEYS

    def within(value, path):
        if isinstance(value, Parameters):
            for field, inner in value:
                own = (*path, field)
                is_table = isinstance(inner, Parameters)
                if name_of(type(value), field) in known and not is_table:
                    written = keys.has(draft.values, own)
                    yield Site(
                        own, value, keys.look_up(draft.values, own) if written else inner, written
                    )
                # A gear that is handed down from its fleet is moved where it is written.
                if keys.has(draft.values, own) or "stocks" not in path[1:]:
                    yield from within(inner, own)
        elif isinstance(value, dict | list):
            for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
                yield from within(inner, (*path, str(key)))

    found = [*within(study.base, ()), *within(study.file, ())]
    for candidate in {one.procedure: one for one in study_candidates(study)}.values():
        entry = draft.values["procedures"][candidate.procedure]
        for part in (part for part in PARTS if part in entry or part == "limits"):
            found += within(getattr(candidate, part), ("procedures", candidate.procedure, part))
    return found
