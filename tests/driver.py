"""Pressing keys in the real app, without a terminal. The tutorial's pictures use it too."""

import asyncio
import time
from contextlib import asynccontextmanager
from pathlib import Path

import numpy as np

from seatrial_tui.app import SeatrialApp
from seatrial_tui.screens.workbench import Workbench


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app

    @property
    def lines(self):
        return [strip.text.rstrip() for strip in self.app.screen._compositor.render_strips()]

    @property
    def screen(self):
        return "\n".join(self.lines) + "\n"

    @property
    def words(self):
        """The screen as one line, so that a wrapped sentence can be found."""
        return " ".join(self.screen.replace("│", " ").split())

    async def until(self, condition, seconds=240):
        deadline = time.monotonic() + seconds
        while not (condition in self.words if isinstance(condition, str) else condition()):
            assert time.monotonic() < deadline, f"never saw {condition}:\n{self.screen}"
            await self.pilot.pause(0.02)

    def _is_idle(self):
        opening = isinstance(self.app.screen, Workbench) and "Opening" in self.lines[1]
        return not (
            self.app.quick.busy or self.app.slow.busy or opening or self.app.unfinished_keys
        )

    async def settle(self):
        """Wait until no background work is left, and none has started in a further moment."""
        for _ in range(2):
            await self.pilot.pause(0.01)
            await self.until(self._is_idle)

    async def rest(self):
        """As `settle`, and past the pause in typing and the look at the run folder."""
        await self.pilot.pause(0.45)
        await self.settle()

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await self.settle()

    async def type(self, text):
        """Replace what the box holds."""
        await self.pilot.press("end", "ctrl+u", *text)
        await self.rest()

    async def pick(self, words):
        await self.type(words)
        await self.press("enter")

    async def run(self):
        await self.press("r")
        await self.until("The run has finished.")
        await self.rest()


@asynccontextmanager
async def opened(study=None, size=(80, 24), ascii_only=False):
    async with SeatrialApp(study and Path(study), ascii_only).run_test(size=size) as pilot:
        user = User(pilot)
        await user.settle()
        yield user


def drive(script, study=None, **options):
    async def main():
        async with opened(study, **options) as user:
            await script(user)

    asyncio.run(main())


def write_catches(path="catches.csv"):
    """An invented fishery: a Schaefer stock, with a survey in its later years."""
    catches = np.interp(range(30), [0, 8, 15, 22, 29], [300, 1500, 1900, 1100, 900]).round()
    noise = np.random.default_rng(3).lognormal(0, 0.15, 30)
    biomass = 20_000.0
    lines = []
    for at, catch in enumerate(catches):
        survey = f"{biomass / 100 * noise[at]:.1f}" if at >= 10 else ""
        lines.append(f"{1995 + at},{catch:.0f},{survey}\n")
        biomass += 0.25 * biomass * (1 - biomass / 20_000) - catch
    Path(path).write_text("year,catch,survey\n" + "".join(lines))
