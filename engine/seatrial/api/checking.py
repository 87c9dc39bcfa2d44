"""A study that has been checked and conditioned, without running it or the user's code."""

from seatrial.conditioning.summary import grouped_warnings, span_warnings, summarise
from seatrial.procedures.candidates import study_candidates
from seatrial.reporting import exports
from seatrial.reporting.scenario_tables import fit_sentence, scenarios_display
from seatrial.reporting.sheet import Sheet
from seatrial.reporting.wording import counted
from seatrial.runs.manifest import plan_manifest
from seatrial.runs.review.checks import review
from seatrial.study.study import Study as Definition


class Check:
    def __init__(self, study: Definition) -> None:
        self._study = study
        self._cautions = review(study)
        self._candidates = study_candidates(study)
        if self._candidates:
            plan_manifest(study)
        self._summaries = {one.name: summarise(study, one) for one in study.scenarios}
        self._reference = [one for one in study.scenarios if not one.test]

    def warnings(self) -> list[str]:
        """Of the settings, and of single scenarios."""
        return self._cautions + grouped_warnings(self._summaries)

    def span_warnings(self) -> list[str]:
        """Of the reference set as a whole."""
        return span_warnings(self._study)

    def scenarios(self) -> Sheet:
        return exports.scenarios_sheet(self._study.scenarios, self._summaries)

    def history(self) -> Sheet:
        return exports.history_sheet(
            {one.name: self._summaries[one.name] for one in self._reference}
        )

    def table(self) -> Sheet:
        """The reference set, for people to read."""
        sheet = scenarios_display(self._reference, self._summaries, self._study.file.unit)
        return Sheet(sheet.header, sheet.rows)

    def remarks(self) -> list[str]:
        """What to read below the table."""
        fits = {one.name: fit_sentence(self._summaries[one.name]) for one in self._reference}
        lines = [f"{name}: {sentence}" for name, sentence in fits.items() if sentence]
        if any(stock.fecundity is not None for stock in self._study.base.all_stocks.values()):
            lines.append("SSB has the unit of the stock's fecundity, whatever is shown beside it.")
        lines += self.warnings() + self.span_warnings()
        if code := self._study.code:
            lines.append(f"Running this study will run its Python code: {', '.join(code)}.")
        tests = {one.test for one in self._study.scenarios if one.test}
        lines.append(
            f"The study is valid: {counted(len(self._reference), 'scenario')}, "
            f"{counted(len(tests), 'robustness test')}, "
            f"{counted(len(self._candidates), 'candidate')}."
        )
        return lines
