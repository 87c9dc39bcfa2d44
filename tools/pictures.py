"""Follow the tutorial in the real app, and save its screens as pictures."""

import contextlib
import os
import re
import tempfile
from pathlib import Path

from tests.driver import User, drive

_PICTURES = Path(__file__).resolve().parents[1] / "docs" / "pictures"


def save(user: User, name: str) -> None:
    """Without the web fonts, so that a picture loads nothing."""
    picture = re.sub(r"@font-face {.*?}", "", user.app.export_screenshot(simplify=True), flags=re.S)
    picture = picture.replace("Fira Code", "DejaVu Sans Mono, Menlo, Consolas")
    (_PICTURES / f"{name}.svg").write_text(re.sub(r"\n\s*\n", "\n", picture), "utf-8")


async def tutorial(user: User) -> None:
    await user.press("enter")
    await user.rest()
    save(user, "reference-set")
    await user.press("2", "enter")
    await user.type("120 to 240 by 15")
    save(user, "procedure")
    await user.press("enter", "3")
    save(user, "robustness")
    await user.press("4")
    save(user, "run")
    await user.run()
    save(user, "ranking")
    for key, name in (("o", "objectives"), ("p", "worms")):
        await user.press(key)
        save(user, name)
    await user.press("k")
    await user.pilot.resize_terminal(110, 40)
    await user.press("k")
    await user.rest()
    save(user, "results")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        os.environ["XDG_STATE_HOME"] = folder
        drive(tutorial)
