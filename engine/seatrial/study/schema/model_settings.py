"""The settings of an operating model: all that a scenario may change."""

from typing import Any, ClassVar, Self

from pydantic import create_model, model_validator

from seatrial.errors import suggestion
from seatrial.study.parameters import REQUIRED, Parameters, parameter
from seatrial.study.schema.conditioning import Conditioning, History
from seatrial.study.schema.fleets import Fishing, Fleet, Implementation
from seatrial.study.schema.sources import CatchReports, Source
from seatrial.study.schema.stock import Area, Stock


class ModelSettings(Parameters):
    kinds: ClassVar[tuple[type[Source], ...]] = ()  # of data, each with its table: `with_kinds`

    stock: Stock | None = parameter(None, "The stock")
    stocks: dict[str, Stock] = parameter(
        {}, "Several stocks", "In place of `stock`. They start from an equilibrium."
    )
    areas: dict[str, Area] = parameter({}, "Areas")
    fleets: dict[str, Fleet] = parameter(REQUIRED, "Fleets", min_length=1, max_length=50)
    fishing: Fishing = parameter(Fishing.model_construct(), "Catch equation")
    implementation: Implementation = parameter(Implementation.model_construct(), "Implementation")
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
        for kind in self.kinds:
            given = getattr(self, kind.table)
            if kind.several:
                found |= {f"{kind.table}.{name}": source for name, source in given.items()}
            elif given:
                found[kind.table] = given
        return found

    @classmethod
    def named_tables(cls) -> list[str]:
        """Those that are written as [table.NAME]."""
        return ["stocks", "areas", "fleets", *(one.table for one in cls.kinds if one.several)]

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


def with_kinds(kinds: list[type[Source]]) -> type[ModelSettings]:
    """The settings of a study that may have these kinds of data."""
    tables: dict[str, Any] = {}
    for kind in kinds:
        annotation: Any = dict[str, kind] if kind.several else kind | None  # type: ignore[valid-type]
        tables[kind.table] = annotation, parameter({} if kind.several else None, kind.label)
    schema = create_model("OperatingModelSettings", __base__=ModelSettings, **tables)
    schema.kinds = tuple(kinds)
    return schema
