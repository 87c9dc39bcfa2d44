import re
import subprocess
import sys
from pathlib import Path

import pytest

import seatrial
import stock_files
from helpers import command, read_csv, write_study
from seatrial_tui.cli import COMMANDS
from seatrial_tui.cli.commands import commands

COLUMNS = {
    "scenarios": "scenario,role,weight,ssb0,depletion,msy,ssb_msy,harvest_msy",
    "performance": "procedure,scenario,statistic,years,mean,p05,median,p95,mc_se",
    "ranking": "rank,procedure,passed,failed_at,Conservation,Stability,Yield",
    "trajectories": "procedure,scenario,quantity,year,mean,p05,median,p95",
}


def test_from_an_example_to_its_exports_report_and_advice():
    command("new", "mine", "--example", "sablefish")
    assert command("check", "mine", "--csv").stdout.startswith(COLUMNS["scenarios"])
    history = command("check", "mine", "--history").stdout.splitlines()
    assert (history[0], len(history)) == ("scenario,year,ssb,catch,recruits", 1 + 4 * 42)
    done = command(
        "run",
        "mine",
        "--out",
        "run",
        "--replicates",
        30,
        "--seed",
        4,
        "--only",
        "data-*",
        "--only",
        "zero-catch",
        "--reference-only",
        "--set",
        "procedures.data.rule.scale=[120, 240]",
        "--jobs",
        2,
    )
    assert re.search(
        r"1 +data-120.*\n *x +data-240.*out at Conservation.*\n *- +zero-catch", done.stdout
    )
    assert "Simulating" in done.stderr
    command("export", "run", "--to", "out")
    for name, columns in COLUMNS.items():
        assert Path("out", f"{name}.csv").read_text().startswith(columns)
    assert command("rank", "run", "--csv").stdout == Path("out/ranking.csv").read_text()
    assert [
        (row["rank"], row["passed"], row["failed_at"]) for row in read_csv("out/ranking.csv")
    ] == [("1", "true", ""), ("", "false", "Conservation"), ("", "false", "Stability")]
    found = {
        (row["scenario"], row["statistic"], row["years"]) for row in read_csv("out/performance.csv")
    }
    standard = ("catch", "ssb", "depletion", "final_depletion", "aav", "catch_p05", "p_above_limit")
    assert found >= {
        (scenario, name, years)
        for scenario in ("reference", "S4")
        for name in standard
        for years in ("1-5", "21-40")
    }
    assert "Conservation eased to" in command("rank", "run", "--certainty").stdout
    assert re.search(
        r"productivity +\d",
        command("factors", "run", "--statistic", "depletion", "--years", "21-40").stdout,
    )
    command("report", "run", "--to", "report.html")
    assert "seed 4" in Path("report.html").read_text()
    assert re.search(r"finished +100% +run", command("runs").stdout)
    assert re.search(
        r"TAC for 2007, t +4161.92", command("advise", "mine", "--procedure", "data-180").stdout
    )


def test_tune_and_triage_save_into_the_study():
    command("new", "mine", "--example", "horse-mackerel")
    done = command(
        "tune",
        "mine",
        "--procedure",
        "slope",
        "--parameter",
        "rule.gain=0:1",
        "--statistic",
        "final_depletion",
        "--quantile",
        0.05,
        "--scenario",
        "depletion-0.2",
        "--match",
        "length",
        "--save",
    )
    assert "on fresh ones" in done.stdout
    assert (
        "acts in other ways" in command("triage", "mine", "--procedure", "length", "--save").stdout
    )
    assert "# a reading" in Path("mine/study.toml").read_text()


def test_new_from_a_table():
    done = command(
        "new",
        "mine",
        "--from",
        stock_files.plain(),
        "--natural-mortality",
        0.2,
        "--maturity-age",
        2.5,
        "--depletion",
        0.3,
        0.5,
    )
    assert "Assumed" in done.stdout
    assert seatrial.check("mine")[0]["depletion"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("check sablefsh", "Did you mean 'sablefish'?"),
        ("chekc sablefish", "Did you mean 'check'?"),
        ("run study --only zz", "no candidate matches 'zz'"),
        ("run study --set simulation.years", "write KEY=VALUE"),
        ("run study --replicates 0", "simulation.replicates: should be greater"),
        ("run study --jobs 0", "--jobs"),
        ("rank nowhere", "is not a run folder"),
        ("stop nowhere", "is not a run folder"),
        ("new study --example sablefish", "already exists and is not empty"),
        ("tune sablefish --objective Conservation --save", "a bundled example is never changed"),
        ("study", "the app needs a terminal"),
    ],
)
def test_bad_input_exits_with_2_and_a_message(arguments, message):
    write_study()
    done = command(*arguments.split(), status=2, stdin=subprocess.DEVNULL)
    assert message in done.stderr
    assert done.stdout == ""


def test_every_command_is_known_to_the_dispatcher():
    assert [one.callback.__name__ for one in commands.registered_commands] == COMMANDS


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("seatrial_tui.app", "numba numpy scipy plotext pydantic"),
        ("seatrial_tui.cli.commands", "numba numpy scipy plotext pydantic textual"),
        ("seatrial_tui.steps.sequence", "pandas pyarrow jinja2"),
        ("seatrial.api.functions", "textual rich typer plotext distributed pandas pyarrow jinja2"),
    ],
)
def test_imports_stay_light(module, unwanted):
    loaded = subprocess.run(
        [sys.executable, "-c", f"import sys, {module}; print(*sys.modules)"],
        capture_output=True,
        text=True,
        check=True,
    ).stdout.split()
    assert module in loaded
    assert not set(unwanted.split()) & set(loaded)
