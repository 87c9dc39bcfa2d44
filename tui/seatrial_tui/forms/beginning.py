"""Forms that open a study, or make one from the user's files."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from rich.text import Text

from seatrial.api import InputError, folders, located
from seatrial.api.folders import COPIES
from seatrial.api.progress import printable
from seatrial.api.schema import find_file, free_name
from seatrial.api.starting import Facts, import_study, read_facts
from seatrial_tui.dialogs.dialog import Page
from seatrial_tui.forms.fields import Field, fields_of, table_of
from seatrial_tui.forms.form import Form, Values
from seatrial_tui.frame import Frame

_NEEDED = ("natural_mortality", "maturity_age")


class Start(Protocol):
    """What these forms ask of the screen that opens them."""

    app: Frame

    def tell(self, news: str) -> None: ...

    def compute_slowly(
        self, work: Callable[[], str], done: Callable[[str], None], failed: Callable[[str], None]
    ) -> None: ...


def open_file(start: Start) -> None:
    def check(values: Values) -> Path:
        with located("path"):
            if not values["path"]:
                raise InputError("is needed.")
            return folders.find_study(values["path"])

    field = Field(
        "path", "Study file or folder", kind="text", about="Tab completes the name.", hint="path"
    )
    start.app.push_screen(
        Form("Open a study", [field], check, lambda values: start.app.open_study(check(values)))
    )


def new_study(start: Start) -> None:
    about = (
        "A CSV or xlsx file with the columns year, catch and any indices. Tab completes the name."
    )
    _ask(
        start,
        "A new study",
        Field("source", "Table of catches", kind="text", about=about, hint="path"),
        _NEEDED,
        {},
    )


def import_files(start: Start) -> None:
    about = (
        "An assessment's results, as a file or a folder: R files too. "
        "The rest is only for what they do not tell."
    )
    _ask(
        start,
        "Import a stock",
        Field("source", "File or folder", kind="text", about=about, hint="path"),
        (),
        {},
    )


def facts_in(values: Values) -> dict[str, Any]:
    if isinstance(span := values["depletion"], list) and isinstance(span[0], dict):
        values = {**values, "depletion": [span[0].get("from"), span[0].get("to")]}
    return table_of(Facts, values)


def _ask(
    start: Start,
    heading: str,
    source: Field,
    needed: tuple[str, ...],
    earlier: Values,
    problem: str = "",
) -> None:
    def read(values: Values) -> tuple[Path, Path, Facts]:
        if lacking := [key for key in ("source", *needed, "folder") if values[key] is None]:
            raise InputError(f"{lacking[0]}: is needed.")
        with located("source"):
            path = find_file(Path(), str(Path(values["source"]).expanduser()))
        with located("folder"):
            folders.require_empty(folder := Path(values["folder"]).expanduser())
        return path, folder, read_facts(facts_in(values))

    def submit(values: Values) -> None:
        path, folder, facts = read(values)

        def done(report: str) -> None:
            page = Page("The study is ready. Esc opens it", Text(printable(report)))
            start.app.push_screen(page, lambda _: start.app.open_study(folder / folders.STUDY_FILE))

        def failed(message: str) -> None:
            start.tell("")
            _ask(start, heading, source, needed, values, message)

        start.tell(
            "Reading the files and conditioning the stock; the first time, this also compiles..."
        )
        start.compute_slowly(lambda: import_study([path], folder, facts), done, failed)

    place = str(COPIES / free_name("my-stock", [path.name for path in COPIES.glob("*")]))
    facts = [
        replace(field, hint="needed") if field.key in needed else field
        for field in fields_of(Facts, earlier)
    ]
    facts = [
        replace(field, about=f"Such as 0.2 to 0.5. {field.about}")
        if field.key == "depletion"
        else field
        for field in facts
    ]
    fields = [
        replace(source, value=earlier.get("source")),
        *facts,
        Field("folder", "Folder for the study", earlier.get("folder", place), kind="text"),
    ]
    start.app.push_screen(Form(heading, fields, read, submit, problem=problem))


FORMS = {"new_study": new_study, "import_files": import_files, "open_file": open_file}
