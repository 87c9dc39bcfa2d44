"""Generated studies, fitted out so that between them every key has a place where it can act."""

from functools import cache

from acting.outputs import with_reader
from acting.schema import sites_of
from generator import Wishes, generate
from seatrial.analysis.preview import estimators_for, stock_scale, suggested
from seatrial.observation.kinds import SCHEMA
from seatrial.procedures.estimators import ESTIMATORS
from seatrial.procedures.rules import RULES

_PLAIN = {"uncertainty": False, "changes": False, "yearly_biology": False, "model_fits": False}
_SIZE = {"simulation.replicates": 2, "simulation.years": 4}
_SEEDS = 12


def _generated(seed, **wishes):
    draft = generate(seed, Wishes(**_PLAIN | {"closures": False, "real_data": False} | wishes))
    return with_reader(draft.changed(_SIZE | {"management": {}}), alone=True)


@cache
def simple(seed=0):
    """One stock in one area, fished steadily, with two of each kind of data."""
    draft = _generated(seed, conditioning=("equilibrium",), stocks=(1,), areas=(0,), past=True)
    stock = next(iter(draft.stocks.values()))
    curve = {"ssb0": 10_000.0, "sigma": 0.4}
    since, first = {"first_year": draft.past.start}, stock["ages"][0]
    logistic = {"type": "logistic", "at50": first + 1.5, "width": 2.0}
    return draft.changed(
        {
            "stocks": None,
            "stock": stock | {"recruitment": curve},
            "fleets": {"trawl": {"selectivity": logistic, "effort": 0.2}},
            "fishing": {},
            "implementation": {},
            "catch_reports": {},
            "conditioning": {"type": "equilibrium", "past": "random"},
            "indices": {"acoustic": since | {"fleet": "trawl"}, "tagging": since},
            "surveys_at_age": {
                name: since | {"ages": [first, stock["ages"][1] - 1]} for name in ("spring", "fall")
            },
            "age_compositions": {name: since | {"fleet": "trawl"} for name in ("port", "sea")},
            "mean_length": since | {"fleet": "trawl", "sigma": 0.05},
            "catch_at_age": since | {"sigma": 0.05},
        }
    )


def _with_tables(draft):
    """Each has two sets of values for the ages, which one key chooses between."""
    first, last = draft.values["stock"]["ages"]
    ages = list(range(first, last + 1))
    one, two = ([round(size + 0.11 * age, 3) for age in ages] for size in (1.001, 1.501))
    draft = draft.changed()
    draft.tables |= {
        "wide.csv": {"age": ages, "value": one, "other": two},
        "sets.csv": {"set": [1] * len(ages) + [2] * len(ages), "age": ages * 2, "value": one + two},
        "book.xlsx[first]": {"age": ages, "value": one},
        "book.xlsx[second]": {"age": ages, "value": two},
        "other.csv": {"age": ages, "value": two},
    }
    for table in (
        {"file": "wide.csv"},
        {"file": "sets.csv", "where": {"set": "1"}},
        {"file": "book.xlsx", "sheet": "first"},
    ):
        yield draft.changed({"stock.weight": table | {"column": "value"}})


def _of_one_stock():
    draft, first = simple(), simple().values["stock"]["ages"][0]
    yield draft
    yield from _with_tables(draft)
    growth = {"type": "von-bertalanffy", "l_inf": 80.0, "k": 0.3, "t0": -0.5}
    curves = [
        {"type": "logistic", "at50": first + 1.5, "at95": first + 3.0},
        {"type": "hill", "at50": first + 1.5, "power": 4.0},
        {"type": "knife-edge", "at": first + 1.0},
        {"type": "double-normal", "at5": first + 0.1, "peak": first + 2.0, "final": 0.5},
        {"type": "double-logistic", "at50": 2.0, "slope": 1.0, "width": 3.0, "falling_slope": 1.0},
    ]
    by_curves = {"ages": draft.values["stock"]["ages"], "natural_mortality": 0.2, "length": growth}
    by_curves |= {"weight": {"type": "length-power", "a": 1e-5}, "maturity": curves[0]}
    for settings in (
        {"stock": by_curves | {"recruitment": {"ssb0": 1e4}}, "surveys_at_age": {}},
        *({"fleets.trawl.selectivity": curve} for curve in curves),
        {"stock.length": growth, "stock.weight": {"type": "length-power", "a": 1e-5}},
        {"stock.recruitment": {"type": "shepherd", "r0": 2000.0}, "fleets.trawl.retention": 0.8},
        {"stock.recruitment": {"type": "hockey-stick", "ssb0": 1e4, "breakpoint": 0.9}},
        {"fishing.equation": "pulse", "fleets.trawl.selectivity_noise.sigma": 0.3},
        {"indices.acoustic.drift": 0.03, "surveys_at_age.spring.drift": 0.03},
        {"implementation.bias": 0.0},
        {"conditioning": {"type": "equilibrium"}, "history.last_year": None}
        | {
            "procedures.reader": {
                "rule": {"type": "multi-annual", "mbal": 2e3, "target_multiple": 2.0}
            }
        },
        {"procedures.reader": {"rule": {"type": "rfb", "reference_length": 50.0}}},
    ):
        yield draft.changed(settings)
    years, ages = list(draft.past), range(first, draft.values["stock"]["ages"][1] + 1)
    draft = draft.changed()
    rows = [(year, age, 0.2 + 0.01 * at) for at, year in enumerate(years) for age in ages]
    columns = dict(zip(("year", "age", "value"), zip(*rows, strict=True), strict=True))
    yield draft.changed({"stock.natural_mortality": draft.table("m", **columns)})


