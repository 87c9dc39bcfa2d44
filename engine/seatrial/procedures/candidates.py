"""A study's procedure entries, expanded into candidates and checked."""

import typing
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property, lru_cache, partial
from typing import Any, TypeVar

from seatrial.errors import InputError, located, require_known, suggestion
from seatrial.observation.kinds.index import Index
from seatrial.observation.kinds.mean_length import ABOVE_LC
from seatrial.procedures.components import QUANTITIES, Component, Estimator, Rule
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.limits import Limits
from seatrial.procedures.rules import RULES
from seatrial.procedures.rules.python import Python
from seatrial.study import ceilings, grids, keys
from seatrial.study.changes import MEASURES, Change, read_changes
from seatrial.study.parameters import Parameters, validate
from seatrial.study.schema.fleets import Gear
from seatrial.study.schema.management import ProcedureEntry
from seatrial.study.study import Study, digest

Kind = TypeVar("Kind", bound=Component)
_PARTS = ("estimator", "rule", "limits", "measures")
_MEASURES = [
    *(f"fleets.*.{key}*" for key in Gear.model_fields if key != "catchability"),
    *("fleets.*.share", "areas.*.closed", "areas.*.displaced"),
]


@dataclass(frozen=True)
class Candidate:
    name: str
    procedure: str  # the entry that it comes from
    entry: ProcedureEntry
    values: dict[str, Any]  # its estimator, rule, limits and measures, as a study would write them
    estimator: Estimator | None
    rule: Rule
    limits: Limits
    measures: tuple[Change, ...]
    code: str = ""

    @property
    def yardstick(self) -> bool:
        return self.entry.yardstick or self.rule.yardstick

    @property
    def sets_effort(self) -> bool:
        return self.entry.control == "effort" or self.rule.sets_effort

    @property
    def forecasts(self) -> bool:
        """Whether its estimator gives numbers at age, and so a forecast."""
        return self.estimator is not None and "numbers" in self.estimator.provides

    @property
    def estimates_biomass(self) -> bool:
        return self.estimator is not None and "biomass" in self.estimator.provides

    @property
    def forecasts_effort(self) -> bool:
        return self.sets_effort and not self.rule.sets_effort

    @property
    def shares_blocks(self) -> bool:
        """The user's code runs alone, so that its failure spares the others."""
        return not isinstance(self.rule, Python)

    @property
    def cost(self) -> float:
        """Rough microseconds for each replicate and year."""
        period = self.limits.period or self.rule.lasts()
        return 0.04 + (self.rule.cost + (self.estimator.cost if self.estimator else 0)) / period

    @cached_property
    def _identity(self) -> list[Any]:
        parts = [
            part and [type(part).__name__, vars(part)]
            for part in (self.estimator, self.rule, self.limits)
        ]
        measures = [change.identity() for change in self.measures]
        return [
            parts,
            measures,
            self.entry.units,
            self.entry.on_failure,
            self.entry.control,
            self.code,
        ]

    @cached_property
    def key(self) -> str:
        """A digest of what it does, whatever it is called."""
        return digest(self._identity)

    @cached_property
    def structure(self) -> str:
        """The same for candidates that differ only in float parameters."""
        if not self.shares_blocks:
            return self.key
        parts, *rest = self._identity
        shapes = [
            part
            and [
                part[0],
                [value if type(value) is not float else 0.0 for value in part[1].values()],
            ]
            for part in parts
        ]
        return repr([shapes, rest])

    def entry_values(self) -> dict[str, Any]:
        """A procedure entry for this candidate alone."""
        kept = self.entry.model_dump(
            exclude_defaults=True, exclude={*_PARTS, "together", "sobol", "enabled"}
        )
        return {**{part: value for part, value in self.values.items() if value}, **kept}


def component_type(
    registry: Mapping[str, type[Kind]], values: Mapping[str, Any], place: str
) -> type[Kind]:
    name = values.get("type")
    if not isinstance(name, str) or name not in registry:
        problem = "give one type" if not isinstance(name, str) else f"unknown type '{name}'"
        raise InputError(f"{place}.type: {problem}. {suggestion(str(name), registry)}")
    return registry[name]


