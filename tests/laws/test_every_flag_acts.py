"""Law 7, flag by flag. The flags come from the commands: a new one fails until it is listed."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

import stock_files
from helpers import table, write_study
from seatrial_tui.cli.commands import commands

YEARS = range(2001, 2016)
STUDY = {
    "simulation": {"replicates": 8, "years": 6},
    "indices.survey.history": {"file": "index.csv", "column": "value"},
    "procedures.mp.rule": {"type": "index-scaled", "scale": 0.5, "smoothing": 0.3},
    "procedures.low.rule": {"type": "index-scaled", "scale": 0.2, "smoothing": 0.0},
    "procedures.none.rule": {"type": "zero-catch"},
    "reference.m": {"usual": {}, "high": {"scale": {"stock.natural_mortality": 1.3}}},
    "robustness.lax": {"set": {"implementation.bias": 1.4}, "from_year": 2},
    "robustness.slight": {"set": {"implementation.bias": 1.001}, "from_year": 2},
    "objectives": [
        {"name": "Stock", "statistic": "depletion", "at_least": 0.3},
        {"name": "Yield", "statistic": "catch", "goal": "maximise"},
    ],
}
NEW = "new made --from catches.csv --natural-mortality 0.3 --maturity-age 3 --depletion 0.4 0.4"
RUN = "run study --jobs 1"
TUNE = "tune study --procedure mp --statistic depletion --target 0.35"
SET = "--set stock.recruitment.steepness=0.5"

# A command line, and what is added to it. Of a flag that is given twice, the last counts.
ACTING = [
    ("new made --example sablefish", "--example celtic-cod"),
    ("new made --from run", "--from other"),
    ("new made --from run --from other", "--stock other"),
    *((NEW.replace("catches", "wide"), added) for added in ("--catch line", "--index reef")),
    *((NEW, added) for added in ("--natural-mortality 0.2", "--maturity-age 4", "--max-age 9")),
    *((NEW, added) for added in ("--growth-rate 0.5", "--steepness 0.5", "--depletion 0.3 0.3")),
    *(("check study", added) for added in ("--csv", "--history", SET)),
    *((RUN, added) for added in ("--replicates 5", "--seed 9", "--only mp", SET)),
    (RUN, "--reference-only"),
    (f"{RUN} --replicates 400 --set procedures.mp.rule.scale=[0.1,0.3,0.5,3,9]", "--screen"),
    *(("rank done", added) for added in ("--csv", "--certainty")),
    ("export done --to made", "--replicate-statistics csv"),
    ("export done --to made", "--replicate-trajectories csv"),
    *((TUNE, added) for added in ("--procedure low", "--statistic final_depletion", "--years 4-6")),
    *((TUNE, added) for added in ("--quantile 0.2", "--scenario high", "--target 0.4", "--save")),
    *((TUNE, added) for added in ("--parameter rule.smoothing=0:0.9", "--replicates 5", SET)),
    (TUNE, "--seed 9"),
    ("tune study --procedure mp --objective Stock --target 0.35", "--objective Yield"),
    ("tune study --procedure mp --objective Stock", "--match low"),
    *(("triage study", added) for added in ("--procedure low", "--catch 50", "--save", SET)),
    ("triage study", "--replicates 5"),
    *(("factors done", added) for added in ("--statistic ssb", "--years 2-3", "--procedure low")),
    ("advise study --procedure mp", "--procedure low"),
    ("advise study --procedure mp", "--last-tac 10"),
    ("advise study --procedure mp", "--set procedures.mp.rule.scale=0.1"),
]
# These say where or how. The tests of processes hold the rest to the same exports.
HOW_TO_RUN = {"run --out", "run --jobs", "run --detach", "run --scheduler"}
LABELS = {"new --unit", "export --to", "report --to"}

REFUSED_WITHOUT = {"new --update"}
IDLE = [
    ("new made --example sablefish", "--steepness 0.5"),
    (f"{RUN} --seed 3", "--set simulation.seed=2"),
    (RUN, "--screen"),
    (TUNE, "--set robustness.lax.from_year=3"),
    ("advise study --procedure mp", "--set simulation.replicates=3"),
]


@pytest.fixture
def outcome(capsys):
    """Of a command line on fresh files: what it prints, the files that it leaves, what it says."""
    stock_files.plain()
    Path("wide.csv").write_text(
        table(year=YEARS, catch=[90] * 15, line=[50] * 15, reef=range(30, 15, -1))
    )
    stock_files.ss3()
    stock_files.ss3("other/Report.sso", size=2)

    def found(line):
        for folder in ("study", "made"):
            shutil.rmtree(folder, ignore_errors=True)
        write_study(STUDY, index_csv=table(year=YEARS, value=[2000 + 90 * (y % 4) for y in YEARS]))
        if " done" in line and not Path("done").exists():
            commands([*RUN.split(), "--out", "done"], standalone_mode=False)
        capsys.readouterr()
        commands(shlex.split(line), standalone_mode=False)
        printed, said = capsys.readouterr()
        files = [*Path("study").glob("*.toml"), *Path("made").glob("*.toml")]
        files += Path("made").glob("*.csv")
        return printed, {path.name: path.read_text() for path in files}, said

    return found


def numbers_in(text):
    return set(re.findall(r"\d[\d.,]*\d", text))


def test_every_flag_is_listed():
    flags = {
        f"{name} {flag}"
        for name, command in typer.main.get_command(commands).commands.items()
        for parameter in command.params
        for flag in parameter.opts
        if flag.startswith("--")
    }
    tried = {f"{line.split()[0]} {added.split()[0]}" for line, added in ACTING}
    assert flags == tried | HOW_TO_RUN | LABELS | REFUSED_WITHOUT


@pytest.mark.parametrize(("line", "added"), ACTING)
def test_law_7_each_flag_acts(outcome, line, added):
    *after, said = outcome(f"{line} {added}")
    assert "no effect" not in said + after[0]
    assert after != [*outcome(line)[:2]]


@pytest.mark.parametrize(("line", "added"), IDLE)
def test_law_7_a_flag_that_cannot_act_says_why(outcome, line, added):
    printed, files, said = outcome(f"{line} {added}")
    usual, usual_files, usually_said = outcome(line)
    assert "has no effect" in " ".join((printed + said).split())
    assert "has no effect" not in " ".join((usual + usually_said).split())
    assert files == usual_files
    assert numbers_in(usual) <= numbers_in(printed)


def test_labels_and_ways_to_run_change_no_number(outcome):
    assert outcome(f"{RUN} --out elsewhere --jobs 2")[0] == outcome(RUN)[0]
    in_kg, in_tonnes = outcome(f"{NEW} --unit kg")[1], outcome(NEW)[1]
    assert in_kg != in_tonnes
    assert {name: text.replace('"kg"', '"t"') for name, text in in_kg.items()} == in_tonnes


@pytest.mark.parametrize(
    "line",
    [
        "triage study --set robustness={} --catch 50",
        "triage study --procedure none",
        "advise study --procedure low --last-tac 10",
    ],
)
def test_a_flag_that_has_nothing_to_act_on_says_so(outcome, line):
    printed, _, said = outcome(line)
    assert f"{line.split()[-2]} has no effect" in " ".join((printed + said).split())
