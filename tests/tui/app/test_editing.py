"""What the app does to the study file, and to results that no longer match it."""

from pathlib import Path

from driver import drive
from helpers import read_csv, rule, write_study
from seatrial.study.loading import find_study

OBJECTIVES = [
    {"name": "Safe", "statistic": "final_depletion", "at_least": 0.3},
    {"name": "Yield", "statistic": "catch", "goal": "maximise"},
]
GRID = rule("index-scaled", scale=[0.05, 0.15, 0.5]) | {"objectives": OBJECTIVES}
FILE = Path("study/study.toml")


def test_an_example_is_copied_never_changed():
    example = find_study("celtic-cod")
    before = example.read_bytes()

    async def script(user):
        await user.press("2", "space")
        assert "You now work on a copy" in user.words

    drive(script, example)
    assert example.read_bytes() == before
    assert "enabled = false" in Path("seatrial-studies/celtic-cod/study.toml").read_text()


def test_edits_keep_comments_and_can_be_undone():
    write_study(GRID)
    FILE.write_text(original := "# my note\n" + FILE.read_text())

    async def script(user):
        await user.press("3", "space")
        assert (changed := FILE.read_text()).startswith("# my note")
        assert "failed-recruitment" in changed
        await user.press("u")
        assert FILE.read_text() == original
        await user.press("U")
        assert FILE.read_text() == changed

    drive(script, FILE)


def test_a_file_changed_outside_is_not_overwritten():
    write_study(GRID)

    async def script(user):
        await user.press("4", "enter")
        await user.type("77")
        FILE.write_text(outside := FILE.read_text().replace("years = 10", "years = 12"))
        await user.pilot.press("enter")
        await user.rest()
        assert FILE.read_text() == outside
        assert "Projection years 12" in user.words

    drive(script, FILE)


def test_a_bad_value_is_explained_as_it_is_typed_and_not_saved():
    before = (write_study(GRID) / "study.toml").read_text()

    async def script(user):
        await user.press("2", "enter")
        await user.type("-3")
        assert "greater than" in user.words or "at least" in user.words
        assert "rule.scale" not in user.words
        await user.press("enter")
        assert "Procedure mp" in user.words

    drive(script, FILE)
    assert FILE.read_text() == before


def test_a_rule_that_the_data_do_not_allow_says_why_and_cannot_be_picked():
    write_study(GRID)

    async def script(user):
        await user.press("2", "a")
        await user.pick("ltarget")
        assert "Which rule?" in user.words
        assert "this stock lacks" in user.words

    drive(script, FILE)


def test_results_go_stale_with_the_model_but_not_with_the_objectives():
    write_study(GRID)

    async def script(user):
        await user.run()
        assert "Safe → 2 ─ Yield → mp-0.15" in user.words
        await user.press("o", "enter")
        await user.pick("95%")
        assert "STALE" not in user.words
        assert "Safe → 0" in user.words
        assert "mp-0.05" in user.words.partition("earest")[2]
        await user.press("space")
        assert "Yield → mp-0.5" in user.words
        await user.press("1", "s")
        await user.pick("steepness")
        await user.pick("0.6")
        await user.press("5")
        assert "STALE" in user.words
        await user.run()
        assert "STALE" not in user.words

    drive(script, FILE)


def test_sorting_searching_writing_and_copying_the_table_in_view():
    write_study(GRID)

    async def script(user):
        await user.run()
        await user.press("z", "Z", "slash")
        await user.pick("*.?5")
        await user.press("w", "y")
        rows = read_csv("study/seatrial-exports/view-ranks.csv")
        assert [row["procedure"] for row in rows] == ["mp-0.15", "mp-0.05"]
        assert user.app.clipboard.count("mp-") == 2

    drive(script, FILE)


def test_a_tuned_candidate_is_saved_and_can_be_run():
    write_study(GRID)

    async def script(user):
        await user.press("2", "t", "enter")
        assert "on fresh ones" in user.words
        await user.press("y")
        await user.run()
        assert "4 candidates" in user.words

    drive(script, FILE)
    assert "tuned" in FILE.read_text()


def test_names_stay_plain_text():
    names = ["[bold red]x[slash]", "[@click=app.quit]y", "<b>z", "=1+1"]
    procedures = {
        name: {"rule": {"type": "index-scaled", "scale": 0.1 + at / 100}}
        for at, name in enumerate(names)
    }
    write_study(
        {
            "procedures": procedures,
            "title": names[0],
            "objectives": [OBJECTIVES[1] | {"name": "[i]Yield"}],
        }
    )

    async def script(user):
        await user.press("2", "enter")
        assert f"Procedure {names[0]}" in user.words
        await user.press("escape")
        await user.run()
        for key in "ksobc":
            await user.press(key)
            assert [name for name in names if name not in user.words] == []
        assert "[i]Yield" in user.words

    drive(script, FILE, size=(140, 40))


def test_foreign_code_runs_only_with_consent():
    code = "open('ran', 'w').close()\ndef advise(data):\n    return data.last_tac\n"
    write_study(rule("python", file="mp.py"), mp_py=code)

    async def script(user):
        await user.press("2", "r")
        assert "runs Python code" in user.words
        await user.press("n")
        await user.rest()
        assert not Path("ran").exists()
        await user.press("r", "y")
        await user.until("The run has finished.")
        assert Path("ran").exists()

    drive(script, FILE)


def test_a_broken_study_is_explained_and_opens_once_mended():
    text = (write_study(GRID) / "study.toml").read_text()
    FILE.write_text(text.replace("steepness", "stepness"))

    async def script(user):
        assert "Did you mean 'steepness'?" in user.words
        FILE.write_text(text)
        await user.press("r")
        await user.until("SSB0")

    drive(script, FILE)
