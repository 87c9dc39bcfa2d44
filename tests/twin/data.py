"""Section "Data": what is true of a year, and what is observed of it."""

from dataclasses import dataclass, field

import numpy as np

from twin.arithmetic import ratio, shares_of
from twin.year import mean_survival

ABOVE_LC = "_mean_length_above_lc"  # the second mean of each sample of lengths


def series_of(model):
    """The settings of each source, and of the second mean of lengths, by their keys."""
    return model.sources | ({ABOVE_LC: model.mean_length} if model.mean_length else {})


def kind_of(key):
    return "mean_length" if key == ABOVE_LC else key.partition(".")[0]


def is_survey(key):
    return kind_of(key) in ("indices", "surveys_at_age")


def stock_of(conditions, source):
    """That data by age or length are of: their own, or else the first that their fleet catches."""
    fleet = conditions.model.fleets.get(getattr(source, "fleet", None))
    caught = [name for name in conditions.stocks if not fleet or name in (fleet.stocks or [name])]
    return conditions.stocks.index(source.stock or caught[0])


def ages_of(conditions, key):
    """Those that a source reports; None if it gives one value a year."""
    if kind_of(key) in ("indices", "mean_length"):
        return None
    source = series_of(conditions.model)[key]
    stock = conditions.biology[stock_of(conditions, source)].stock
    first, last = getattr(source, "ages", None) or stock.ages
    return range(first, last + 1)


def numbers_during(year, start, duration):
    """N exp(−Zt); or for a pulse N exp(−Mt), times 1 − P* after it. The mean over a duration."""
    M, N = year.conditions.M, year.numbers

    def mean(Z, start, end):
        return N * np.exp(-Z * start) * mean_survival(Z * (end - start))

    end, pulse = start + duration, year.conditions.fishing.timing
    if not year.is_pulse:
        return mean(M + year.P, start, end)
    if end <= pulse:
        return mean(M, start, end)
    if start >= pulse:
        return mean(M, start, end) * (1 - year.capped)
    before, after = mean(M, start, pulse), mean(M, pulse, end) * (1 - year.capped)
    return ((pulse - start) * before + (end - pulse) * after) / duration


def seen_by(conditions, survey):
    """Its own selectivity, or else its fleet's, or else all ages; in its areas and stock."""
    if survey.selectivity is not None:
        seen = conditions.by_stock(
            one.selectivity(survey.selectivity) for one in conditions.biology
        )
    elif survey.fleet:
        seen = conditions.v[conditions.fleets.index(survey.fleet)]
    else:
        seen = np.ones(conditions.shape)
    stocks = [survey.stock in (None, name) for name in conditions.stocks]
    areas = [name in (survey.areas or [name]) for name in conditions.areas]
    if getattr(survey, "from_fishery", False):
        d = areas * conditions.density(conditions.model.fleets[survey.fleet])
        areas = d * ratio(areas @ conditions.sizes, d @ conditions.sizes)
    return seen * np.outer(stocks, areas)[:, :, None]


def true_index(year, index):
    c = year.conditions
    if index.measure == "ssb":
        return (seen_by(c, index) * year.spawning).sum()
    weight = 1.0 if index.measure == "numbers" else c.catch_weight if index.fleet else c.weight
    return (seen_by(c, index) * numbers_during(year, index.timing, 0) * weight).sum()


def true_value(year, key, unreported):
    """T. For mean length it is the shares p of K X, from which the sample is drawn."""
    c, source = year.conditions, series_of(year.conditions.model)[key]
    match kind_of(key):
        case "indices":
            return true_index(year, source)
        case "surveys_at_age":
            cells = seen_by(c, source) * numbers_during(year, source.timing, source.duration)
        case "catch_at_age":
            cells = year.P * year.exposed / (1 + unreported)
        case _:
            cells = c.K[c.fleets.index(source.fleet)] * year.exposed
            if getattr(source, "basis", None) == "biomass":
                cells = cells * c.catch_weight
    s = stock_of(c, source)
    ages = c.biology[s].ages
    at_age = cells[s].sum(axis=0)[np.subtract(ages_of(c, key) or ages, ages[0])]
    return shares_of(at_age) if kind_of(key) in ("age_compositions", "mean_length") else at_age


