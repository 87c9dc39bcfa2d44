"""Candidates by robustness tests."""

import numpy as np
from textual.app import ComposeResult

from seatrial.analysis.robustness import robust_count
from seatrial.reporting import displays, wording
from seatrial_tui.views.listing import Listing
from seatrial_tui.views.view import Analysis
from seatrial_tui.widgets.grid import Grid
from seatrial_tui.widgets.labels import Line


class RobustnessView(Listing):
    KEY = "b"
    NAME = "robustness"
    ABOUT = "Which candidates pass which tests, and the size of each drop"

    def compose(self) -> ComposeResult:
        self._key, self._tests = Line(classes="purpose"), Grid(classes="details")
        self._tests.can_focus = False
        yield from (self._key, self.search, self.grid, self._tests)

    def draw(self, analysis: Analysis) -> None:
        ranking, tests = analysis.ranking, analysis.tests
        self._marks = ("ok", "x") if self.bench.app.ascii_only else ("✓", "✗")
        self._key.show(
            f"{self._marks[0]} all thresholds hold, with the change in final SSB. Below: "
            "each test in full."
            if tests or not analysis.certainty
            else "No robustness test was run. Switch some on in step 3."
        )

        def cells(row: int) -> list[str]:
            marks = [
                f"{self._marks[not test.passed[row]]} {test.depletion_change[row]:+.0%}"
                if test.complete[row]
                else ""
                for test in tests
            ]
            return [
                displays.place(ranking, row),
                ranking.names[row],
                robust_count(tests, row),
                *marks,
            ]

        passed = np.sum(
            [test.passed & test.complete for test in tests] or [np.zeros(len(ranking.names), bool)],
            axis=0,
        )
        header = [
            "#",
            "candidate",
            "pass",
            *(
                test.name if self.size.width > 24 * len(tests) else f"T{at + 1}"
                for at, test in enumerate(tests)
            ),
        ]
        self.list_candidates(
            header,
            cells,
            {2: -passed * 1.0} | {3 + at: -test.depletion_change for at, test in enumerate(tests)},
        )

    def chose(self) -> None:
        analysis, row, rows = self.shared.ready, self.row, []
        objectives = analysis.ranking.objectives
        for at, test in enumerate(analysis.tests):
            if row is not None and test.complete[row]:
                units = map(wording.objective_unit, objectives)
                cells = [
                    f"{wording.number(value, unit)} ({wording.change(change, unit)})"
                    for unit, value, change in zip(
                        units, test.values[:, row], test.changes[:, row], strict=True
                    )
                ]
                rows.append(
                    [
                        f"T{at + 1} {test.name}",
                        self._marks[not test.passed[row]],
                        *cells,
                        test.plausibility,
                        f"{test.failed_fits[row]:,.0f}" * bool(test.failed_fits[row]),
                    ]
                )
        self._tests.cursor = -1
        self._tests.show_rows(
            [
                analysis.ranking.names[row or 0],
                "",
                *(one.name for one in objectives),
                "plausible",
                "failed fits",
            ],
            rows,
        )
