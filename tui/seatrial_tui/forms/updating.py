"""The form that brings newer files into the open study."""

from pathlib import Path

from rich.text import Text

from seatrial.api import InputError, located
from seatrial.api.progress import printable
from seatrial.api.schema import find_file
from seatrial.api.starting import Facts, read_facts
from seatrial.api.updating import update_study
from seatrial_tui.bench import Bench
from seatrial_tui.dialogs.dialog import Page
from seatrial_tui.forms.beginning import facts_in
from seatrial_tui.forms.fields import Field, fields_of
from seatrial_tui.forms.form import Form, Values

_ABOUT = "Procedures, objectives and tests stay. The rest is as in the last import, unless given."


def update_stock(bench: Bench) -> None:
    def read(values: Values) -> tuple[Path, Facts]:
        with located("source"):
            if not values["source"]:
                raise InputError("is needed.")
            path = find_file(Path(), str(Path(values["source"]).expanduser()))
        return path, read_facts(facts_in(values))

    def done(report: str) -> None:
        bench.attempt(lambda: "The study is updated." if bench.workspace.reload() else None)
        bench.app.push_screen(Page("What the update changed", Text(printable(report))))

    def submit(values: Values) -> None:
        (path, facts), study = read(values), bench.workspace.path
        bench.compute_slowly(
            "Reading the newer files...", lambda: update_study([path], study, facts), done
        )

    source = Field("source", "Newer file or folder", kind="text", about=_ABOUT, hint="path")
    if bench.attempt(bench.workspace.document.require_writable):
        bench.app.push_screen(
            Form("Update the stock", [source, *fields_of(Facts, {})], read, submit)
        )
