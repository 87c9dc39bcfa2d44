"""The HTML report."""

from html.parser import HTMLParser
from pathlib import Path

import seatrial
from helpers import write_study

MARKUP = "<u>&amp;{{7*7}}"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.texts = []  # each with the tag that it follows
        self._tag = ""
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self._tag = tag

    def handle_data(self, data):
        if data.strip():
            self.texts.append((self._tag, data.strip()))

    def under(self, tag):
        return [text for own, text in self.texts if own == tag]


def test_the_report_shows_the_users_words_as_text():
    study = {
        "title": f"title {MARKUP}",
        "about": f"about {MARKUP}",
        f"procedures.rule {MARKUP}.rule": {"type": "constant-catch", "catch": 300},
        f"robustness.test {MARKUP}": {"about": MARKUP, "set": {"implementation.bias": 1.2}},
        "objectives": [{"name": f"aim {MARKUP}", "statistic": "catch", "at_least": 1}],
    }
    seatrial.run(write_study(study), jobs=1).report("report.html")
    page = Page("report.html")
    assert page.under("u") == []
    assert page.under("h1") == page.under("title") == [f"title {MARKUP}"]
    assert f"about {MARKUP}" in page.under("p")
    assert {f"rule {MARKUP}", f"test {MARKUP}", f"After aim {MARKUP}"} < set(page.under("td"))
    assert f"rule {MARKUP}" in page.under("path")  # after its line in a chart's legend


def test_sections_without_content_are_left_out_and_a_missing_test_is_named():
    grid = {"procedures.mp.rule.scale": {"from": 0.1, "to": 0.2, "count": 31}}
    seatrial.run(write_study(grid), jobs=1).report("report.html")
    page = Page("report.html")
    assert page.under("h2") == [
        "Objectives, in order of priority",
        "Ranking",
        "How sure is it?",
        "Trade-offs and futures",
        "Robustness",
        "Reference set",
        "The study",
    ]
    assert "The first 30 of 31 are shown." in page.under("p")
    assert any(text.startswith("No robustness test was run.") for text in page.under("p"))
