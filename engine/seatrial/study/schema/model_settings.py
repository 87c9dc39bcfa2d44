"""The operating model: every setting that a scenario may change."""

from typing import Self

from pydantic import model_validator

from seatrial.errors import suggestion
from seatrial.study.parameters import REQUIRED, Parameters, parameter
from seatrial.study.schema.conditioning import Conditioning, History
from seatrial.study.schema.fleets import Fishing, Fleet, Implementation
from seatrial.study.schema.monitoring import (
    AgeComposition,
    CatchAtAge,
    CatchReports,
    Index,
    MeanLength,
    Source,
    SurveyAtAge,
)
from seatrial.study.schema.stock import Area, Stock

# A second series from the samples of `mean_length`: the mean of the fish from Lc up.
ABOVE_LC = "_mean_length_above_lc"


class ModelSettings(Parameters):
    stock: Stock | None = parameter(None, "The stock")
    stocks: dict[str, Stock] = parameter(
        {}, "Several stocks", "In place of `stock`. They start from an equilibrium."
    )
    areas: dict[str, Area] = parameter({}, "Areas")
    fleets: dict[str, Fleet] = parameter(REQUIRED, "Fleets", min_length=1, max_length=50)
    fishing: Fishing = parameter(Fishing.model_construct(), "Catch equation")
    implementation: Implementation = parameter(Implementation.model_construct(), "Implementation")
    indices: dict[str, Index] = parameter({}, "Abundance indices")
    surveys_at_age: dict[str, SurveyAtAge] = parameter({}, "Surveys at age")
    age_compositions: dict[str, AgeComposition] = parameter({}, "Age compositions")
    mean_length: MeanLength | None = parameter(None, "Mean length")
    catch_at_age: CatchAtAge | None = parameter(None, "Catch at age")
    catch_reports: CatchReports = parameter(CatchReports.model_construct(), "Catch reports")
    history: History = parameter(History.model_construct(), "Past years")
    conditioning: Conditioning = parameter(REQUIRED, "Conditioning")

    @property
    def all_stocks(self) -> dict[str, Stock]:
        return {"stock": self.stock} if self.stock else self.stocks

    @property
    def sources(self) -> dict[str, Source]:
        """Every source of data but the catch, by its key in the study."""
        found: dict[str, Source] = {}
        for table in ("indices", "surveys_at_age", "age_compositions"):
            found |= {f"{table}.{name}": source for name, source in getattr(self, table).items()}
        for table in ("mean_length", "catch_at_age"):
            if getattr(self, table):
                found[table] = getattr(self, table)
        return found

    @property
    def series(self) -> dict[str, Source]:
        """The sources, and what is derived from their samples."""
        return self.sources | ({ABOVE_LC: self.mean_length} if self.mean_length else {})

    def stocks_met(self, source: Source) -> list[str]:
        """Those that a source could be about; data by age are of the first."""
        fleet = self.fleets.get(getattr(source, "fleet", None) or "")
        caught = fleet.stocks if fleet and getattr(source, "selectivity", None) is None else None
        met = [name for name in self.all_stocks if not caught or name in caught]
        return [source.stock] if source.stock else met

    def stock_key(self, name: str) -> str:
        return "stock" if self.stock else f"stocks.{name}"

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        if bool(self.stock) == bool(self.stocks):
            raise ValueError("give either one [stock] table, or [stocks.NAME] tables.")
        if len(self.all_stocks) * max(len(self.areas), 1) > 100:
            raise ValueError("stocks times areas is beyond the limit of 100. Use fewer.")
        known = {"stock": self.all_stocks, "area": self.areas, "fleet": self.fleets}
        for key, kind, name in self._references():
            choices = list(known[kind])  # type: ignore[call-overload]
            if name not in choices:
                raise ValueError(f"{key}: there is no {kind} '{name}'. {suggestion(name, choices)}")
        if shared := set(self.stocks) & set(self.fleets):
            raise ValueError(f"a stock and a fleet are both named '{shared.pop()}'. Rename one.")
        if len(self.stocks) > 1 and self.conditioning.type != "equilibrium":
            raise ValueError('conditioning.type: several stocks need type = "equilibrium".')
        return self

    def _references(self) -> list[tuple[str, str, str]]:
        named = self.fishing.exploitable_fleet
        found = [("fishing.exploitable_fleet", "fleet", named)] if named else []
        for name, stock in self.all_stocks.items():
            moves = [area for start, ends in stock.movement.items() for area in (start, *ends)]
            found += [
                (self.stock_key(name), "area", area) for area in (*stock.recruit_shares, *moves)
            ]
        for name, fleet in self.fleets.items():
            found += [(f"fleets.{name}.areas", "area", area) for area in fleet.areas]
            found += [(f"fleets.{name}", "stock", stock) for stock in (*fleet.stocks, *fleet.quota)]
        for key, source in self.sources.items():
            found += [(f"{key}.areas", "area", area) for area in getattr(source, "areas", [])]
            for kind in ("fleet", "stock"):
                if getattr(source, kind, None):
                    found.append((f"{key}.{kind}", kind, getattr(source, kind)))
        return found
