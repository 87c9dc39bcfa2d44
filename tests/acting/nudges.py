"""Other values for a key: from its type where that will do, or else from a table of examples."""

from acting.schema import leaves_of
from seatrial.analysis.preview import stock_scale
from seatrial.study import distributions


def _first_ages(study):
    return next(iter(study.base.all_stocks.values())).ages


def _own_ages(site, study):
    first, last = getattr(site.owner, "ages", None) or _first_ages(study)
    return [[first + 1, last], [first, last - 1]]


def _years(site, study):
    past = study.past_years
    return [year for year in (past.stop - 3, past.stop + 2, past.start + 1) if year >= 0]


def _scenarios(site, study):
    return [[one.name] for one in study.reference_set[::-1]][:3]


def _by_area(site, study):
    return [{area: 0.9 / (1 + 3 * at) for at, area in enumerate(study.base.areas)}]


def _fleets(site, study):
    """Beside a survey's own selectivity, any fleet says only that the catch's weights apply."""
    alike = site.value and getattr(site.owner, "selectivity", None) is not None
    return (
        [] if alike and not getattr(site.owner, "from_fishery", 0) else [*study.base.fleets][::-1]
    )


def _one_of_several(names):
    """The default is all of them."""
    return [[name] for name in names if len(names) > 1]


def _level_of(site, study):
    catch = stock_scale(study).catch
    return [multiple * catch for multiple in (0.5, 2, 0.01, 50)]


def _trigger(site, study):
    scale = stock_scale(study)
    return [0.9 * scale.ssb, 0.9 * scale.index, 1e9]


_CURVE = {"type": "logistic", "of": "length", "at50": 50.0, "width": 20.0}
_CHANGE = "implementation.bias"

