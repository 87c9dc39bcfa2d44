"""Commands that start, stop and read runs."""

import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seatrial import api
from seatrial.api import InputError, folders
from seatrial.api.progress import duration, printable
from seatrial_tui.cli.options import (
    Csv,
    Replicates,
    RunArgument,
    Seed,
    Settings,
    StudyArgument,
    read_settings,
)
from seatrial_tui.cli.output import paragraph, say, show
from seatrial_tui.paths import short_path

if TYPE_CHECKING:
    from seatrial.api.findings import Findings

_MOST_ROWS = 40


def run(
    study: StudyArgument,
    out: Annotated[
        Path | None,
        typer.Option(metavar="RUN", help="The run folder. Default: under seatrial-runs."),
    ] = None,
    replicates: Replicates = None,
    seed: Seed = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="GLOB", help="Only the candidates with such names.")
    ] = None,
    reference_only: Annotated[
        bool, typer.Option("--reference-only", help="Skip the robustness tests.")
    ] = False,
    settings: Settings = None,
    screen: Annotated[
        bool, typer.Option("--screen", help="Drop clear losers after a few replicates.")
    ] = False,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=1024, help="Processes. Default: the cores allowed."),
    ] = None,
    detach: Annotated[
        bool, typer.Option("--detach", help="Leave it running in the background.")
    ] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")
    ] = None,
) -> None:
    """Run or resume a study, then print the ranking."""
    loaded = api.Study.load(study, settings=read_settings(settings, replicates, seed, screen))
    plan = loaded.plan(
        out, only=only, reference_only=reference_only, jobs=jobs, scheduler=scheduler
    )
    folder = plan.folder
    for announcement in plan.announcements():
        say(announcement)
    if detach:
        for warning in plan.warnings():  # a run that is waited for has them with its ranking
            say(warning)
        plan.detach()
        print(folder)
        say(f"Running in the background. See `seatrial runs`, then `seatrial rank {folder}`.")
        return
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        plan.run(progress=True)
    except (KeyboardInterrupt, api.StoppedError):
        say(f"Stopped. What is done is kept in {folder}; the same command resumes.")
        sys.exit(130)
    findings = plan.findings()
    _print_ranking(findings)
    say(f"The run is in {folder}. Next: seatrial export {folder} --to DIR")
    if errors := findings.errors():
        raise InputError(
            "\n".join(["these candidates could not be run; the others are ranked.", *errors[:10]])
        )


def _print_ranking(findings: "Findings", certainty_too: bool = False) -> None:
    rows, count = findings.order[:_MOST_ROWS], len(findings.names)
    for line in (*findings.objective_lines(), findings.funnel_line()):
        paragraph(line)
    print()
    show(findings.ranking_display(rows))
    if len(rows) < count:
        paragraph(f"The first {len(rows)} of {count:,} are shown; `rank --csv` gives all.")
    for warning in findings.scenario_warnings():
        paragraph(warning)
    if certainty_too:
        if calls := findings.calls_display(rows):
            print()
            show(calls)
        print()
        show(findings.certainty_display(rows))
        print()
        for point in _tipping_points(findings):
            paragraph(point)


def _tipping_points(findings: "Findings") -> list[str]:
    return findings.tipping_sentences() or ["No single threshold or weight changes the winner."]


def open_findings(place: str, say_edits: bool = True) -> "Findings":
    run = api.Run(place)
    if (status := run.status()).state != "finished":
        say(f"The run is {status.state}, at {status.fraction:.0%}. {status.message}")
    findings = run.findings()
    for note in findings.edit_notes if say_edits else ():
        say(note)
    return findings


def rank(
    run: RunArgument,
    csv: Csv = False,
    certainty: Annotated[
        bool,
        typer.Option(
            "--certainty", help="Add each candidate's chances, and what would change the winner."
        ),
    ] = False,
) -> None:
    """Print a run's ranking."""
    findings = open_findings(run, say_edits=csv)  # the table has them among its notes
    if csv:
        print(findings.ranking_numbers().csv(), end="")
        # The chances are among the columns, but these are no rows of the table.
        for point in _tipping_points(findings) if certainty else []:
            say(point)
    else:
        _print_ranking(findings, certainty)


def export(
    run: RunArgument,
    to: Annotated[Path, typer.Option(metavar="DIR", help="Where the files go.")],
    replicate_statistics: Annotated[
        str | None,
        typer.Option(metavar="FORMAT", help="Add each replicate's statistics: csv or parquet."),
    ] = None,
    replicate_trajectories: Annotated[
        str | None,
        typer.Option(metavar="FORMAT", help="Add each replicate's trajectories: csv or parquet."),
    ] = None,
) -> None:
    """Write a run's four CSV files, and if asked each replicate's values."""
    exported = open_findings(run, say_edits=False).export(
        to, replicate_statistics, replicate_trajectories
    )
    for note in exported.notes:
        say(note)
    say(f"Wrote {', '.join(exported.files[:-1])} and {exported.files[-1]} in {to}")


def report(
    run: RunArgument, to: Annotated[Path, typer.Option(metavar="FILE", help="The HTML file.")]
) -> None:
    """Write a run's report as one HTML file."""
    open_findings(run).write_report(to)
    say(f"Wrote {to}")


def runs() -> None:
    """List your runs, the latest first."""
    known = folders.known_runs()
    for folder in known:
        status = folders.read_status(folder)
        line = f"{status.state:<13}{status.fraction:>4.0%}  {short_path(folder)}"
        if status.active and status.seconds_left is not None:
            line += f"  {duration(status.seconds_left)} left"
        elif status.state == "failed":
            line += f"  {status.message}"
        print(printable(line))
    if not known:
        say("There are no runs yet. Try: seatrial run sablefish")


def stop(run: RunArgument) -> None:
    """Stop a run. Running it again resumes."""
    folder = folders.stoppable_folder(run)
    stopped = folders.stop(folder)
    say("Stopped. What is done is kept." if stopped else f"No run is going on in {folder}.")
