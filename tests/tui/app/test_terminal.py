"""The app as a process on a pseudo-terminal."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import termios
from contextlib import suppress
from pathlib import Path

import pytest

import seatrial
from driver import drive
from helpers import COMMAND, rule, wait_for, write_study
from seatrial.api.recent import trust
from seatrial.runs.folder import STOP, is_locked, read_status

WAITING = """
import os, time

def advise(data):
    while not os.path.exists("go"):
        time.sleep(0.02)
    return data.last_tac
"""
RUN = Path("study/seatrial-runs/study")


class Terminal:
    def __init__(self):
        self.link, far = pty.openpty()
        fcntl.ioctl(far, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
        self.process = subprocess.Popen(
            [*COMMAND, "study"],
            stdin=far,
            stdout=far,
            stderr=far,
            env=os.environ | {"TERM": "xterm"},
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        os.close(far)

    def read(self, seconds):
        return (
            os.read(self.link, 1 << 16) if select.select([self.link], [], [], seconds)[0] else b""
        )

    def press(self, keys, until):
        os.write(self.link, keys.encode())
        seen = bytearray()
        wait_for(lambda: seen.extend(self.read(0.1)) or until.encode() in seen)


@pytest.fixture
def terminal(private_places):
    write_study(rule("python", file="mp.py"), mp_py=WAITING)
    trust(WAITING)
    opened = Terminal()
    opened.press("", until="past SSB")
    yield opened
    Path("go").touch()
    opened.process.kill()
    opened.process.wait()
    with suppress(OSError):
        os.close(opened.link)


def test_a_run_outlives_a_hang_up_and_the_next_start_picks_it_up(terminal):
    terminal.press("r", until="Simulating")
    os.close(terminal.link)
    terminal.process.wait(timeout=60)
    assert read_status(RUN).state == "running"

    async def script(user):
        assert "Simulating" in user.words
        Path("go").touch()
        await user.until("The run has finished.")

    drive(script, "study/study.toml")
    assert seatrial.Run(RUN).ranking()[0]["rank"] == 1


@pytest.mark.parametrize(
    ("burst", "saved"), [("345\x7f6", 346), ("99\x1575", 75), ("12\x1b[D0", 102)]
)
def test_keys_that_arrive_together_act_in_order(terminal, burst, saved):
    terminal.press(f"4\r{burst}\r", until=f"{saved} replicates")
    assert f"replicates = {saved}\n" in Path("study/study.toml").read_text()


def test_a_run_can_be_cancelled_and_resumed():
    write_study(rule("python", file="mp.py"), mp_py=WAITING)
    trust(WAITING)

    async def script(user):
        await user.press("r")
        await user.until("Simulating")
        await user.pilot.press("x")
        # Once asked to stop, the worker does so at the end of its block, however long that takes.
        await user.until((RUN / STOP).exists)
        Path("go").touch()
        await user.until(lambda: not is_locked(RUN))
        await user.settle()
        await user.until("Last run: stopped")
        await user.run()

    try:
        drive(script, "study/study.toml")
    finally:
        Path("go").touch()
    assert seatrial.Run(RUN).ranking()[0]["rank"] == 1


@pytest.mark.parametrize(
    ("keys", "until"), [("2", "own code"), ("4\r", "The run")], ids=["a step", "a form"]
)
def test_an_idle_app_sends_nothing(terminal, keys, until):
    terminal.press(keys, until)
    wait_for(lambda: not terminal.read(1.0), seconds=20)
    assert terminal.read(2.0) == b""