# By a key's name, or else by its field's. Each is a list of values, or gives one for a study.
# They serve keys that hold names or tables, and those that have no value until one is written.
EXAMPLES = {
    "ages": _own_ages,
    "f_ages": _own_ages,
    "Stock.length": [{"type": "von-bertalanffy", "l_inf": most, "k": 0.4} for most in (70.0, 45.0)],
    "catch_weight": [1.5],
    "fecundity": [1.5],
    "recruit_shares": _by_area,
    "Fleet.areas": _by_area,
    "areas": lambda site, study: [[area] for area in study.base.areas],
    "movement": lambda site, study: [
        {start: {end: 0.45}}
        for start in study.base.areas
        for end in study.base.areas
        if start != end
    ],
    "biology_year": _years,
    "first_year": _years,
    "drift_from": lambda site, study: [*_years(site, study), study.past_years.stop + 4],
    "index_from": _years,
    "History.first_year": lambda site, study: [study.past_years.start + 1],
    "History.last_year": lambda site, study: [study.past_years.stop - 2],
    "first_length": [12.0],
    "effort": [0.07],
    "share": [0.2],
    "quota": lambda site, study: [
        [name] for name in study.base.all_stocks if [name] != list(site.owner.stocks)
    ],
    "stock": lambda site, study: list(study.base.all_stocks)[::-1],
    "fleet": _fleets,
    "exploitable_fleet": lambda site, study: list(study.base.fleets),
    "selectivity": [_CURVE],
    "catchability": [0.37],
    "lc": [55.0, 66.0],
    "past_seed": [11],
    "estimate": lambda site, study: [
        [],
        [f"{study.base.stock_key(next(iter(study.base.all_stocks)))}.recruitment.steepness"],
    ],
    "data_from": lambda site, study: [one.name for one in study.reference_set],
    "Equilibrium.depletion": [0.6],
    "Equilibrium.ssb": [5000.0],
    "Equilibrium.f": [0.12],
    # Tables
    "File.file": lambda site, study: ["other.csv"] * (site.value == "wide.csv"),
    "column": lambda site, study: ["other"] * (site.owner.file == "wide.csv"),
    "where": lambda site, study: [{"set": "2"}] * (site.owner.file == "sets.csv"),
    "sheet": lambda site, study: ["second"] * (site.owner.file == "book.xlsx"),
    # Procedures
    "index": lambda site, study: list(study.base.indices)[::-1],
    "indices": lambda site, study: [
        list(study.base.indices),
        *([name] for name in study.base.indices),
    ],
    "surveys": lambda site, study: _one_of_several(study.base.surveys_at_age),
    "compositions": lambda site, study: _one_of_several(study.base.age_compositions),
    "estimator index-mean.years": [2, 6],
    "estimator mean-length.years": [2, 6],
    "lag": [2, 1],
    "iterations": [3],
    "shrinkage_ages": [3],
    "estimator xsa.tolerance": [1e-12],
    "max_k": lambda site, study: [stock_scale(study).ssb0 / 3],
    "plateau_age": lambda site, study: [_first_ages(study)[0] + 1],
    "f": [0.11],
    "spawning_ratio": [0.5],
    "threshold": lambda site, study: [stock_scale(study).ssb],
    "trigger": _trigger,
    "upper": _trigger,
    "suspend_below": _trigger,
    "rule constant-catch.catch": _level_of,
    "floor": _level_of,
    "ceiling": _level_of,
    "max_change": [0.01],
    "max_increase": [0.01],
    "max_decrease": [0.01],
    "during": [[2, 2], [5, 6]],
    "Limits.period": [3, 1],
    "rule python.parameters": [{"share": 0.5}],
    "rule python.file": lambda site, study: ["other.py"] * (site.value == "first.py"),
    "function": lambda site, study: ["other"] * (site.owner.file == "first.py"),
    "together": lambda site, study: [[]] * bool(site.value),
    "measures": [{"fleets.*.selectivity_shift": 0.9}],
    "ProcedureEntry.units": lambda site, study: [[], list(study.file.management.units)],
    "agreed_catches": lambda site, study: [[0.5 * stock_scale(study).catch]],
    "last_tac": _level_of,
    # Scenarios and objectives
    "set": [{_CHANGE: 0.7}],
    "Level.scale": [{_CHANGE: 0.7}],
    "NamedScenario.scale": [{_CHANGE: 0.7}],
    "Test.scale": [{_CHANGE: 0.7}],
    "levels": lambda site, study: [
        site.value | {factor: level}
        for factor, levels in study.file.reference.items()
        for level in levels
    ],
    "scenarios": _scenarios,
    "candidates": lambda site, study: [[name] for name in study.file.procedures],
    "from_year": [3],
    "to_year": [4],
    "periods": [[[2, 4]]],
    "statistic": ["ssb", "catch"],
    "Objective.years": [[2, 3], [1, 5], [6, 6], [1, 1]],
    "value": [0.45],
    "weights": lambda site, study: [
        {one.name: 1.0 + 2 * at for at, one in enumerate(study.reference_set)}
    ],
    "level": [1, 2],
}
_MULTIPLES = (0.8, 1.25, 0.2, 5.0, 0.01, 100.0)


def _numbers(value):
    if type(value) is int:
        return list(dict.fromkeys([value + 1, value - 1, 2 * value + 3, value // 4, 1]))
    if value == 0:
        return [0.3, 0.9, 2.0, 45.0, 6000.0]
    return [value * multiple for multiple in _MULTIPLES]


def nudges(site, study):
    """Small ones first. Some may be out of bounds, or no different in this study."""
    field, value = site.path[-1], site.value
    leaves = leaves_of(type(site.owner).model_fields[field].annotation)
    if distributions.is_distribution(value):
        value = getattr(site.owner, field)
    if isinstance(value, bool):
        found = [not value]
    elif choices := [leaf for leaf in leaves if isinstance(leaf, str | int) and value != [leaf]]:
        found = [[one] for one in choices] if isinstance(value, list) else choices
    elif isinstance(value, int | float):
        found = _numbers(float(value) if float in leaves else value)
    elif value and isinstance(value, list) and float in leaves:
        found = [[one * (1 - 0.3 / (2 + at % 3)) for at, one in enumerate(value)]]
    else:
        found = []
    if not found or isinstance(value, list) or site.name in EXAMPLES:
        examples = EXAMPLES.get(site.name, EXAMPLES.get(field, []))
        found += examples(site, study) if callable(examples) else examples
    return [one for one in found if one != value and (one or one != {})]
