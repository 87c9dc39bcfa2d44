"""A study: its settings, with the tables and code that they name."""

import hashlib
import itertools
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from seatrial.errors import InputError, located, suggestion
from seatrial.study import keys
from seatrial.study.changes import Change, apply_changes, read_changes
from seatrial.study.data import Data, table_key
from seatrial.study.distributions import DRAWS, has_distribution, is_draws, with_draws
from seatrial.study.parameters import validate
from seatrial.study.scenarios import Scenario, reference_scenarios, robustness_scenarios
from seatrial.study.schema.model_settings import ModelSettings
from seatrial.study.schema.study_file import FORMAT, StudyFile
from seatrial.study.schema.values import File
from seatrial.study.tables.table import Table, read_table
from seatrial.study.tables.text import find_file, read_text

Found = TypeVar("Found")


def digest(*parts: Any) -> str:
    return hashlib.blake2b(json.dumps(parts, default=str).encode(), digest_size=12).hexdigest()


@dataclass(frozen=True, eq=False)
class Study:
    """Build one with `assemble`. It never touches the disk again, so it can be stored or sent.

    Studies with the same content are equal, so work on one can be cached by its value.
    """

    schema: type[ModelSettings]
    label: str  # names it in messages
    values: dict[str, Any]
    file: StudyFile
    data: Data
    code: dict[str, str]  # the user's procedure files, by name
    folder: Path | None = None
    stored_scenarios: frozenset[str] = frozenset()  # of the run that it was read from

    @cached_property
    def _content(self) -> str:
        files = self.table_digests, self.data.central, self.code
        return digest(self.label, self.values, files, self.folder, sorted(self.stored_scenarios))

    def __eq__(self, other: object) -> bool:
        is_alike = isinstance(other, Study) and self._content == other._content
        return is_alike and self.schema is getattr(other, "schema", None)

    def __hash__(self) -> int:
        return hash(self._content)

    @cached_property
    def _found(self) -> dict[tuple[Any, Scenario], Any]:
        return {}

    def once(self, find: Callable[["Study", Scenario], Found], scenario: Scenario) -> Found:
        """A small result that is kept with the study, however many scenarios it has."""
        if (find, scenario) not in self._found:
            self._found[find, scenario] = find(self, scenario)
        return cast(Found, self._found[find, scenario])

    @cached_property
    def model_values(self) -> dict[str, Any]:
        return {key: value for key, value in self.values.items() if key in self.schema.model_fields}

    @cached_property
    def base(self) -> ModelSettings:
        """The settings as written, distributions at their medians."""
        return self.settings(())

    def settings(
        self,
        changes: tuple[Change, ...],
        year: int | None = None,
        probability: Callable[[str], float] = lambda _: 0.5,
        replicate: int | None = None,
    ) -> ModelSettings:
        """The settings in a projection year, or in the past.

        A table of draws gives the `replicate` its own, and otherwise is a distribution.
        """

        def pick(table: dict[str, Any]) -> float:
            draws = self.data.draws(validate(File, table))
            if replicate is None:
                return float(np.quantile(draws, probability(DRAWS)))
            return float(draws[replicate % len(draws)])

        strengths = [change.strength(year, self.file.simulation.years) for change in changes]
        values = self.model_values
        if self._tables_of_draws:
            values = with_draws(values, pick)
            changes = tuple(replace(one, value=with_draws(one.value, pick)) for one in changes)
        return apply_changes(self.schema, values, changes, strengths, probability)

    @cached_property
    def _tables_of_draws(self) -> dict[str, Any]:
        found = (pair for pair in keys.tables(self.values) if is_draws(pair[1]))
        return {keys.join(path): table for path, table in found if "parameters" not in path}

    @cached_property
    def reference_set(self) -> list[Scenario]:
        """With those that are switched off."""
        return reference_scenarios(self.file)

    @cached_property
    def scenarios(self) -> list[Scenario]:
        """Those to be run: the reference set, then the robustness tests."""
        reference = [scenario for scenario in self.reference_set if scenario.enabled]
        return reference + robustness_scenarios(
            self.file, self.reference_set, self.stored_scenarios
        )

    @cached_property
    def past_years(self) -> range:
        return self.data.past_years(self.base)

    @cached_property
    def table_digests(self) -> dict[str, str]:
        return {key: digest(table.header, table.rows) for key, table in self.data.tables.items()}

    def tables_named(self, values: Any) -> dict[str, str]:
        """The digests of the tables whose files are named anywhere in `values`."""
        files = set(keys.texts(values))
        return {
            key: found
            for key, found in sorted(self.table_digests.items())
            if key in files or key.rpartition("[")[0] in files
        }

    def changed(self, settings: Mapping[str, Any]) -> "Study":
        """A copy with the values at some dotted keys replaced."""
        values = self.values
        for key, value in settings.items():
            with located(self.label), located(key):
                values = keys.with_value(values, keys.split(key), value)
        return assemble(self.schema, values, self.label, self.folder, self.data.tables, self.code)

    def stored(self) -> dict[str, Any]:
        """As JSON holds it."""
        tables = {key: table.stored() for key, table in self.data.tables.items()}
        return {"label": self.label, "values": self.values, "tables": tables, "code": self.code}


