"""The public Python API. `seatrial.__all__` lists it; every other name is private."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from seatrial import launch
from seatrial.conditioning.summary import summarise
from seatrial.decisions import advice, factors, realism, report, triage, tuning
from seatrial.errors import InputError, located, require_known
from seatrial.evaluation import exports, sensitivity
from seatrial.evaluation.certainty import assess
from seatrial.evaluation.ranking import rank
from seatrial.evaluation.results import Results
from seatrial.evaluation.sheet import Sheet
from seatrial.files import write_text
from seatrial.parameters import validate
from seatrial.procedures.candidates import Candidate, matching, study_candidates
from seatrial.readers import importing
from seatrial.readers.draft import Facts
from seatrial.runs.folder import MANIFEST
from seatrial.runs.manifest import Manifest, plan_manifest
from seatrial.statistics.measures import Measure, measure_of
from seatrial.study import keys, loading
from seatrial.study.document import Document, free_name
from seatrial.study.scenarios import require_scenarios
from seatrial.study.schema.evaluation import Objective
from seatrial.study.study import Study, assemble

Place = str | Path
Rows = list[dict[str, Any]]


def load(source: Place, settings: Mapping[str, Any] | None = None) -> tuple[Path, Study]:
    path = loading.find_study(source)
    label = str(source) if loading.is_example(path) else str(path)
    values = loading.parse_study(loading.read_study_text(path), label)
    for key, value in (settings or {}).items():
        with located(label), located(key):
            values = keys.with_value(values, keys.split(key), value)
    return path, assemble(values, label, path.parent)


def prepare(
    source: Place,
    out: Place | None,
    settings: Mapping[str, Any] | None,
    only: Sequence[str],
    reference_only: bool,
) -> tuple[Manifest, Path]:
    path, study = load(source, settings)
    return plan_manifest(study, only, reference_only, str(path.resolve())), Path(
        out
    ).expanduser() if out else loading.default_run_folder(path)


def find_run(place: Place) -> Path:
    """A run folder; or a study, which stands for its usual one."""
    folder = Path(place).expanduser()
    try:
        return (
            folder
            if (folder / MANIFEST).exists()
            else loading.default_run_folder(loading.find_study(place))
        )
    except (InputError, OSError):
        return folder


def one_candidate(study: Study, name: str) -> Candidate:
    by_name = {one.name: one for one in study_candidates(study)}
    with located(study.label):
        require_known(name, by_name, "candidate")
    return by_name[name]


def objective_for(study: Study, objective: str | Mapping[str, Any]) -> Objective:
    """One of the study's by name, or one described by its keys."""
    if isinstance(objective, str):
        by_name = {one.name: one for one in study.file.objectives}
        require_known(objective, by_name, "objective")
        return by_name[objective]
    found = validate(
        Objective, {"name": str(objective.get("statistic")), "goal": "maximise", **objective}
    )
    better = measure_of(study, found).statistic.better * (
        -1 if found.summary == "chance-below" else 1
    )
    require_scenarios(found.scenarios, study.reference_set)
    return found.model_copy(update={"goal": "maximise" if better > 0 else "minimise"})


def tune_candidates(
    study: Study,
    procedures: Sequence[str],
    objective: str | Mapping[str, Any] | None,
    target: float | str | None,
    parameters: Mapping[str, tuning.Range | None],
) -> list[tuning.Tuned]:
    candidates = [
        one
        for one in matching(study_candidates(study), procedures)
        if one.name != target and (procedures or not one.yardstick)
    ]
    if not candidates:
        raise InputError("there is no candidate to tune. Name one.")
    if objective is None and target is None:
        return [tuning.search(study, one, parameters) for one in candidates]
    if objective is None or len(parameters) > 1:
        raise InputError(
            "tuning to a target takes an objective or a statistic, and one parameter. "
            "Leave out both to search several."
        )
    aim = objective_for(study, objective)
    if isinstance(target, str):
        target = float(tuning.measured(study, [one_candidate(study, target)], [aim])[0, 0])
    if (value := aim.threshold if target is None else target) is None:
        raise InputError(f"{aim.name} has no threshold. Give a target, or a candidate to match.")
    return [
        tuning.tune(study, one, aim, value, *next(iter(parameters.items()), (None, None)))
        for one in candidates
    ]


def tuned_entries(found: Sequence[tuning.Tuned], taken: Sequence[str]) -> dict[keys.Path, Any]:
    return {
        ("procedures", free_name(one.candidate.name, taken)): one.candidate.entry_values()
        for one in found
        if one.reached
    }


def factor_measure(results: Results, statistic: str, years: Sequence[int] | None) -> Measure:
    name, _, part = statistic.partition(":")
    kind = "stock" if part in results.study.base.all_stocks else "fleet"
    return measure_of(
        results.study,
        objective_for(
            results.study, {"statistic": name, "years": years and list(years), kind: part or None}
        ),
    )


def chosen_names(results: Results, procedures: Sequence[str]) -> list[str]:
    """Those named, or else the best."""
    for name in procedures:
        require_known(name, results.names, "candidate")
    return list(procedures) or [results.names[rank(results).order[0]]]


def _rows(sheet: Sheet) -> Rows:
    return [dict(zip(sheet.header, row, strict=True)) for row in sheet.rows]


