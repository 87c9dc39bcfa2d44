"""Commands that make and check studies."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from seatrial import api
from seatrial.api import InputError
from seatrial.api.progress import printable
from seatrial_tui.cli.options import Csv, Settings, StudyArgument, read_settings
from seatrial_tui.cli.output import paragraph, say, show


def new(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A new or empty folder; with --update, a study.")
    ],
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy a bundled example, such as sablefish.")
    ] = None,
    sources: Annotated[
        list[Path] | None,
        typer.Option("--from", metavar="PATH", help="Import a file or folder; may be repeated."),
    ] = None,
    natural_mortality: Annotated[
        float | None, typer.Option(help="Per year. Needed with a plain table.")
    ] = None,
    maturity_age: Annotated[
        float | None, typer.Option(help="Age at 50% maturity. Needed with a plain table.")
    ] = None,
    max_age: Annotated[int | None, typer.Option(help="Age of the plus group.")] = None,
    growth_rate: Annotated[float | None, typer.Option(help="Von Bertalanffy k, per year.")] = None,
    steepness: Annotated[float | None, typer.Option(help="Of the Beverton-Holt curve.")] = None,
    depletion: Annotated[
        tuple[float, float] | None,
        typer.Option(metavar="LOW HIGH", help="SSB now over unfished SSB."),
    ] = None,
    unit: Annotated[str | None, typer.Option(help="Unit of the catches, as a label.")] = None,
    catch: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="A table's column of catch; several are summed."),
    ] = None,
    index: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="A table's index of abundance; may be repeated."),
    ] = None,
    stock: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which stock, if the files hold several.")
    ] = None,
    update: Annotated[
        bool, typer.Option("--update", help="Bring newer files into the study in DIR.")
    ] = False,
) -> None:
    """Start a study from an example or from your own files, or update one."""
    facts = {
        "natural_mortality": natural_mortality,
        "maturity_age": maturity_age,
        "max_age": max_age,
        "growth_rate": growth_rate,
        "steepness": steepness,
        "depletion": depletion and list(depletion),
        "unit": unit,
        "catch": catch,
        "index": index,
        "stock": stock,
    }
    if update and (example is not None or not sources):
        raise InputError("--update needs the newer files, as --from PATH, and no --example.")
    if (example is None) == (not sources):
        raise InputError("give either --example NAME or --from PATH.")
    from seatrial.api import starting, updating

    known = starting.read_facts(facts)
    if example is not None:
        for warning in starting.copy_example(example, folder, known):
            say(warning)
    else:
        if sys.stderr.isatty():
            say("Reading the files and trying the draft; the first time, this also compiles...")
        bring = updating.update_study if update else starting.import_study
        print(printable(bring(sources or [], folder, known)))
    say(f"The study is in {folder}. Next: seatrial {folder}, or seatrial run {folder}")


def check(
    study: StudyArgument,
    csv: Csv = False,
    history: Annotated[
        bool, typer.Option("--history", help="Print the reference set's history as CSV.")
    ] = False,
    settings: Settings = None,
) -> None:
    """Validate and condition a study. Never runs its Python files."""
    checked = api.Study.load(study, settings=read_settings(settings)).check()
    if history or csv:
        print((checked.history() if history else checked.scenarios()).csv(), end="")
        for warning in checked.warnings():
            say(warning)
        return
    show(checked.table())
    print()
    for line in checked.remarks():
        paragraph(line)
