import re
from pathlib import Path

import pytest

import seatrial
from helpers import command, write_study

CODE = """\
import numpy as np

def scaled(data, scale):
    return 0.5 * data.last_tac + 0.5 * scale * data.indices["survey"].values[-3:].mean(axis=0)

class Remembering:
    def __init__(self, scale):
        self.scale, self.last = scale, None

    def advise(self, data):
        last = data.last_tac if self.last is None else self.last
        self.last = 0.5 * last + 0.5 * self.scale * data.indices["survey"].values[-3:].mean(axis=0)
        return self.last

def raising(data):
    if data.year == 2019:
        return 1 / 0
    return data.last_tac

def not_a_number(data):
    return data.last_tac * np.nan

def one_number(data):
    return data.last_tac.mean()

def writing(data):
    data.indices["survey"].values[-1] = 0
"""


def own(function, **rest):
    return {"rule": {"type": "python", "file": "mine.py", "function": function, **rest}}


def test_functions_and_classes_give_what_the_built_in_rule_gives():
    grid = {"parameters": {"scale": [0.1, 0.15]}}
    procedures = {
        f"{function}{single}": own(function, per_replicate=single, **grid)
        for function in ("scaled", "Remembering")
        for single in (False, True)
    }
    procedures["built-in"] = {"rule": {"type": "index-scaled", "scale": [0.1, 0.15]}}
    catches = {
        row["procedure"]: row["Catch"]
        for row in seatrial.run(
            write_study({"procedures": procedures}, mine_py=CODE), jobs=1
        ).ranking()
    }
    assert len(catches) == 10
    for name, catch in catches.items():
        assert catch == pytest.approx(catches[f"built-in-{name.rpartition('-')[2]}"], rel=1e-6)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        ("raising", "mine.py, line 17, year 2019: ZeroDivisionError"),
        ("not_a_number", "mine.py, line 21, year 2016: not_a_number returned NaN"),
        ("one_number", "mine.py, line 24, year 2016: one_number returned the shape ()"),
        ("writing", "mine.py, line 27, year 2016: ValueError: assignment destination is read-only"),
        ("absent", "mine.py, year 2016: NameError: the file has no function or class 'absent'"),
    ],
)
def test_an_error_names_its_place_and_spares_the_others(function, message):
    good, bad = seatrial.run(
        write_study({"procedures.bad": own(function)}, mine_py=CODE), jobs=1
    ).ranking()
    assert (good["procedure"], good["rank"], bad["status"]) == ("mp", 1, "error")
    assert bad["note"].startswith(message)


def test_only_a_run_runs_the_code():
    write_study({"procedures.own": own("advise")}, mine_py="open('ran', 'w')\ndef advise(:\n")
    Path("study/mine.py").write_text("open('ran', 'w').close()\nraise SystemExit(3)\n")
    assert "will run its Python code: mine.py" in command("check", "study").stdout
    assert not Path("ran").exists()
    done = command("run", "study", status=2)
    assert "mine.py, line 2, year 2016: SystemExit" in done.stderr
    assert re.search(r"1 +mp", done.stdout)
    Path("ran").unlink()
    command("export", "study", "--to", "out")
    assert not Path("ran").exists()