def takes_list(model: type[Parameters], name: str) -> bool:
    def is_list(annotation: Any) -> bool:
        return typing.get_origin(annotation) is list or any(
            map(is_list, typing.get_args(annotation))
        )

    return name in model.model_fields and is_list(model.model_fields[name].annotation)


def expand_entry(study: Study, name: str, entry: ProcedureEntry) -> list[Candidate]:
    place = f"procedures.{name}"
    rule_type = component_type(RULES, entry.rule, f"{place}.rule")
    usual = rule_type.usual_estimator
    if usual and entry.estimator is None:
        entry = entry.model_copy(update={"estimator": usual})
    elif usual and entry.estimator and entry.estimator.get("type") == usual["type"]:
        # Naming the estimator, as to choose an index, keeps the rule's own span of years.
        span = {"years": usual["years"]} if "years" in usual else {}
        entry = entry.model_copy(update={"estimator": entry.estimator | span | entry.estimator})
    models: dict[str, Any] = {"rule": rule_type, "limits": Limits}
    if entry.estimator is not None:
        models["estimator"] = component_type(ESTIMATORS, entry.estimator, f"{place}.estimator")

    def is_natural_list(path: keys.Path) -> bool:
        if path[0] == "measures":
            return keys.split(path[-1])[-1] in ("selectivity", "retention", "highgrading")
        return takes_list(models[path[0]], path[-1]) and len(path) == 2

    with located(place):
        points = grids.grid_points(entry, grids.varying(entry, is_natural_list))
    built: dict[tuple[str, str], Any] = {}

    def build(part: str, values: dict[str, Any] | None) -> Any:
        if values is not None and (part, repr(values)) not in built:
            own = {key: value for key, value in values.items() if key != "type" or part == "limits"}
            made = (
                _measures(study, place, values)
                if part == "measures"
                else validate(models[part], own, f"{place}.{part}")
            )
            built[part, repr(values)] = made
        return built.get((part, repr(values)))

    candidates, code = [], study.code.get(str(entry.rule.get("file")), "")
    for suffix, point in points:
        values = {part: getattr(entry, part) for part in _PARTS}
        for path, value in point.items():
            values = keys.with_value(values, path, value)
        estimator, rule, limits, measures = map(
            partial(lambda own, part: build(part, own[part]), values), _PARTS
        )
        candidates.append(
            Candidate(name + suffix, name, entry, values, estimator, rule, limits, measures, code)
        )
    with located(place):
        for candidate in {one.structure: one for one in candidates}.values():
            _check(study, candidate)
    return candidates


def _measures(study: Study, place: str, table: dict[str, Any]) -> tuple[Change, ...]:
    changes = tuple(read_changes(f"{place}.measures", table, from_year=1, stage=MEASURES))
    for change in changes:
        if not any(fnmatchcase(change.key, pattern) for pattern in _MEASURES):
            raise InputError(
                f"{place}.measures: {change.key} is no gear setting, share or closure. Remove it."
            )
    if changes:
        study.settings(changes, 1)
    return changes


def _check(study: Study, candidate: Candidate) -> None:
    needed = candidate.rule.needed() | candidate.limits.needed()
    if candidate.forecasts_effort:
        needed = needed | {"numbers"}
    if lacking := needed - (candidate.estimator.provides if candidate.estimator else set()):
        able = [name for name, estimator in ESTIMATORS.items() if needed <= estimator.provides]
        fix = (
            f"Use one of: {', '.join(able)}."
            if able
            else "None also serves the rule: change limits.suspend_on or control."
        )
        raise InputError(f"needs {QUANTITIES[min(lacking)]} from its estimator. {fix}")
    if isinstance(candidate.rule, Python) and (candidate.estimator or not candidate.code):
        raise InputError("a Python procedure takes one file, which is not empty, and no estimator.")
    limits = candidate.limits
    if candidate.rule.sets_effort and (limits.floor is not None or limits.ceiling is not None):
        raise InputError(
            "limits: a floor or a ceiling is in tonnes, but this rule sets effort. Remove it."
        )
    sources(study, candidate)
    units, fleets = study.file.management.units, []
    for name in candidate.entry.units:
        require_known(name, units, "entry of [management.units] named")
        with located(f"management.units.{name}"):
            for fleet in units[name].fleets:
                require_known(fleet, study.base.fleets, "fleet")
            for index in units[name].indices:
                require_known(index, Index.named(study.base), "index")
            if stock := units[name].stock:
                require_known(stock, study.base.all_stocks, "stock")
            reads = reads_mean_length(study, candidate, units[name].indices)
            if reads and not isinstance(candidate.rule, Python):
                _require_own_lengths(study, units[name].fleets)
        fleets += units[name].fleets
    if candidate.entry.units and sorted(fleets) != sorted(study.base.fleets):
        raise InputError("units: every fleet must be in exactly one of these units.")