def _of_several():
    """Two stocks in two areas, with two fleets that have a gear for each."""
    draft = simple()
    stock, trawl = draft.values["stock"], draft.values["fleets"]["trawl"]
    gear = {"selectivity": trawl["selectivity"], "retention": 0.8, "catchability": 0.9}
    fleets = {
        "trawl": trawl | {"effort": 0.1, "stocks": {"cod": gear, "hake": {"catchability": 0.5}}},
        "line": {"selectivity": {"type": "knife-edge", "of": "length", "at": 50.0}, "effort": 0.1},
    }
    settings = {"stock": None, "stocks": {"cod": stock, "hake": stock}, "fleets": fleets}
    draft = draft.changed(settings | {"areas": {"north": {}, "south": {"size": 2.0}}})
    yield draft.changed({"fleets.line.areas": {"north": 1.0}})
    by_effort = {"fleets.shrimp": {"effort": 0.02, "retention": 0.0}}  # also under a TAC
    yield draft.changed({"areas.south.closed": True} | by_effort)
    count = stock["ages"][1] - stock["ages"][0] + 1
    yield draft.changed({"fleets.trawl.stocks.cod.selectivity": [0.5] + [1.0] * (count - 1)})


def _of_further_kinds():
    """A kind of data that `simple` lacks is tried with its defaults, and with any drift."""
    for kind in (one for one in SCHEMA.kinds if one.table not in simple().values):
        key, fields = f"{kind.table}.new" if kind.several else kind.table, kind.model_fields
        needed = {"fleet": "trawl", "ages": simple().values["stock"]["ages"]}
        source = {name: needed.get(name, 1.0) for name in fields if fields[name].is_required()}
        source |= {"first_year": simple().past.start} | (
            {"drift": 0.03} if "drift" in fields else {}
        )
        for draft in (simple(), next(_of_several())):
            yield draft.changed({key: source})


def _models():
    yield from _of_one_stock()
    yield from _of_several()
    yield from _of_further_kinds()
    for seed in range(_SEEDS):
        for kind in ("depletion", "numbers", "fit"):
            draft = _generated(seed, conditioning=(kind,), stocks=(1,), areas=(0,))
            yield draft
            if kind == "depletion":
                poor = {"set": {"conditioning.depletion": 0.3}}
                yield draft.changed({"reference.status": {"usual": {}, "poor": poor}})


