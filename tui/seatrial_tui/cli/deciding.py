"""Commands that lead from a ranking to a decision."""

from typing import Annotated, Any

import typer

from seatrial import api
from seatrial.api import InputError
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
from seatrial_tui.cli.running import open_findings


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
    from seatrial.api.notices import unread_changes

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
    loaded = api.Study.load(study, settings=changes)
    document = loaded.document()
    if save:
        document.require_writable()
    for warning in (*loaded.setting_warnings(), *unread_changes("tune", changes)):
        say(warning)
    say("Tuning...")
    tuning = loaded.tune(
        procedures or [],
        objective=described if statistic else objective,
        target=match or target,
        parameters=spans,
    )
    show(tuning.table())
    if save and (entries := tuning.edits):
        document.edit(entries)
        say(f"Saved {', '.join(path[-1] for path in entries)} in {loaded.path}")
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
    from seatrial.api.notices import unread_changes

    changes = read_settings(settings, replicates)
    loaded = api.Study.load(study, settings=changes)
    document, idle = loaded.document(), loaded.idle_triage_options(catch, procedures or [])
    if save:
        document.require_writable()
    for warning in (*loaded.setting_warnings(), *unread_changes("triage", changes), *idle):
        say(warning)
    tests = loaded.triage_tests(catch)
    show(tests.table())
    if save:
        document.edit(tests.edits)
        on = sum(one.telling for one in tests.departures)
        off = len(tests.departures) - on
        say(f"Switched off {off} tests in {loaded.path}; the other {on} are on.")
    print()
    show(loaded.triage_procedures(procedures or []).table())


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
    findings = open_findings(run)
    names = findings.chosen(procedures or [])
    measure = findings.measure(statistic, read_years(years))
    show(findings.realism_display(names[0]))
    print()
    show(findings.factors_display(measure, names))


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
    from seatrial.api.notices import unread_changes

    changes = read_settings(settings)
    loaded = api.Study.load(study, settings=changes)
    for warning in unread_changes("advise", changes):
        say(warning)
    show(loaded.advise(procedure, last_tac=last_tac).table())
