"""The names that the package offers, and the worked example that uses them."""

import re
from pathlib import Path

import pandas as pd
import pytest

import seatrial
from seatrial import api

DOCS = Path(__file__).parents[3] / "docs"


def test_every_name_loads_and_is_documented():
    page = (DOCS / "commands.md").read_text("utf-8")
    for name in seatrial.__all__:
        assert getattr(seatrial, name).__name__ == name
        assert re.search(rf"`(seatrial\.)?{name}\b", page), name
    assert [name for name in api.__all__ if not hasattr(api, name)] == []
    assert not hasattr(seatrial, "Stduy")


def test_the_worked_example_leads_from_a_table_to_advice():
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (DOCS / "python.md").read_text(), re.DOTALL):
        exec(block, names)
    best, advice = names["best"], names["advice"]
    assert pd.read_csv("agreed/results/ranking.csv")["procedure"][0] == best
    # The winner sets half of the TAC by the recent index, and half by the last catch.
    candidate = seatrial.Study.load("agreed").candidates_frame().set_index("procedure").loc[best]
    last = pd.read_csv("sablefish.csv").set_index("year")
    recent = advice.frame().set_index("step")["value"]["Recent index"]
    assert recent == pytest.approx(last["trap_cpue"].iloc[-3:].mean())
    expected = (candidate["rule.scale"] * recent + last["catch"][2006]) / 2
    assert (advice.year, advice.tac) == (2007, pytest.approx(expected))
