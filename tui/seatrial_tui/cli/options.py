"""Arguments and options that several commands share."""

from typing import Annotated, Any

import typer

from seatrial.api import InputError, located
from seatrial.api.folders import parse_value
from seatrial_tui.cli.output import say

StudyArgument = Annotated[
    str, typer.Argument(metavar="STUDY", help="A study file, its folder, or an example's name.")
]
RunArgument = Annotated[
    str, typer.Argument(metavar="RUN", help="A run folder, or a study for its usual run folder.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Replace a setting: a dotted key and a TOML value."
    ),
]
Replicates = Annotated[
    int | None, typer.Option(metavar="N", help="Replace the study's number of replicates.")
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Replace the study's random seed.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
Years = Annotated[
    str | None, typer.Option(metavar="FIRST-LAST", help="Projection years. Default: all.")
]
Procedures = Annotated[
    list[str] | None,
    typer.Option("--procedure", metavar="NAME", help="A candidate; may be repeated."),
]


def read_settings(
    pairs: list[str] | None,
    replicates: int | None = None,
    seed: int | None = None,
    screen: bool = False,
) -> dict[str, Any]:
    settings: dict[str, Any] = {}

    def put(key: str, value: Any, flag: str) -> None:
        for earlier in [one for one in settings if f"{one}.".startswith(f"{key}.")]:
            if settings.pop(earlier) != value or earlier != key:
                say(f"--set {earlier} has no effect: {flag} overrides it. Give only one of them.")
        settings[key] = value

    for pair in pairs or []:
        key, equals, text = pair.partition("=")
        with located(f"--set {key}"):
            if not equals or not key.strip():
                raise InputError("write KEY=VALUE, such as simulation.years=20.")
            put(key.strip(), parse_value(text), "a later --set")
    for key, value in (("replicates", replicates), ("seed", seed), ("screen", screen or None)):
        if value is not None:
            put(f"simulation.{key}", value, f"--{key}")
    return settings


def read_years(text: str | None) -> list[int] | None:
    if text is None:
        return None
    first, _, last = text.partition("-")
    if not (first.isdecimal() and (last or first).isdecimal()):
        raise InputError(f"--years: write a span such as 21-40, not '{text}'.")
    return [int(first), int(last or first)]
