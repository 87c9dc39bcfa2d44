"""Laws 16 and 17: nothing of the user's is harmed or run unasked, and what is shown is current."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import seatrial
from helpers import write_study
from seatrial.errors import InputError
from seatrial.runs import disk, tasks

STUDY = {
    "simulation": {"replicates": 6, "years": 8},
    "procedures.mp.rule": {"type": "constant-catch", "catch": [10, 200]},
    "objectives": [{"name": "Aim", "statistic": "catch", "goal": "maximise"}],
}


def own_files(folder, *names):
    paths = [Path(folder, name) for name in names]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("my own work")
    return lambda: all(path.exists() and path.read_text() == "my own work" for path in paths)


@pytest.fixture
def run():
    return seatrial.run(write_study(STUDY), jobs=1)


@pytest.mark.parametrize("name", ["chunks/notes.Rmd", "lock", "manifest.json", "status.json"])
def test_a_folder_with_files_of_the_same_names_is_no_run_folder(name):
    are_kept = own_files("project", name)
    with pytest.raises(InputError, match="not a run folder"):
        seatrial.run(write_study(STUDY), "project", jobs=1)
    assert are_kept()


def test_own_files_in_a_run_folder_are_left(run):
    chunks = next((run.folder / "chunks").iterdir()).relative_to(run.folder)
    are_kept = own_files(
        run.folder, "errors/ageing.txt", "notes/.draft.partial", chunks / "mine.npz"
    )
    assert seatrial.run("study", jobs=1).ranking() == run.ranking()
    assert are_kept()


@pytest.mark.parametrize(
    "name", ["scenarios.csv", "trajectories.csv", "replicate_statistics.parquet"]
)
def test_an_export_replaces_only_exports(run, name):
    are_kept = own_files("out", name)
    with pytest.raises(InputError, match=f"{name}: is not an export"):
        run.export("out", replicate_statistics="parquet")
    assert are_kept()
    assert len(list(Path("out").iterdir())) == 1


def test_earlier_exports_are_replaced_or_named(run):
    shutil.copytree(Path(__file__).parents[2] / "fixtures/format-1/exports", "out")
    for _ in range(2):
        run.export("out", replicate_statistics="parquet", replicate_trajectories="csv")
        run.export("out", replicate_statistics="csv", replicate_trajectories="parquet")
    assert "replicate_statistics.csv is of an earlier export" in " ".join(
        run.findings().export(Path("out")).notes
    )


def test_a_report_replaces_only_a_report(run):
    run.report("report.html")
    run.report("report.html")
    before = Path("study/study.toml").read_text()
    with pytest.raises(InputError, match="is not a report"):
        run.report("study/study.toml")
    assert Path("study/study.toml").read_text() == before


def test_reading_a_run_never_runs_its_code(monkeypatch):
    monkeypatch.setattr(tasks, "MOST_WITH_TRAJECTORIES", 0)
    code = "open('ran', 'w')\ndef advise(data):\n    return data.last_tac\n"
    rule = {"type": "python", "file": "own.py", "function": "advise"}
    settings = STUDY | {"procedures.own": {"rule": rule, "limits": {"period": 4}}}
    run = seatrial.run(write_study(settings, own_py=code), jobs=1)
    Path("ran").unlink()
    run.export("out", replicate_trajectories="csv")
    run.report("report.html")
    assert "\nown," in Path("out/trajectories.csv").read_text()
    # A folder from elsewhere may lack what is needed.
    manifest = json.loads((run.folder / "manifest.json").read_text())
    manifest["candidates"]["own"] = manifest["candidates"]["mp-10"]
    (run.folder / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match="never runs its Python code"):
        run.export("out")
    assert not Path("ran").exists()


def edit(old, new):
    path = Path("study/study.toml")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.filterwarnings("error")
def test_a_study_stands_for_its_present_objectives_and_a_folder_for_its_own():
    run = seatrial.run(write_study(STUDY), settings={"simulation.replicates": 4}, jobs=1)
    assert seatrial.Run("study").ranking()[0]["procedure"] == "mp-200"
    edit('"catch"', '"ssb"')
    with pytest.warns(UserWarning, match=r"changed since this run \(objectives\).*still hold"):
        assert seatrial.Run("study").ranking()[0]["procedure"] == "mp-10"
    with pytest.warns(UserWarning, match="as it was then"):
        assert run.ranking()[0]["procedure"] == "mp-200"


@pytest.mark.parametrize(
    ("old", "new"),
    [("years = 8", "years = 9"), ("[10, 200]", "[10, 300]"), ("format = 1", "format = [")],
)
def test_results_that_no_longer_hold_say_so(run, old, new):
    edit(old, new)
    assert re.search("OUT OF DATE|Run it again", seatrial.Run("study").warnings()[0])


@pytest.mark.parametrize("most", [0, 10**9])
def test_the_size_on_disk_is_foreseen(monkeypatch, most):
    monkeypatch.setattr(tasks, "MOST_WITH_TRAJECTORIES", most)
    study = seatrial.Study.load(write_study(STUDY), settings={"simulation.replicates": 500})
    plan = study.plan(jobs=1)
    foreseen = disk.bytes_needed(plan.manifest, plan.folder)
    plan.run()
    taken = sum(path.stat().st_size for path in plan.folder.rglob("*.npz"))
    assert foreseen == pytest.approx(taken, rel=0.3)
    assert disk.bytes_needed(plan.manifest, plan.folder) == 0


def test_a_calendar_year_for_a_test_is_refused():
    late = {"robustness.late": {"scale": {"stock.natural_mortality": 2}, "from_year": 2018}}
    with pytest.raises(InputError, match=r"robustness\.late\.from_year: 2018 .* Write 3"):
        seatrial.run(write_study(STUDY | late), jobs=1)


def test_a_mistyped_name_in_a_setting_is_named():
    with pytest.warns(UserWarning, match="no 'survy', so a new one is made. Did you mean 'survey'"):
        seatrial.Study.load(write_study(STUDY), settings={"indices.survy.sigma": 0.3})


def python(script, **environment):
    Path("script.py").write_text(script)
    command = [sys.executable, "script.py"]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def test_a_script_without_a_guard_runs_once_where_workers_are_spawned():
    write_study(
        STUDY | {"reference.m": {"usual": {}, "high": {"scale": {"stock.natural_mortality": 2}}}}
    )
    done = python(
        "import sys, types, seatrial.runs.local as local, seatrial\n"
        "local.sys = types.SimpleNamespace(platform='darwin', modules=sys.modules)\n"
        "print('once')\nprint(seatrial.run('study', jobs=2).status().state)\n"
    )
    assert done.stdout == "once\nfinished\n", done.stderr


def test_a_damaged_cache_of_compiled_code_is_compiled_again(tmp_path):
    script = (
        "from seatrial.numerics.kernels import kernel\n@kernel\ndef twice(x):\n    return 2 * "
        "x\nprint(twice(4))"
    )
    cache = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert python(script, **cache).stdout == "8\n"
    for pattern in ("*.nbc", "*.nbi"):
        (path,) = (tmp_path / "cache").rglob(pattern)
        path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
        assert python(script, **cache).stdout == "8\n"


def test_a_copied_run_goes_by_the_study_beside_it(run):
    shutil.copytree("study", "copy")
    edit("years = 8", "years = 9")
    assert not seatrial.Run("copy/seatrial-runs/study").warnings()
    shutil.copy("study/study.toml", "copy")
    assert "has changed since this run" in seatrial.Run("copy/seatrial-runs/study").warnings()[0]
