"""Sections "Biology" and "Recruitment": one stock's values at age in one year, and its curve."""

import numpy as np


class Biology:
    def __init__(self, stock, read):
        """`read(setting, ages)` gives a number, a list or a table at each age."""
        self.stock, self._read = stock, read
        self.ages = np.arange(stock.ages[0], stock.ages[1] + 1)
        self.length, self.next_length = self._lengths()
        self.mid_length = (self.length + self.next_length) / 2
        self.mortality = self.at_age(stock.natural_mortality)
        self.weight = self._weights(stock.weight)
        self.catch_weight = self._weights(
            stock.weight if stock.catch_weight is None else stock.catch_weight
        )
        self.fecundity = self._weights(stock.weight if stock.fecundity is None else stock.fecundity)
        self.maturity = self.at_age(stock.maturity) * (self.ages > 0)
        self.m_before = self.at_age(stock.mortality_before_spawning)
        self.f_before = self.at_age(stock.fishing_before_spawning)

    def _lengths(self):
        """At each age, and at the next."""
        growth = self.stock.length
        if not hasattr(growth, "l_inf"):
            lengths = self._read(growth or 0.0, self.ages)
            return lengths, np.append(lengths[1:], lengths[-1])
        first = self.ages[0]
        return [von_bertalanffy(growth, ages, first) for ages in (self.ages, self.ages + 1)]

    def _weights(self, setting):
        """w = a (L length_scale)ᵇ."""
        if getattr(setting, "type", None) != "length-power":
            return self._read(setting, self.ages)
        now, following = (
            setting.a * (length * setting.length_scale) ** setting.b
            for length in (self.length, self.next_length)
        )
        return (now + following) / 2 if setting.mid_year else now

    def at_age(self, setting, is_selectivity=False):
        if not hasattr(setting, "type"):
            return self._read(setting, self.ages, is_selectivity=is_selectivity)
        if setting.of == "age":
            return ogive(setting, self.ages.astype(float), self.ages[-1])
        return ogive(setting, self.length, getattr(self.stock.length, "l_inf", self.length[-1]))

    def selectivity(self, setting):
        """The given pattern over its maximum."""
        pattern = self.at_age(setting, is_selectivity=True)
        return pattern / pattern.max() if pattern.any() else pattern


def von_bertalanffy(growth, ages, first_age):
    if growth.first_length is None:
        return growth.l_inf * (1 - np.exp(-growth.k * np.maximum(ages - growth.t0, 0)))
    still_to_grow = growth.l_inf - growth.first_length
    return growth.l_inf - still_to_grow * np.exp(-growth.k * (ages - first_age))


def ogive(curve, x, end):
    match curve.type:
        case "logistic":
            width = curve.width or curve.at95 - curve.at50
            return 1 / (1 + np.exp(-np.log(19) * (x - curve.at50) / width))
        case "hill":
            return x**curve.power / (x**curve.power + curve.at50**curve.power)
        case "knife-edge":
            return 1.0 * (x >= curve.at)
        case "double-logistic":
            rising = 1 / (1 + np.exp(-curve.slope * (x - curve.at50)))
            return rising / (1 + np.exp(curve.falling_slope * (x - curve.at50 - curve.width)))
        case "double-normal":
            rising = 0.05 ** (((x - curve.peak) / (curve.at5 - curve.peak)) ** 2)
            falling = 1.0
            if end > curve.peak:
                falling = max(curve.final, 0.0001) ** (((x - curve.peak) / (end - curve.peak)) ** 2)
            return np.where(x <= curve.peak, rising, falling)


def recruits_on_curve(curve, r0, b0, spawners):
    """R = k c R0 g(x), with x = S/(c B0)."""
    return curve.multiplier * curve.capacity * r0 * g(curve, spawners / (curve.capacity * b0))


def g(curve, x):
    h = curve.steepness
    match curve.type:
        case "beverton-holt":
            return 4 * h * x / (1 - h + (5 * h - 1) * x) if x > 0 else 0.0
        case "ricker":
            return x * np.exp(1.25 * np.log(5 * h) * (1 - x))
        case "shepherd":
            b = (5 * h - 1) / (1 - 5 * h * 0.2**curve.shape)
            return (1 + b) * x / (1 + b * x**curve.shape)
        case "hockey-stick":
            return min(x / curve.breakpoint, 1)
        case "constant":
            return 1.0
