"""A real Dask scheduler and workers, on loopback."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import seatrial
from helpers import COMMAND, exported, wait_for, write_study

pytest.importorskip("distributed", reason="the cluster extra is not installed")

CODE = """
import os, time

def advise(data, share):
    with open("busy", "w"):
        while os.path.exists("hold") and share > 0.15:
            time.sleep(0.02)
    return share * data.indices["survey"].values[-1]
"""


def test_a_cluster_that_loses_a_worker_gives_the_local_results():
    write_study(
        {
            "procedures.own.rule": {
                "type": "python",
                "file": "mp.py",
                "parameters": {"share": {"from": 0.1, "to": 0.2, "count": 21}},
            }
        },
        mp_py=CODE,
    )
    dask = [sys.executable, "-m", "dask"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    processes = []
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    try:
        processes.append(
            subprocess.Popen(
                [*dask, "scheduler", "--port", "0", "--scheduler-file", "scheduler.json", *local],
                **quiet,
            )
        )
        wait_for(
            lambda: (
                Path("scheduler.json").exists()
                and Path("scheduler.json").read_text().strip().endswith("}")
            )
        )
        address = json.loads(Path("scheduler.json").read_text())["address"]
        for name in ("first", "second"):  # each in a folder of its own, without the study's files
            Path(name).mkdir()
            Path(name, "hold").touch()
            processes.append(
                subprocess.Popen(
                    [*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local],
                    cwd=name,
                    **quiet,
                )
            )
        run = subprocess.Popen(
            [*COMMAND, "run", "study", "--out", "cluster", "--scheduler", address],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        processes.append(run)
        wait_for(
            lambda: (
                run.poll() is not None
                or (Path("first/busy").exists() and list(Path("cluster").rglob("*.npz")))
            )
        )
        processes[1].kill()
        Path("second/hold").unlink()
        output = run.communicate(timeout=200)[0]
        assert run.returncode == 0, output
    finally:
        for process in processes:
            process.kill()
            process.wait()
    seatrial.Run("cluster").export("cluster-out")
    seatrial.run("study", "local", jobs=1).export("local-out")
    assert exported("cluster-out") == exported("local-out")