def _files():
    slope = {"rule": {"type": "index-slope"}, "estimator": {"type": "index-slope", "years": 4}}
    grid = {
        "rule": {"type": "index-slope", "gain": [0.5, 1.0]},
        "limits": {"max_change": [0.1, 0.2]},
    }
    aims = [
        {"name": "Stock", "statistic": "depletion", "at_least": 0.3, "level": 1},
        {"name": "Calm", "statistic": "aav", "at_most": 0.3, "summary": "quantile", "level": 1},
        {
            "name": "Often",
            "statistic": "ssb",
            "at_least": 0.1,
            "summary": "chance-above",
            "value": 4e3,
        },
        {"name": "Yield", "statistic": "catch", "goal": "maximise"},
    ]
    levels = {"usual": {}, "lax": {"set": {"implementation.bias": 1.4}}}
    pulse = {"scale": {"implementation.bias": 1.2}, "from_year": 2, "shape": "pulse"}
    settings = {"procedures.slope": slope, "objectives": aims, "reference.control": levels}
    draft = simple().changed(settings | {"robustness.lapse": pulse, "stock.price": 2.0})
    yield draft
    named = {name: {"levels": {"control": name}} for name in levels}
    twofold = {name: {"a": {}, "b": {}} for name in ("second", "third")}
    for settings in (
        {"scenarios": named},
        {"reference": {"control": levels} | twofold},
        {"procedures.slope": grid | {"together": ["rule.gain", "limits.max_change"]}},
        {"procedures.slope": {"rule": grid["rule"] | {"gain": {"from": 0.5, "to": 2}}, "sobol": 2}},
        {"procedures.slope.estimator.index_from": draft.past.stop},
        {
            "procedures.slope.estimator": {"type": "shortcut"},
            "procedures.slope.rule": {"type": "constant-f"},
        },
        {"statistics.limit": {"depletion": 0.6}},
        {"statistics.limit": {"ssb_msy": 1.0}},
        {"statistics.limit": {"ssb": 5000.0}},
    ):
        yield draft.changed(settings)
    units = {"first": {"fleets": ["trawl"]}, "second": {"fleets": ["line"]}}
    model = {"estimator": {"type": "shortcut"}, "rule": {"type": "constant-f", "multiple": 0.5}}
    for entry in (slope, model):
        own = {"procedures.split": entry | {"units": list(units)}, "management.units": units}
        yield next(_of_several()).changed(own | {"objectives": aims[::-1]})


# What a component needs before some of its keys can act.
_GIVEN = {
    "chr": [{"rate": None, "reference_length": 30.0}],
    "forty-ten": [{"upper": 0.95}, {"spawning_ratio": 0.4}],
    "variable-harvest": [{"upper": 0.95}],
    "dfo-zones": [{"upper": 5.0}],
    "index-scaled": [{"lower": 10.0, "upper": 1e5}],
    "gompertz-rate": [{"rate": "threshold", "threshold": 2000.0}],
    "ices-msy": [{"limit": 1e5, "below_limit": "zero"}],
    "reference-f": [{"targets": ["spawning-ratio"]}],
    "python": [{"file": "first.py", "parameters": {"share": 0.9}}],
}
_CODE = """
def advise(data, share):
    return share * data.last_tac

def other(data, share):
    return 0 * data.last_tac + 100
"""


def _procedures(kind, name, seed):
    draft = simple(seed).changed({"simulation.years": 6})
    draft.code |= {"first.py": _CODE, "other.py": _CODE.replace("share *", "share / 2 *")}
    scale = stock_scale(draft.study())
    if kind == "rule":
        rules, able = [RULES[name]], estimators_for(RULES[name])[:1]
    else:
        fitting = [one for one in RULES.values() if name in estimators_for(one)]
        rules, able = sorted(fitting, key=lambda one: one.cost)[:2], [name]
    for rule in rules:
        for given in [{}] * (rule.name != "python") + _GIVEN.get(rule.name, []):
            values = suggested(rule, scale) | given
            entry = {"rule": {key: one for key, one in values.items() if one is not None}}
            entry |= {"estimator": suggested(ESTIMATORS[able[0]], scale)} if able else {}
            if "spawning_ratio" in given:
                entry["estimator"] = {"type": "shortcut"}
            own = draft.changed({"procedures": {"own": entry}})
            yield own
            if kind == "rule" and name == "fleet-effort":
                yield next(_of_several()).changed(
                    {"procedures": {"own": entry}, "stocks.cod.price": 5.0}
                )
            if kind == "estimator":
                lost = {f"{key}.available": False for key in ("indices.acoustic", "mean_length")}
                yield own.changed({"management.delay": 1})
                yield own.changed(lost | {"indices.tagging.available": False})


def _limits():
    draft = simple().changed({"simulation.years": 6, "implementation.bias": 0.8})
    entry = {"estimator": {"type": "shortcut"}, "rule": {"type": "constant-f"}}
    for limits in ({}, {"max_change": 0.05}, {"max_change": 0.05, "suspend_below": 2.0}):
        yield draft.changed({"procedures": {"own": entry | {"limits": limits}}})


def _drafts(group):
    kind, _, name = group.partition(" ")
    if name:
        return (draft for seed in range(3) for draft in _procedures(kind, name, seed))
    return {"model": _models, "file": _files, "Limits": _limits}[group]()


@cache
def _pool(group):
    return [], _drafts(group)


def witnesses(group):
    """Each draft with its study and its sites, made when first asked for and then kept."""
    made, waiting = _pool(group)
    yield from made
    for draft in waiting:
        study = draft.study()
        made.append((draft, study, sites_of(draft, study)))
        yield made[-1]