def gives_samples(year, key):
    """A fleet with E A = 0 gives none."""
    c, source = year.conditions, series_of(year.conditions.model)[key]
    if kind_of(key) in ("age_compositions", "mean_length") or getattr(
        source, "from_fishery", False
    ):
        on_its_grounds = kind_of(key) != "indices" or seen_by(c, source).any()
        return on_its_grounds and (year.effort * c.apex)[c.fleets.index(source.fleet)] > 0
    return True


def sampled_shares(p, error, sigma, draws):
    """Logistic-normal: p exp(σε). Multinomial-like: p exp(σε/√p − σ²/2p). Both are rescaled."""
    present = p > 0
    if not present.any():
        return p * np.nan
    sd = sigma if error == "logistic-normal" else sigma / np.sqrt(p[present])
    logs = np.log(p[present]) + sd * draws[present] - sd**2 / 2
    sample = np.zeros(len(p))
    sample[present] = np.exp(logs - logs.max())
    return shares_of(sample)


def mid_lengths(conditions):
    return conditions.biology[stock_of(conditions, conditions.model.mean_length)].mid_length


def mean_length(shares, lengths, lc=0.0):
    """Σ p L'/Σ p, of the ages with L' ≥ Lc."""
    counted = shares * (lengths >= lc)
    return counted @ lengths / counted.sum() if counted.sum() > 0 else np.nan


@dataclass
class Source:
    """One source's record, and what carries over from one observation to the next."""

    key: str
    values: dict = field(default_factory=dict)  # by year
    last_year: int | None = None  # of an observation, made or missed
    level: float = 1.0  # Q anchor^β; or the scale of mean length
    anchor: float = 1.0
    creep: float | None = None
    lc: float = 0.0  # the length from which a mean is taken
    errors: object = None  # an index's AR(1) series

    def is_due(self, settings, year, first_projected):
        if year >= first_projected and not settings.available:
            return False
        if self.last_year is not None:
            return year - self.last_year >= settings.every
        return year >= (first_projected if settings.first_year is None else settings.first_year)

    def expected(self, survey, truth, is_future):
        """level × (T/anchor)^β × creep × bias."""
        response = (truth / self.anchor) ** hyperstability(survey)
        return self.level * response * self.creep * (survey.bias if is_future else 1.0)

    def collect(self, year, when, first_projected, draws):
        """To be called once in every year; `when` is its number."""
        key, model, is_future = self.key, year.conditions.model, when >= first_projected
        settings, how = series_of(model)[key], model.implementation
        if is_survey(key):
            self.creep = crept(self.creep, settings, when, first_projected)
        z = self.errors.next(settings.autocorrelation) if self.errors else None
        if not self.is_due(settings, when, first_projected):
            return
        self.last_year = when
        if not gives_samples(year, key):
            return
        truth = true_value(year, key, how.unreported if is_future else how.past_unreported)
        if z is None:
            z = draws.normal("mean_length" if key == ABOVE_LC else key, when, np.size(truth))
        sigma = settings.sigma * draws.noisy
        if is_survey(key):
            noise = draws.factor(sigma, z, settings.bias_correction)
            self.values[when] = self.expected(settings, truth, is_future) * noise
        elif key == "catch_at_age":
            self.values[when] = truth * draws.factor(sigma, z)
        elif kind_of(key) == "mean_length":
            sample = sampled_shares(truth, "multinomial-like", sigma, z)
            lengths = mid_lengths(year.conditions)
            self.values[when] = self.level * mean_length(sample, lengths, self.lc)
        else:
            self.values[when] = sampled_shares(truth, settings.error, sigma, z)


def hyperstability(survey):
    return getattr(survey, "hyperstability", 1.0)


def crept(creep, survey, year, first_projected):
    """Times 1 + `drift` in every year from `drift_from`. None is the creep before any year."""
    years = year + 1 - (first_projected if survey.drift_from is None else survey.drift_from)
    if creep is None:
        return (1 + survey.drift) ** max(years, 0)
    return creep * (1 + survey.drift) if years > 0 else creep