def restore(
    schema: type[ModelSettings], stored: dict[str, Any], scenarios: Iterable[str] = ()
) -> Study:
    """`scenarios` names those of the run that holds it."""
    tables = {key: Table(**table) for key, table in stored["tables"].items()}
    return assemble(
        schema, stored["values"], stored["label"], None, tables, stored["code"], scenarios
    )


def assemble(
    schema: type[ModelSettings],
    values: dict[str, Any],
    label: str,
    folder: Path | None,
    tables: Mapping[str, Table] | None = None,
    code: Mapping[str, str] | None = None,
    stored_scenarios: Iterable[str] = (),
) -> Study:
    """Validate the settings, and read from `folder` the files that are not already at hand.

    The `schema` has the kinds of data: it is `observation.kinds.SCHEMA`.
    """
    with located(label):
        _check_top_level(schema, values)
        file = validate(
            StudyFile, {key: values[key] for key in values if key in StudyFile.model_fields}
        )
        study = Study(
            schema, label, values, file, Data({}), {}, folder, frozenset(stored_scenarios)
        )
        _attach_tables(study, study._tables_of_draws, tables or {})
        for model in _checked_models(study):
            _attach_tables(study, model.model_dump(), tables or {})
            _check_outline(study, model)
        for name, entry in file.procedures.items():
            with located(f"procedures.{name}"):
                _attach_tables(study, {"measures": entry.measures}, tables or {})
                for model in _with_other_tables(study, entry.measures):
                    _attach_tables(study, model.model_dump(), tables or {})
                if isinstance(source := entry.rule.get("file"), str):
                    known = (code or {}).get(source)
                    study.code[source] = (
                        read_text(_on_disk(study, source)) if known is None else known
                    )
    return study


def _check_top_level(schema: type[ModelSettings], values: dict[str, Any]) -> None:
    version = values.get("format")
    if version is None:
        raise InputError(
            f"this is not a study file, or it lacks its first line. Add: format = {FORMAT}"
        )
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"format {version} is newer than this Seatrial reads ({FORMAT}). Upgrade Seatrial."
        )
    known = [*StudyFile.model_fields, *schema.model_fields]
    for key in values:
        if key not in known:
            raise InputError(f"{key}: unknown key. {suggestion(key, known)}")


def _on_disk(study: Study, name: str) -> Path:
    if study.folder is None:
        raise InputError(f"{name} is not among the files stored with this study.")
    return find_file(study.folder, name)


def _attach_tables(study: Study, values: dict[str, Any], at_hand: Mapping[str, Table]) -> None:
    for path, table in keys.tables(values):
        if isinstance(table.get("file"), str) and path[-1] != "where":
            with located(keys.join(path)):
                source = validate(File, table)
                key = table_key(source.file, source.sheet)
                if key not in study.data.tables:
                    found = at_hand.get(key) or read_table(
                        _on_disk(study, source.file), source.sheet
                    )
                    study.data.tables[key] = found
                study.data.panel(source)


def _checked_models(study: Study) -> Iterator[ModelSettings]:
    """The base, and each scenario before and under its changes, at both ends of any range."""
    yield study.base
    for scenario in study.scenarios:
        sampled = has_distribution(
            [study.model_values, [change.value for change in scenario.changes]]
        )
        ends = {change.to_year or change.from_year for change in scenario.changes}
        for year, at in itertools.product({None, *ends}, (0.001, 0.999) if sampled else (0.5,)):
            yield study.settings(scenario.changes, year, partial(_constant, at))


def _with_other_tables(study: Study, measures: dict[str, Any]) -> Iterator[ModelSettings]:
    """Under each measure that replaces only the `file` or `sheet` of a table's entry."""
    naming = [
        [replace(change, value=value) for value in values]
        for change in read_changes("measures", measures)
        if keys.split(change.key)[-1] in ("file", "sheet")
        for values in [change.value if isinstance(change.value, list) else [change.value]]
    ]
    for changes in itertools.product(*naming) if naming else ():
        yield study.settings(changes)


def _constant(probability: float, _: str) -> float:
    return probability


def _check_outline(study: Study, model: ModelSettings) -> None:
    if study.data.past_years(model).stop != study.past_years.stop or _outline(model) != _outline(
        study.base
    ):
        raise InputError(
            "a scenario changes history.last_year, the ages, or which stocks, fleets or data "
            "exist. Make that a study of its own."
        )


def _outline(model: ModelSettings) -> list[Any]:
    ages = {name: stock.ages for name, stock in model.all_stocks.items()}
    return [ages, list(model.areas), list(model.fleets), list(model.sources)]
