"""Every performance statistic: its name, its meaning and its formula."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from seatrial.numerics.arrays import ratio
from seatrial.statistics import formulas
from seatrial.statistics.period import Period
from seatrial.statistics.reductions import mean, sums

FRACTION, BIOMASS = "fraction", "biomass"


@dataclass(frozen=True)
class Statistic:
    name: str
    label: str
    unit: str
    better: int  # 1 if more is better, -1 if less is
    reads: str  # the trajectories that it needs, apart by spaces
    parts: str  # what an objective may name: "stock", "fleet", both or neither
    about: str
    formula: Callable[[Period], Any]
    by_year: bool = False  # the formula gives [year, lane]; the worst year's mean is the statistic

    @property
    def is_risk(self) -> bool:
        """Only its mean over replicates says much."""
        return self.name.startswith("prob") or self.name in TROUBLES


_ALL = [
    Statistic(
        "catch",
        "Catch",
        BIOMASS,
        1,
        "catch",
        "stock fleet",
        "Mean landings, unreported ones included.",
        lambda p: p.mean("catch"),
    ),
    Statistic(
        "ssb", "SSB", BIOMASS, 1, "ssb", "stock", "Mean spawning biomass.", lambda p: p.mean("ssb")
    ),
    Statistic(
        "depletion",
        "Depletion",
        FRACTION,
        1,
        "ssb",
        "stock",
        "Mean SSB over unfished SSB.",
        lambda p: p.mean("ssb") / p.whole("ssb0"),
    ),
    Statistic(
        "final_depletion",
        "Final depletion",
        FRACTION,
        1,
        "ssb",
        "stock",
        "Depletion at the end of the period.",
        formulas.final_depletion,
    ),
    Statistic(
        "aav",
        "AAV",
        FRACTION,
        -1,
        "catch",
        "stock fleet",
        "Average annual variation in catch.",
        formulas.average_annual_variation,
    ),
    Statistic(
        "catch_p05",
        "Low catch",
        BIOMASS,
        1,
        "catch",
        "stock fleet",
        "5th percentile of the yearly catches.",
        formulas.low_catch,
    ),
    Statistic(
        "p_above_limit",
        "Years above limit",
        FRACTION,
        1,
        "ssb",
        "stock",
        "Share of years with SSB at or above the limit.",
        lambda p: mean(~p.below_limit),
    ),
    Statistic(
        "prob1",
        "ICES Prob1",
        FRACTION,
        -1,
        "ssb",
        "stock",
        "Mean yearly risk of SSB below the limit.",
        lambda p: mean(p.below_limit),
    ),
    Statistic(
        "prob2",
        "ICES Prob2",
        FRACTION,
        -1,
        "ssb",
        "stock",
        "Risk of SSB below the limit at least once.",
        lambda p: p.below_limit.any(axis=0).astype(float),
    ),
    Statistic(
        "prob3",
        "ICES Prob3",
        FRACTION,
        -1,
        "ssb",
        "stock",
        "Highest yearly risk of SSB below the limit; few replicates bias it upward.",
        lambda p: p.below_limit * 1.0,
        by_year=True,
    ),
    Statistic(
        "kobe_green",
        "Kobe green",
        FRACTION,
        1,
        "ssb f",
        "stock",
        "Share of years with SSB >= SSBMSY and F <= FMSY.",
        lambda p: mean(p.rebuilt & ~p.overfishing),
    ),
    Statistic(
        "ssb_ssbmsy",
        "SSB/SSBMSY",
        "",
        1,
        "ssb",
        "stock",
        "Mean SSB over SSB at MSY.",
        lambda p: ratio(p.mean("ssb"), p.whole("ssb_msy"), np.nan),
    ),
    Statistic(
        "f_fmsy",
        "F/FMSY",
        "",
        -1,
        "f",
        "stock",
        "Mean F over FMSY.",
        lambda p: ratio(p.mean("f"), p.whole("f_msy"), np.nan),
    ),
    Statistic(
        "f",
        "F",
        "",
        -1,
        "f",
        "stock",
        "Mean fishing mortality; for a pulse, the share taken.",
        lambda p: p.mean("f"),
    ),
    Statistic(
        "lowest_ssb",
        "Lowest SSB",
        BIOMASS,
        1,
        "ssb",
        "stock",
        "The period's lowest SSB.",
        lambda p: p["ssb"].min(axis=0) * 1.0,
    ),
    Statistic(
        "years_to_rebuild",
        "Years to rebuild",
        "years",
        -1,
        "ssb",
        "stock",
        "Years until SSB first reaches SSBMSY; the period's length if it never does.",
        formulas.years_to_rebuild,
    ),
    Statistic(
        "cpue",
        "CPUE",
        "",
        1,
        "cpue",
        "",
        "Mean of the study's first index, without error.",
        lambda p: p.mean("cpue"),
    ),
    Statistic(
        "catch_sd",
        "Catch SD",
        BIOMASS,
        -1,
        "catch",
        "stock fleet",
        "Standard deviation of the yearly catches.",
        lambda p: p["catch"].std(axis=0, dtype=float, ddof=int(p.last > p.first)),
    ),
    Statistic(
        "share_closed",
        "Years closed",
        FRACTION,
        -1,
        "tac closed",
        "",
        "Share of years with a TAC, or effort, of zero in any management unit.",
        lambda p: mean((p["tac"] <= 0) | (p["closed"] > 0)),
    ),
    Statistic(
        "effort", "Effort", "", -1, "effort", "fleet", "Mean effort.", lambda p: p.mean("effort")
    ),
    Statistic(
        "discards",
        "Discards",
        BIOMASS,
        -1,
        "discards",
        "stock",
        "Mean weight discarded, dead or alive.",
        lambda p: p.mean("discards"),
    ),
    Statistic(
        "profit",
        "Profit",
        "",
        1,
        "profit",
        "fleet",
        "Mean value of landings less cost of effort.",
        lambda p: p.mean("profit"),
    ),
    Statistic(
        "npv",
        "Net present value",
        "",
        1,
        "profit",
        "fleet",
        "Sum of profits, discounted to the first projected year.",
        formulas.net_present_value,
    ),
    Statistic(
        "loss_years",
        "Loss-making years",
        FRACTION,
        -1,
        "profit",
        "fleet",
        "Share of years with a loss.",
        lambda p: mean(p["profit"] < 0),
    ),
    Statistic(
        "perceived_ssb",
        "Perceived SSB",
        BIOMASS,
        1,
        "estimated_ssb",
        "",
        "Mean of the SSB that the procedure believed.",
        lambda p: formulas.over_assessed_years(p, p["estimated_ssb"]),
    ),
    Statistic(
        "ssb_error",
        "Error in SSB",
        FRACTION,
        -1,
        "estimated_ssb",
        "",
        "Mean of perceived over true SSB, less one.",
        lambda p: formulas.over_assessed_years(p, ratio(p["estimated_ssb"], p["ssb"], 1.0) - 1),
    ),
    Statistic(
        "rightly_above",
        "Rightly above limit",
        FRACTION,
        1,
        "estimated_ssb",
        "",
        "Share of assessments with true and perceived SSB above the limit.",
        lambda p: formulas.calls(p, False, False),
    ),
    Statistic(
        "rightly_below",
        "Rightly below limit",
        FRACTION,
        -1,
        "estimated_ssb",
        "",
        "Share with both below it.",
        lambda p: formulas.calls(p, True, True),
    ),
    Statistic(
        "false_alarm",
        "False alarms",
        FRACTION,
        -1,
        "estimated_ssb",
        "",
        "Share with SSB perceived below the limit, but truly above.",
        lambda p: formulas.calls(p, False, True),
    ),
    Statistic(
        "missed_alarm",
        "Missed alarms",
        FRACTION,
        -1,
        "estimated_ssb",
        "",
        "Share with SSB perceived above the limit, but truly below.",
        lambda p: formulas.calls(p, True, False),
    ),
    Statistic(
        "failed_fits",
        "Failed fits",
        "",
        -1,
        "failed",
        "",
        "Number of decisions without a converged fit, or without data.",
        lambda p: sums(p["failed"])[0],
    ),
    Statistic(
        "shortfall",
        "Years short",
        FRACTION,
        -1,
        "shortfall",
        "",
        "Share of years in which the TAC could not be caught.",
        lambda p: mean(p["shortfall"] > 0),
    ),
    Statistic(
        "collapse",
        "Collapse",
        FRACTION,
        -1,
        "ssb",
        "stock",
        "Risk of SSB below 1% of unfished at least once.",
        formulas.collapsed,
    ),
    Statistic(
        "locked_in",
        "Locked in",
        FRACTION,
        -1,
        "locked catch",
        "",
        "Risk of a closure that the procedure cannot end, since it scales a TAC of zero or has "
        "no data.",
        formulas.locked_in,
    ),
]
STATISTICS = {statistic.name: statistic for statistic in _ALL}
STANDARD = ["catch", "ssb", "depletion", "final_depletion", "aav", "catch_p05", "p_above_limit"]
TROUBLES = ["failed_fits", "shortfall", "collapse", "locked_in"]
