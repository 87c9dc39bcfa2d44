"""The docs' examples run, and their generated pages are current."""

import re
from pathlib import Path

import numpy as np
import pytest

import seatrial
from helpers import project, rule, small
from seatrial.procedures.rules import RULES
from tools.reference_pages import DOCS, pages


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


def test_the_reference_pages_are_current():
    stale = [path.name for path, text in pages().items() if path.read_text("utf-8") != text]
    assert stale == [], "run `make docs`"


@pytest.mark.parametrize(
    "page",
    [*sorted(DOCS.parent.glob("*.md")), *sorted(DOCS.glob("*.md"))],
    ids=lambda page: page.name,
)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        titles = re.findall(
            r"^#+ (.*)", (page.parent / (target or page.name)).read_text("utf-8"), re.MULTILINE
        )
        assert not heading or heading in [title.lower().replace(" ", "-") for title in titles]


def test_the_small_study_runs_with_the_own_procedure():
    Path("study.toml").write_text(
        blocks("studies.md", "toml")[0] + blocks("own-procedures.md", "toml")[0]
    )
    Path("mine.py").write_text(blocks("own-procedures.md", "python")[0])
    statuses = {
        row["procedure"]: row["status"] for row in seatrial.run("study.toml", jobs=1).ranking()
    }
    assert {"slope-0.5-0.2", "mine-0.05"} < statuses.keys()
    assert set(statuses.values()) == {"ranked", "out"}


def test_the_new_rule_of_the_how_to(monkeypatch):
    exec(blocks("own-procedures.md", "python")[1], names := {"__name__": "how_to"})
    monkeypatch.setitem(RULES, "capped-harvest", names["CappedHarvest"])
    found = project(
        small(
            rule("capped-harvest", capacity=600) | {"procedures.mp.estimator": {"type": "shortcut"}}
        )
    )
    np.testing.assert_allclose(found["tac"], np.minimum(0.1 * found["estimated_biomass"], 600))
    assert found["tac"].min() < found["tac"].max() == 600


def test_the_code_that_the_model_names_is_there():
    named = re.findall(r"`(\w+/[\w/.]+)(?:: ([\w, ]+))?`", (DOCS / "model.md").read_text("utf-8"))
    engine = Path(seatrial.__file__).parent
    named = [
        (engine / path, names) for path, names in named if (engine / path.split("/")[0]).is_dir()
    ]
    assert len(named) > 50
    for path, names in named:
        assert path.exists(), path
        for name in filter(None, names.split(", ")):
            assert re.search(rf"(def|class) {name}\b", path.read_text("utf-8")), (path, name)
