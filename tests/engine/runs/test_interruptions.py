"""Real processes, killed, starved of space and doubled up."""

import os
import random
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import seatrial
from helpers import COMMAND, command, exported, wait_for, write_study
from seatrial.runs.folder import is_locked, read_status

# The user's procedure waits for permission after a number of calls, so a test decides when it ends.
GATED = """
import os, time

def advise(data, share):
    while share > 0.55 and not os.path.exists("go"):
        time.sleep(0.02)
    time.sleep(0.002)
    return share * 0.2 * data.indices["survey"].values[-1]
"""
STUDY = {
    "procedures.own.rule": {
        "type": "python",
        "file": "mp.py",
        "parameters": {"share": {"from": 0.1, "to": 0.6, "count": 51}},
    }
}
RUN = Path("run")


def chunk_count():
    return len(list(RUN.rglob("*.npz")))


def start(*options):
    return subprocess.Popen(
        [*COMMAND, "run", "study", "--out", "run", *options],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell's background job ignores Ctrl-C, and its children would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def assert_resumes_to_the_same_exports():
    Path("go").touch()
    for folder in ("run", "unbroken"):
        seatrial.run("study", folder, jobs=1).export(f"{folder}-out")
    assert exported("run-out") == exported("unbroken-out") != {}


@pytest.fixture(autouse=True)
def study(private_places):
    yield write_study(STUDY, mp_py=GATED)
    Path("go").touch()


def test_a_worker_killed_at_random_moments_resumes():
    draw = random.Random(1)
    for whole_group in (True, False, True):
        process, enough = start("--jobs", "2"), chunk_count() + draw.randint(1, 10)
        wait_for(lambda enough=enough: chunk_count() >= enough)
        (os.killpg if whole_group else os.kill)(process.pid, signal.SIGKILL)
        process.communicate()
        wait_for(lambda: not is_locked(RUN))  # the pool's processes do not outlive it
        assert read_status(RUN).state == "dead"
    assert command("runs").stdout.startswith("dead")
    assert "not finished" in command("rank", "run").stdout
    assert_resumes_to_the_same_exports()


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c(jobs):
    process = start("--jobs", jobs)
    wait_for(lambda: chunk_count() > 3)
    os.killpg(process.pid, signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    assert (process.returncode, read_status(RUN).state) == (130, "stopped")
    assert "the same command resumes" in errors
    assert "Traceback" not in errors
    assert_resumes_to_the_same_exports()


def test_a_detached_run_keeps_out_a_second_and_can_be_stopped():
    assert command("run", "study", "--out", "run", "--detach", "--jobs", 2).stdout == "run\n"
    assert "a run is already going on" in command("run", "study", "--out", "run", status=2).stderr
    wait_for(lambda: chunk_count() > 3)
    assert command("runs").stdout.startswith("running")
    command("stop", "run")
    assert read_status(RUN).state == "stopped"
    assert_resumes_to_the_same_exports()


def test_a_procedure_that_never_returns_can_be_stopped():
    command("run", "study", "--out", "run", "--detach", "--only", "own-0.6", "--jobs", 1)
    wait_for(lambda: read_status(RUN).state == "running")
    command("stop", "run")
    assert read_status(RUN).state == "stopped"


def test_writes_that_fail_as_on_a_full_disk():
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (9_000, 9_000))

    Path("go").touch()
    seatrial.run("study", "run", only=["mp"], jobs=1)
    done = command("run", "study", "--out", "run", status=2, preexec_fn=limit_file_size)
    assert "cannot write here" in done.stderr
    assert (read_status(RUN).state, chunk_count(), list(RUN.rglob("*.partial"))) == (
        "failed",
        1,
        [],
    )
    assert_resumes_to_the_same_exports()


def mounted(mount, script):
    """Run a shell script with a private mount on ./disk, which binds even root."""
    Path("disk").mkdir(exist_ok=True)
    shell = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    if sys.platform != "linux" or subprocess.run([*shell, mount], capture_output=True).returncode:
        pytest.skip("this machine allows no private mounts")
    done = subprocess.run(
        [*shell, f"{mount} && {script}".replace("SEATRIAL", " ".join(COMMAND))],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert "Traceback" not in done.stderr
    return done


def test_a_run_that_will_not_fit_is_not_started():
    done = mounted(
        "mount -t tmpfs -o size=200k none disk",
        "SEATRIAL run study --out disk/run; echo $?; ls disk",
    )
    assert done.stdout == "2\n"
    assert "the disk has 0.2 MB free" in done.stderr


def test_a_disk_that_fills_up():
    Path("go").touch()
    done = mounted(
        "mount -t tmpfs -o size=50m,nr_inodes=25 none disk",
        "SEATRIAL run study --out disk/run; echo $?; cp -r disk/run run",
    )
    assert done.stdout == "2\n"
    assert "No space left on device" in done.stderr
    assert 0 < chunk_count() < 52
    assert not read_status(RUN).active
    assert_resumes_to_the_same_exports()


def test_a_read_only_folder_can_be_read_but_not_run_in():
    seatrial.run("study", "disk/run", only=["mp"], jobs=1)
    done = mounted(
        "mount --bind disk disk && mount -o remount,bind,ro disk",
        "SEATRIAL export disk/run --to out && SEATRIAL run study --out disk/run",
    )
    assert (done.returncode, len(exported("out"))) == (2, 4)
    assert "disk/run: cannot write here (Read-only file system)" in done.stderr