def _require_own_lengths(study: Study, fleets: list[str]) -> None:
    model = study.base
    stock = model.stocks_met(model.sources["mean_length"])[0]
    if not any(stock in (model.fleets[name].stocks or [stock]) for name in fleets):
        raise InputError(
            f"mean_length is of {stock}, which this unit does not catch. Choose a rule on indices."
        )


def sources(study: Study, candidate: Candidate, indices: Sequence[str] = ()) -> list[str]:
    """The keys of the data that it reads; a management unit may have its own `indices`."""
    model = study.base
    if indices:
        model = model.model_copy(
            update={"indices": {name: Index.named(model)[name] for name in indices}}
        )
    found: list[str] = []
    for part, component in (("estimator", candidate.estimator), ("rule", candidate.rule)):
        with located(part):
            found += component.sources(model) if component else []
    return list(dict.fromkeys(found))


def reads_mean_length(study: Study, candidate: Candidate, indices: Sequence[str] = ()) -> bool:
    return not {"mean_length", ABOVE_LC}.isdisjoint(sources(study, candidate, indices))


def units_read_alike(study: Study, candidate: Candidate) -> bool:
    """Whether all its management units read the same data, of the same stock."""
    units = [study.file.management.units[name] for name in candidate.entry.units]
    stocks = {one.stock for one in units if len(study.base.all_stocks) > 1}
    data = {tuple(sources(study, candidate, one.indices)) for one in units}
    return len(data) <= 1 and len(stocks) <= 1


def study_candidates(study: Study) -> list[Candidate]:
    """Those that are switched on, in the study's order."""
    return list(candidates_by_name(study).values())


@lru_cache(maxsize=3)
def candidates_by_name(study: Study) -> Mapping[str, Candidate]:
    found: dict[str, Candidate] = {}
    with located(study.label):
        for name, entry in study.file.procedures.items():
            for candidate in expand_entry(study, name, entry) if entry.enabled else []:
                if found.setdefault(candidate.name, candidate) is not candidate:
                    raise InputError(
                        f"procedures.{name}: two candidates are named '{candidate.name}'. "
                        "Remove the repeat."
                    )
            ceilings.require_within(len(found), ceilings.CANDIDATES, "candidates")
        for name in study.file.skip.candidates:
            found.pop(name, None)
    return found


def matching(candidates: list[Candidate], patterns: Sequence[str]) -> list[Candidate]:
    """Those whose name, or whose entry's name, fits one of the glob `patterns`; all if none."""
    chosen: set[str] = set()
    for pattern in patterns:
        fitting = {
            one.name
            for one in candidates
            if pattern in (one.name, one.procedure) or fnmatchcase(one.name, pattern)
        }
        if not fitting:
            raise InputError(
                f"no candidate matches '{pattern}'. "
                f"{suggestion(pattern, [one.name for one in candidates[:500]])}"
            )
        chosen |= fitting
    return [one for one in candidates if one.name in chosen or not patterns]


@lru_cache(maxsize=3)
def study_measures(study: Study) -> tuple[tuple[Change, ...], ...]:
    """Each set of measures that some candidate has, once."""
    return tuple(dict.fromkeys(one.measures for one in study_candidates(study)))
