"""Commands that lead from a ranking to a decision."""

from typing import Annotated, Any

import typer

from seatrial.errors import InputError
from seatrial_tui.cli.options import (
    Procedures,
    Replicates,
    RunArgument,
    Seed,
    Settings,
    StudyArgument,
    Years,
    read_settings,
    read_years,
)
from seatrial_tui.cli.output import say, show
from seatrial_tui.cli.running import open_results


def _read_parameter(text: str) -> tuple[str, tuple[float, float] | None]:
    key, equals, span = text.partition("=")
    try:
        low, high = map(float, span.split(":")) if equals else (0.0, 0.0)
    except ValueError:
        raise InputError(
            f"--parameter: write KEY or KEY=LOW:HIGH, such as rule.scale=100:300, not '{text}'."
        ) from None
    return key, (low, high) if equals else None


def tune(
    study: StudyArgument,
    procedures: Procedures = None,
    objective: Annotated[
        str | None, typer.Option(metavar="NAME", help="Tune to this objective of the study.")
    ] = None,
    statistic: Annotated[
        str | None, typer.Option(metavar="NAME", help="Or to this statistic's mean.")
    ] = None,
    years: Years = None,
    quantile: Annotated[
        float | None, typer.Option(help="Use this quantile of the statistic, not its mean.")
    ] = None,
    scenarios: Annotated[
        list[str] | None, typer.Option("--scenario", metavar="NAME", help="Only in this scenario.")
    ] = None,
    target: Annotated[
        float | None, typer.Option(help="The value to reach. Default: the objective's threshold.")
    ] = None,
    match: Annotated[
        str | None, typer.Option(metavar="NAME", help="Or reach this candidate's value.")
    ] = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option("--parameter", metavar="KEY[=LOW:HIGH]", help="Default: the rule's main one."),
    ] = None,
    save: Annotated[
        bool, typer.Option("--save", help="Add the tuned candidates to the study.")
    ] = False,
    replicates: Replicates = None,
    seed: Seed = None,
    settings: Settings = None,
) -> None:
    """Tune candidates to a target, or search for the best.

    With --objective or --statistic, one parameter of each candidate is solved to meet the target.
    With neither, the parameters are searched for the best last objective that meets the others.
    """
    from seatrial.analysis.tuning import tuned_display
    from seatrial.api import requests
    from seatrial.runs.review.checks import review
    from seatrial.study.document import Document

    if (
        (objective and statistic)
        or (match and target is not None)
        or (not statistic and (years or scenarios or quantile is not None))
    ):
        raise InputError(
            "give --objective, or --statistic with its --years, --quantile and --scenario; "
            "and --target or --match."
        )
    described: dict[str, Any] = {
        "statistic": statistic,
        "years": read_years(years),
        "scenarios": scenarios or [],
    }
    described |= {} if quantile is None else {"summary": "quantile", "quantile": quantile}
    spans = dict(map(_read_parameter, parameters or []))
    if len(spans) < len(parameters or []):
        raise InputError("--parameter: a key is given twice. Give each one range.")
    changes = read_settings(settings, replicates, seed)
    path, loaded = requests.load(study, changes)
    document = Document(path)
    if save:
        document.require_writable()
    for warning in (*review(loaded), *requests.unread_changes("tune", changes)):
        say(warning)
    say("Tuning...")
    found = requests.tune_candidates(
        loaded,
        procedures or [],
        described if statistic else objective,
        match or target,
        spans,
    )
    show(tuned_display(found))
    if save and (entries := requests.tuned_entries(found, list(loaded.file.procedures))):
        document.edit(entries)
        say(f"Saved {', '.join(path[-1] for path in entries)} in {path}")
    elif save:
        say("Nothing was saved, since no candidate reached its aim.")


def triage(
    study: StudyArgument,
    procedures: Procedures = None,
    catch: Annotated[
        float | None,
        typer.Option(min=0, help="The constant catch. Default: 70% of the lowest MSY."),
    ] = None,
    save: Annotated[
        bool, typer.Option("--save", help="Leave only the telling tests switched on.")
    ] = False,
    replicates: Replicates = None,
    settings: Settings = None,
) -> None:
    """Find the telling robustness tests, and suspect candidates."""
    from seatrial.analysis import triage as triaging
    from seatrial.api.requests import idle_catch, idle_in_triage, load, unread_changes
    from seatrial.procedures.candidates import matching, study_candidates
    from seatrial.runs.review.checks import review
    from seatrial.study.document import Document

    changes = read_settings(settings, replicates)
    path, loaded = load(study, changes)
    document, candidates = Document(path), matching(study_candidates(loaded), procedures or [])
    if save:
        document.require_writable()
    for warning in (
        *review(loaded),
        *unread_changes("triage", changes),
        *idle_catch(loaded, catch),
        *idle_in_triage(loaded, procedures or []),
    ):
        say(warning)
    level, departures = triaging.triage(loaded, catch)
    show(triaging.triage_display(level, departures, loaded.file.unit))
    if save:
        document.edit(triaging.keeping_the_telling(departures))
        off = sum(not one.telling for one in departures)
        say(f"Switched off {off} tests in {path}; the other {len(departures) - off} are on.")
    print()
    show(triaging.suspects_display(triaging.suspects(loaded, candidates)))


def factors(
    run: RunArgument,
    statistic: Annotated[
        str, typer.Option(metavar="NAME", help="The statistic to analyse.")
    ] = "catch",
    years: Years = None,
    procedures: Procedures = None,
) -> None:
    """Show which uncertainty matters, and if the data are too kind.

    Gives main effects and an analysis of variance for the best candidate, or for those named.
    """
    from seatrial.analysis import factors as analysis
    from seatrial.api.requests import chosen_names, factor_measure
    from seatrial.reporting import advice as advice_tables

    results = open_results(run)
    names = chosen_names(results, procedures or [])
    measure = factor_measure(results, statistic, read_years(years))
    show(advice_tables.realism_sheet(results, names[0]))
    print()
    show(
        analysis.factors_display(analysis.factor_analysis(results, measure, names), measure, names)
    )


def advise(
    study: StudyArgument,
    procedure: Annotated[str, typer.Option(metavar="NAME", help="The candidate to apply.")],
    last_tac: Annotated[
        float | None,
        typer.Option(min=0, help="The TAC now in force, if not the procedure's own advice."),
    ] = None,
    settings: Settings = None,
) -> None:
    """Apply a procedure to the real data: next year's TAC."""
    from seatrial.analysis import advice
    from seatrial.api.requests import load, one_candidate, unread_changes, workings_for
    from seatrial.reporting import advice as advice_tables

    changes = read_settings(settings)
    _, loaded = load(study, changes)
    candidate = one_candidate(loaded, procedure)
    for warning in unread_changes("advise", changes):
        say(warning)
    show(
        advice_tables.advice_display(
            loaded,
            candidate,
            workings_for(loaded, candidate, last_tac),
            advice.exceptional_circumstances(loaded, candidate),
        )
    )
