"""Commands that make and check studies."""

from pathlib import Path
from typing import Annotated

import typer

from seatrial.errors import InputError
from seatrial_tui.cli.options import Csv, Settings, StudyArgument, read_settings
from seatrial_tui.cli.output import paragraph, say, show
from seatrial_tui.text import printable


def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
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
) -> None:
    """Start a study from an example or from your own files."""
    given = {
        "natural_mortality": natural_mortality,
        "maturity_age": maturity_age,
        "max_age": max_age,
        "growth_rate": growth_rate,
    }
    facts = {
        **given,
        "steepness": steepness,
        "depletion": depletion and list(depletion),
        "unit": unit,
    }
    if (example is None) == (not sources):
        raise InputError("give either --example NAME or --from PATH.")
    from seatrial.readers.draft import Facts
    from seatrial.study.parameters import validate

    known = validate(Facts, facts)
    if example is not None:
        from seatrial.study.loading import copy_example

        known.set_aside(" ".join(facts), "an example is copied as it is")
        for warning in known.unused:
            say(warning)
        copy_example(example, folder)
    else:
        from seatrial.readers.importing import import_study

        print(printable(import_study(sources or [], folder, known)))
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
    from seatrial.api.requests import load
    from seatrial.conditioning.summary import grouped_warnings, span_warnings, summarise
    from seatrial.procedures.candidates import study_candidates
    from seatrial.reporting import displays, exports
    from seatrial.runs.manifest import plan_manifest
    from seatrial.runs.review.checks import review

    _, loaded = load(study, read_settings(settings))
    cautions = review(loaded)
    if candidates := study_candidates(loaded):
        plan_manifest(loaded)
    summaries = {one.name: summarise(loaded, one) for one in loaded.scenarios}
    reference = [one for one in loaded.scenarios if not one.test]
    sheet = displays.scenarios_display(reference, summaries, loaded.file.unit)
    warnings = cautions + grouped_warnings(summaries)
    if history or csv:
        own = {one.name: summaries[one.name] for one in reference}
        print(
            (
                exports.history_sheet(own)
                if history
                else exports.scenarios_sheet(loaded.scenarios, summaries)
            ).csv(),
            end="",
        )
        for warning in warnings:
            say(warning)
        return
    show(type(sheet)(sheet.header, sheet.rows))
    print()
    fits = [
        f"{one.name}: {sentence}"
        for one in reference
        if (sentence := displays.fit_sentence(summaries[one.name]))
    ]
    tests = len({one.test for one in loaded.scenarios if one.test})
    code = [f"Running this study will run its Python code: {', '.join(loaded.code)}."] * bool(
        loaded.code
    )
    for line in (*fits, *warnings, *span_warnings(loaded), *code):
        paragraph(line)
    paragraph(
        "The study is valid: "
        f"{len(reference)} scenarios, {tests} robustness tests, {len(candidates):,} candidates."
    )
