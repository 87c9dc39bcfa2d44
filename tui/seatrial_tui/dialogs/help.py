"""Help for the screen in view, and the glossary."""

from collections.abc import Iterable
from typing import Any

from rich.console import Group
from rich.table import Column, Table
from rich.text import Text
from textual.screen import Screen

from seatrial_tui.dialogs.dialog import Page

_GLOSSARY = {
    "AAV": "Average annual variation: how much the catch changes from year to year.",
    "Candidate": "One management procedure with one setting of its parameters.",
    "Conditioning": "Making an operating model agree with the stock's past data.",
    "Depletion": "Spawning biomass as a share of its unfished level. Higher is healthier.",
    "Estimator": "The part of a procedure that turns data into a view of the stock.",
    "F": "Fishing mortality. FMSY gives the maximum sustainable yield.",
    "Factor": "One uncertainty, with a level for each hypothesis. Factors cross into scenarios.",
    "Failed fit": "A decision without a converged fit or usable data. The last advice then stands.",
    "Grid": "Several candidates from one procedure, by giving a list or a range.",
    "Kobe status": "Whether SSB is above SSBMSY, and F below FMSY.",
    "Limit": "The SSB to stay above (Blim, or an MBAL). By default 20% of unfished.",
    "Monte Carlo error": "The part of a figure that is due to having only so many replicates.",
    "MSY": "Maximum sustainable yield.",
    "Objective": "A threshold that candidates must meet, or the measure that ranks them.",
    "Operating model": "A simulated stock and fishery that stands in for the truth.",
    "Pareto set": "Candidates that no other beats on one objective without losing on another.",
    "Procedure": "Data, an estimator, a rule and limits that together give a TAC.",
    "Reference set": "The most plausible scenarios, weighted, on which candidates are ranked.",
    "Replicate": "One random future. All candidates meet the same ones.",
    "Robustness test": "A less likely scenario that a candidate should survive, too.",
    "Short": "The share of years in which the TAC could not be caught.",
    "SSB": "Spawning stock biomass. SSB0 is its unfished level.",
    "Steepness": (
        "The share of unfished recruitment left at 20% of SSB0. Higher is more productive."
    ),
    "TAC": "Total allowable catch.",
    "Tuning": "Adjusting a parameter to meet a target, to compare candidates at equal risk.",
    "Yardstick": "Zero catch, constant catch or perfect information: shown, but never ranked.",
}


def _section(heading: str, rows: Iterable[tuple[str, str]]) -> Group:
    table = Table.grid(Column(style="bold", justify="right"), Column(), padding=(0, 2))
    for term, meaning in rows:
        table.add_row(Text(term), Text(meaning))
    return Group(Text(heading, "bold underline"), table, Text())


def help_page(screen: Screen[Any]) -> Page:
    keys = [
        (binding.key_display or key, binding.tooltip)
        for key, (_, binding, enabled, _) in screen.active_bindings.items()
        if enabled and binding.tooltip
    ]
    keys += [(":", "Search all commands"), ("↑↓←→", "Move in a table; ▸ marks more columns")]
    return Page("Help", Group(_section("Keys here", keys), _section("Glossary", _GLOSSARY.items())))
