"""The list of commands."""

from typing import Annotated

import typer

from seatrial.api import VERSION
from seatrial_tui.cli import deciding, running, studies

commands = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@commands.callback(invoke_without_command=True)
def _about(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Management strategy evaluation for fisheries.

    `seatrial [STUDY] [--ascii]` opens the app. STUDY is a study file, a folder that holds a
    study.toml, or an example's name, such as sablefish.
    """
    if version:
        print(VERSION)
        raise typer.Exit


for _command in (
    *(
        studies.new,
        studies.check,
        running.run,
        running.runs,
        running.stop,
        running.rank,
        running.export,
        running.report,
    ),
    *(deciding.tune, deciding.triage, deciding.factors, deciding.advise),
):
    commands.command()(_command)
