"""Commands that start, stop and read runs."""

import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seatrial.errors import InputError
from seatrial_tui.cli.options import (
    Csv,
    Replicates,
    RunArgument,
    Seed,
    Settings,
    StudyArgument,
    read_settings,
)
from seatrial_tui.cli.output import Progress, paragraph, say, show

if TYPE_CHECKING:
    from seatrial.analysis.ranking import Ranking
    from seatrial.analysis.results import Results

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
    from seatrial.analysis.results import Results
    from seatrial.api import launch
    from seatrial.api.requests import idle_run_options, prepare
    from seatrial.runs.execution import StoppedError

    changes = read_settings(settings, replicates, seed, screen)
    manifest, folder = prepare(study, out, changes, only or [], reference_only)
    for warning in idle_run_options(manifest, jobs, scheduler):
        say(warning)
    if manifest.study.code:
        say(f"This runs the study's Python code: {', '.join(manifest.study.code)}")
    if launch.holds_foreign_run(folder):
        say(f"{folder} holds another engine's run. None of it is used: all is computed anew.")
    if detach:
        for warning in manifest.warnings:  # a run that is waited for has them with its ranking
            say(warning)
        launch.run_detached(manifest, folder, jobs, scheduler)
        print(folder)
        say(f"Running in the background. See `seatrial runs`, then `seatrial rank {folder}`.")
        return
    progress = Progress()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        launch.run_here(manifest, folder, jobs, scheduler, progress)
    except (KeyboardInterrupt, StoppedError):
        progress.clear()
        say(f"Stopped. What is done is kept in {folder}; the same command resumes.")
        sys.exit(130)
    progress.clear()
    results = Results(folder, manifest)
    _print_ranking(results)
    say(f"The run is in {folder}. Next: seatrial export {folder} --to DIR")
    if errors := [
        f"{name}: {reason}"
        for name, (kind, reason) in results.absences().items()
        if kind == "error"
    ]:
        raise InputError(
            "\n".join(["these candidates could not be run; the others are ranked.", *errors[:10]])
        )


def _print_ranking(results: "Results", certainty_too: bool = False) -> None:
    from seatrial.analysis.certainty import assess
    from seatrial.analysis.ranking import rank
    from seatrial.analysis.robustness import tick_tests
    from seatrial.reporting import displays, wording

    ranking = rank(results)
    certainty, rows = assess(ranking), ranking.order[:_MOST_ROWS].tolist()
    for objective in ranking.objectives:
        paragraph(f"{objective.name}: {wording.describe(objective)}")
    paragraph(displays.funnel_line(ranking))
    print()
    show(displays.ranking_display(ranking, certainty, tick_tests(results, ranking), rows))
    paragraph(displays.RANKING_KEY)
    if len(rows) < len(ranking.names):
        paragraph(
            f"The first {len(rows)} of {len(ranking.names):,} are shown; `rank --csv` gives all."
        )
    for warning in results.scenario_warnings():
        paragraph(warning)
    if certainty_too:
        if results.has_perceived_ssb:
            print()
            show(displays.calls_display(results, rows))
        print()
        show(displays.certainty_display(ranking, certainty, rows))
        print()
        for point in _tipping_points(ranking):
            paragraph(point)


def _tipping_points(ranking: "Ranking") -> list[str]:
    from seatrial.analysis.sensitivity import tipping_points

    return [*map(str, tipping_points(ranking))] or [
        "No single threshold or weight changes the winner."
    ]


def open_results(place: str) -> "Results":
    from seatrial.analysis.results import Results
    from seatrial.api.requests import find_run
    from seatrial.runs.folder import read_status

    results = Results(find_run(place))
    if (status := read_status(results.folder)).state != "finished":
        say(f"The run is {status.state}, at {status.fraction:.0%}. {status.message}")
    elif results.unreadable:
        raise InputError(
            f"{min(results.unreadable)}: is damaged. "
            "Run the study again, and only this part is computed anew."
        )
    return results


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
    from seatrial.analysis import ranking
    from seatrial.reporting import exports

    results = open_results(run)
    if csv:
        print(exports.whole_ranking(results).csv(), end="")
        # The chances are among the columns, but these are no rows of the table.
        for point in _tipping_points(ranking.rank(results)) if certainty else []:
            say(point)
    else:
        _print_ranking(results, certainty)


def export(
    run: RunArgument, to: Annotated[Path, typer.Option(metavar="DIR", help="Where the files go.")]
) -> None:
    """Write a run's four CSV files."""
    from seatrial.reporting import exports

    for note in exports.export(open_results(run), to):
        say(note)
    say(f"Wrote scenarios.csv, performance.csv, ranking.csv and trajectories.csv in {to}")


def report(
    run: RunArgument, to: Annotated[Path, typer.Option(metavar="FILE", help="The HTML file.")]
) -> None:
    """Write a run's report as one HTML file."""
    from seatrial.reporting import report as reporting
    from seatrial.study.files import write_text

    write_text(to, reporting.report(open_results(run)))
    say(f"Wrote {to}")


def runs() -> None:
    """List your runs, the latest first."""
    from seatrial.api import recent
    from seatrial.runs.folder import MANIFEST, read_status
    from seatrial_tui.text import duration, printable, short_path

    nearby = [path.parent.resolve() for path in Path().glob(f"seatrial-runs/*/{MANIFEST}")]
    folders = [
        folder
        for folder in dict.fromkeys([*recent.recall(recent.RUNS), *nearby])
        if (folder / MANIFEST).exists()
    ]
    for folder in folders:
        status = read_status(folder)
        left = (
            f"  {duration(status.seconds_left)} left"
            if status.active and status.seconds_left is not None
            else ""
        )
        print(
            printable(
                f"{status.state:<13}{status.fraction:>4.0%}  "
                f"{short_path(folder)}{left}{f'  {status.message}' * (status.state == 'failed')}"
            )
        )
    if not folders:
        say("There are no runs yet. Try: seatrial run sablefish")


def stop(run: RunArgument) -> None:
    """Stop a run. Running it again resumes."""
    from seatrial.runs import folder as folders
    from seatrial.study.loading import default_run_folder, find_study

    folder = Path(run)
    with suppress(InputError):
        folder = folder if (folder / folders.LOCK).exists() else default_run_folder(find_study(run))
    if not folders.is_locked(folder):
        folders.read_manifest(folder)
    say(
        "Stopped. What is done is kept."
        if folders.stop(folder)
        else f"No run is going on in {folder}."
    )
