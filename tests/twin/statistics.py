"""docs/statistics.md: each statistic of one replicate, over a span of projection years."""

import numpy as np

from twin.arithmetic import ratio


def is_below(values, boundary):
    """A boundary counts as met to within a millionth."""
    return values < boundary * (1 - 1e-6)


class Period:
    def __init__(self, records, settings, first, last, part=None):
        """`part` is a stock or a fleet; `settings` are the study's `[statistics]`."""
        self.records, self.settings, self.part = records, settings, part
        self.first, self.last = first, last
        self.stocks = [name[5:] for name in records if name.startswith("ssb0:")]

    def whole(self, name):
        """In every year, or a fixed value."""
        blank = np.full(len(self.records["ssb"]), np.nan)
        return self.records.get(f"{name}:{self.part}", self.records.get(name, blank))

    def __getitem__(self, name):
        values = self.whole(name)
        return values[self.first - 1 : self.last] if np.ndim(values) else values

    def each_stock(self):
        """With several stocks and none named, a risk is that of any stock."""
        if self.part or not self.stocks:
            return [self]
        return [
            Period(self.records, self.settings, self.first, self.last, stock)
            for stock in self.stocks
        ]

    @property
    def limit(self):
        own = self.settings.stock_limits  # with one stock, any that is named is that one
        limit = own.get(self.part or next(iter(own), None), self.settings.limit)
        if limit.depletion is not None:
            return limit.depletion * self["ssb0"]
        return limit.ssb if limit.ssb_msy is None else limit.ssb_msy * self["ssb_msy"]

    def below_limit(self, name="ssb"):
        return np.any([is_below(one[name], one.limit) for one in self.each_stock()], axis=0)

    def share_of_assessments(self, truly_below, seen_below):
        assessed = ~np.isnan(self["estimated_ssb"])
        truth, belief = self.below_limit(), self.below_limit("estimated_ssb")
        return mean(((truth == truly_below) & (belief == seen_below))[assessed])


def mean(values):
    """Of the years that have one."""
    values = values[~np.isnan(values)]
    return values.mean() if len(values) else np.nan


def aav(p):
    """A period without catch counts as 1, as does a closed or reopening year of the mean ratio."""
    catch = p["catch"]
    before = np.append(p["last_landings"], p.whole("catch"))[p.first - 1 : p.last]
    changes = np.abs(catch - before)
    match p.settings.aav:
        case "sum":
            return ratio(changes.sum(), catch.sum(), 1.0)
        case "within-period":
            return ratio(changes[1:].mean() if len(catch) > 1 else 0.0, catch.mean(), 1.0)
        case "mean-ratio":
            return ratio(changes, before, 1.0).mean()


def final_depletion(p):
    ssb = np.append(p.whole("ssb"), p["ssb_after"])
    return ssb[p.last - (p.settings.final_depletion == "last-year")] / p["ssb0"]


def is_rebuilt(p):
    return ~np.any([is_below(s["ssb"], s["ssb_msy"]) for s in p.each_stock()], axis=0)


def kobe_green(p):
    overfishing = np.any([is_below(s["f_msy"], s["f"]) for s in p.each_stock()], axis=0)
    return (is_rebuilt(p) & ~overfishing).mean()


def years_to_rebuild(p):
    rebuilt = is_rebuilt(p)
    return np.argmax(rebuilt) if rebuilt.any() else len(rebuilt)


def npv(p):
    years_ahead = np.arange(p.first - 1, p.last)
    return (p["profit"] / (1 + p.settings.discount_rate) ** years_ahead).sum()


STATISTICS = {
    "catch": lambda p: p["catch"].mean(),
    "ssb": lambda p: p["ssb"].mean(),
    "depletion": lambda p: p["ssb"].mean() / p["ssb0"],
    "final_depletion": final_depletion,
    "aav": aav,
    "catch_p05": lambda p: np.percentile(p["catch"], 5),
    "p_above_limit": lambda p: 1 - p.below_limit().mean(),
    "prob1": lambda p: p.below_limit().mean(),
    "prob2": lambda p: p.below_limit().any(),
    "prob3": lambda p: p.below_limit(),  # by year: the worst year is found over all replicates
    "kobe_green": kobe_green,
    "ssb_ssbmsy": lambda p: p["ssb"].mean() / p["ssb_msy"],
    "f_fmsy": lambda p: p["f"].mean() / p["f_msy"],
    "f": lambda p: p["f"].mean(),
    "lowest_ssb": lambda p: p["ssb"].min(),
    "years_to_rebuild": years_to_rebuild,
    "cpue": lambda p: p["cpue"].mean(),
    "catch_sd": lambda p: p["catch"].std(ddof=1) if p.last > p.first else 0.0,
    "share_closed": lambda p: ((p["tac"] == 0) | (p["closed"] > 0)).mean(),
    "effort": lambda p: p["effort"].mean(),
    "discards": lambda p: p["discards"].mean(),
    "profit": lambda p: p["profit"].mean(),
    "npv": npv,
    "loss_years": lambda p: (p["profit"] < 0).mean(),
    "perceived_ssb": lambda p: mean(p["estimated_ssb"]),
    "ssb_error": lambda p: mean(p["estimated_ssb"] / p["ssb"] - 1),
    "rightly_above": lambda p: p.share_of_assessments(truly_below=False, seen_below=False),
    "rightly_below": lambda p: p.share_of_assessments(truly_below=True, seen_below=True),
    "false_alarm": lambda p: p.share_of_assessments(truly_below=False, seen_below=True),
    "missed_alarm": lambda p: p.share_of_assessments(truly_below=True, seen_below=False),
    "failed_fits": lambda p: p["failed"].sum(),
    "shortfall": lambda p: (p["shortfall"] > 0).mean(),
    "collapse": lambda p: any((s["ssb"] < 0.01 * s["ssb0"]).any() for s in p.each_stock()),
    "locked_in": lambda p: any(
        locked and (p["catch"][at] > 0 or not p["catch"][at:].any())
        for at, locked in enumerate(p["locked"])
    ),
}