class Run:
    """A run folder, finished or not. Tables are lists of rows, with the exported files' columns."""

    def __init__(self, folder: Place) -> None:
        self.folder = find_run(folder)
        Results(self.folder)

    def ranking(self) -> Rows:
        """Best first, with each candidate's chances and Monte Carlo errors."""
        return _rows(exports.whole_ranking(Results(self.folder)))

    def performance(self) -> Rows:
        return _rows(
            Sheet(exports.PERFORMANCE, list(exports.performance_rows(Results(self.folder))))
        )

    def certainty(self) -> dict[str, Any]:
        """`too_close`, `replicates_needed`, and the `tipping_points` of thresholds and weights."""
        ranking = rank(Results(self.folder))
        found, points = assess(ranking), sensitivity.tipping_points(ranking)
        tipping = [
            {
                "what": one.what,
                "move": one.move,
                "now": one.now,
                "at": float(one.at),
                "winner": one.winner,
            }
            for one in points
        ]
        return {
            "too_close": found.too_close,
            "replicates_needed": found.replicates_needed,
            "tipping_points": tipping,
        }

    def factors(
        self,
        statistic: str = "catch",
        *,
        years: Sequence[int] | None = None,
        procedures: Sequence[str] = (),
    ) -> Rows:
        """The analysis of variance: `name`, `freedom`, `squares`, `f`, `p` and `effects`."""
        results = Results(self.folder)
        return [
            dict(vars(term))
            for term in factors.factor_analysis(
                results,
                factor_measure(results, statistic, years),
                chosen_names(results, procedures),
            )
        ]

    def realism(self, procedure: str | None = None) -> Rows:
        """Each indicator's scatter about its trend, real beside simulated."""
        results = Results(self.folder)
        return [
            dict(vars(one))
            for one in realism.compare_scatter(
                results, chosen_names(results, [procedure] if procedure else [])[0]
            )
        ]

    def export(self, to: Place) -> None:
        """Write the four CSV files into a folder."""
        exports.export(Results(self.folder), Path(to))

    def report(self, to: Place) -> None:
        """Write the HTML report."""
        write_text(Path(to), report.report(Results(self.folder)))


def new(
    folder: Place, *, example: str | None = None, sources: Sequence[Place] = (), **facts: Any
) -> Path:
    """Start a study from an example or other tools' files; `facts` are `seatrial new`'s flags."""
    if (example is None) == (not sources):
        raise InputError("give either an example, or files to start from.")
    if example is not None:
        return loading.copy_example(example, Path(folder))
    importing.import_study(
        [Path(source) for source in sources], Path(folder), validate(Facts, facts)
    )
    return Path(folder) / loading.STUDY_FILE


def check(study: Place, *, settings: Mapping[str, Any] | None = None) -> Rows:
    """Validate and condition. Returns the rows of `scenarios.csv`. Never runs the user's code."""
    _, loaded = load(study, settings)
    if study_candidates(loaded):
        plan_manifest(loaded)
    return _rows(
        exports.scenarios_sheet(
            loaded.scenarios, {one.name: summarise(loaded, one) for one in loaded.scenarios}
        )
    )


def run(
    study: Place,
    out: Place | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    only: Sequence[str] = (),
    reference_only: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Run:
    """Run or resume. `settings` replace values by dotted key, as `--set` does."""
    manifest, folder = prepare(study, out, settings, only, reference_only)
    launch.run_here(manifest, folder, jobs, scheduler)
    return Run(folder)


def tune(
    study: Place,
    procedures: Sequence[str],
    *,
    objective: str | Mapping[str, Any] | None = None,
    target: float | str | None = None,
    parameters: Mapping[str, tuple[float, float] | None] | None = None,
    settings: Mapping[str, Any] | None = None,
    save: bool = False,
) -> Rows:
    """Tune one parameter until `objective` meets `target`, a number or the candidate to match.

    Without an objective, search the `parameters` for the best candidate under all the objectives.
    """
    path, loaded = load(study, settings)
    found = tune_candidates(loaded, procedures, objective, target, parameters or {})
    if save:
        Document(path).edit(tuned_entries(found, list(loaded.file.procedures)))
    return [
        {
            "procedure": one.original,
            "settings": one.settings,
            "reached": one.reached,
            "note": one.note,
        }
        | {
            key: dict(zip((aim.name for aim in one.objectives), getattr(one, key), strict=True))
            for key in ("values", "confirmed")
        }
        for one in found
    ]


def triage_tests(
    study: Place, *, catch: float | None = None, settings: Mapping[str, Any] | None = None
) -> Rows:
    """Each robustness test's departure from the reference set under a constant catch."""
    return [
        {**vars(one), "telling": one.telling}
        for one in triage.triage(load(study, settings)[1], catch)[1]
    ]


def triage_procedures(
    study: Place, procedures: Sequence[str] = (), *, settings: Mapping[str, Any] | None = None
) -> Rows:
    """The objectives that each candidate misses without noise, and if a constant catch beats it."""
    _, loaded = load(study, settings)
    return [
        dict(vars(one))
        for one in triage.suspects(loaded, matching(study_candidates(loaded), procedures))
    ]


def advise(
    study: Place,
    procedure: str,
    *,
    last_tac: float | None = None,
    settings: Mapping[str, Any] | None = None,
) -> Rows:
    """For each management unit: `year`, `unit`, `value`, `steps` and `warnings`."""
    _, loaded = load(study, settings)
    candidate = one_candidate(loaded, procedure)
    workings, exceptional = (
        advice.advise(loaded, candidate, last_tac),
        advice.exceptional_circumstances(loaded, candidate),
    )
    return [{**vars(one), "warnings": one.warnings + exceptional} for one in workings]
