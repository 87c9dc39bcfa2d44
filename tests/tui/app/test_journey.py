"""From a table of catches to the exported files, with real keys on the real engine."""

from pathlib import Path

import pytest

from driver import drive, write_catches
from helpers import read_csv
from seatrial_tui.steps import run as run_step

SNAPSHOTS = Path(__file__).parent / "snapshots"
STUDY = Path("seatrial-studies/my-stock")


async def journey(user, look):
    look("start")
    await user.press("n")
    for text in ("catches.csv", "0.2", "4"):
        await user.type(text)
        await user.press("down")
    look("new study")
    await user.press("enter")
    look("import report")
    await user.press("escape")
    look("reference set")
    await user.press("p")
    look("past catch")
    await user.press("f", "down", "enter", "down", "down")
    await user.type("low")
    look("a level")
    await user.press("enter")
    look("factors")

    await user.press("2", "a")
    look("catalogue")
    await user.pick("islope")
    await user.type("0.2, 0.4")
    look("a procedure")
    await user.press("enter")
    look("procedures")

    await user.press("3", "down", "space")
    look("robustness")
    await user.press("4", "enter")
    await user.pick("40")
    look("run")
    await user.run()
    look("ranking")
    for key, name in zip(
        "sobcf",
        ("statistics", "objectives", "tick tests", "certainty", "factors and realism"),
        strict=True,
    ):
        await user.press(key)
        look(name)
    await user.press("p")
    for name in (
        "worms",
        "overlay",
        "intervals",
        "by scenario",
        "trade-off",
        "Kobe",
        "quilt",
        "one replicate",
    ):
        look(name)
        await user.press("right")
    await user.press("k", "v")
    look("advice")
    await user.press("escape", "question_mark")
    look("help")
    await user.press("escape", "e")
    await user.until("Wrote four CSV files")


@pytest.mark.parametrize("size", [(80, 24), (140, 40)], ids=["80x24", "140x40"])
def test_from_a_new_study_to_the_exported_files(size, request, monkeypatch):
    """The snapshots guard the layout; the engine's tests vouch for the numbers."""
    monkeypatch.setattr(run_step, "allowed_cores", lambda: 2)
    write_catches()
    screens = []
    drive(
        lambda user: journey(user, lambda name: screens.append(f"=== {name}\n{user.screen}")),
        size=size,
    )

    ranking = read_csv(STUDY / "seatrial-exports" / "ranking.csv")
    assert {"islope-0.2", "islope-0.4"} < {row["procedure"] for row in ranking}
    assert f"Yield → {ranking[0]['procedure']}" in next(
        one for one in screens if "=== ranking" in one
    )
    scenarios = {
        row["scenario"]: row for row in read_csv(STUDY / "seatrial-exports" / "scenarios.csv")
    }
    assert float(scenarios["low"]["weight"]) < float(scenarios["high"]["weight"])
    assert not any("lower-capacity" in name for name in scenarios)

    snapshot = SNAPSHOTS / "{}x{}.txt".format(*size)
    if request.config.getoption("--update-snapshots"):
        snapshot.write_text("".join(screens), "utf-8")
    assert "".join(screens) == snapshot.read_text("utf-8")


def test_ascii_gives_only_ascii():
    write_catches()
    screens = []

    def look(user, name):
        strips = user.app.screen._compositor.render_strips()
        screens.append((name, "".join(strip.text for strip in strips)))

    drive(lambda user: journey(user, lambda name: look(user, name)), ascii_only=True)
    assert len(screens) > 25
    assert [name for name, text in screens if not text.isascii()] == []
