"""Sources of data; and real tables, made by simulating a past and writing it down."""

import numpy as np

from generator.populations import REPLICATES_IN_TABLES, selectivity
from seatrial.conditioning.past import condition_past

TABLES = ("indices", "surveys_at_age", "age_compositions")


def sources_of(values):
    """Each source's settings, by its key."""
    found = {
        f"{table}.{name}": one for table in TABLES for name, one in values.get(table, {}).items()
    }
    return found | {key: values[key] for key in ("mean_length", "catch_at_age") if key in values}


def add_sources(dice, wishes, draft, landing, complete):
    """`complete` gives the long, unbroken series that the models by age need."""
    values, past = draft.values, draft.past
    stock_name, stock = next(iter(draft.stocks.items()))
    first, last = stock["ages"]
    own_stock = {"stock": stock_name} if len(draft.stocks) > 1 else {}

    def common(sigma):
        start = (
            past.start
            if complete or not past
            else dice.choice([past.start, past.start, past[3], past[-1], past.stop + 1])
        )
        return {"first_year": start, "sigma": dice.between(sigma / 3, sigma)} | dice.some(
            every=(0.15 * (not complete), 2), lag=(0.15, 2)
        )

    def survey():
        seen = dice.choice(
            [
                {},
                {"fleet": dice.choice(landing)},
                {"selectivity": selectivity(dice, wishes, draft, "", None)},
            ]
        )
        creep = {"drift": dice.between(-0.02, 0.04)} | dice.some(drift_from=(0.5, past.stop - 4))
        return (
            common(0.3)
            | seen
            | dice.some(
                timing=(0.4, dice.between(0.1, 0.9)),
                catchability=(0.5, dice.between(0.01, 2)),
                bias=(0.12 * wishes.errors, 1.15),
                bias_correction=(0.2, False),
                areas=(0.4 * ("areas" in values), list(values.get("areas", ()))[:-1]),
            )
            | (creep if wishes.errors and past.stop > 4 and dice.chance(0.2) else {})
        )

    values["indices"] = {}
    for name in ("acoustic", "tagging")[: dice.choice((1, 1, 2))]:
        index = survey() | dice.some(
            measure=(0.4, dice.choice(("numbers", "ssb"))),
            hyperstability=(0.25, dice.between(0.6, 1.3)),
            autocorrelation=(0.3, dice.between(-0.2, 0.7)),
            stock=(0.4 * bool(own_stock), stock_name),
        )
        if index.get("measure") == "ssb":
            index.pop("timing", None)
        elif "timing" not in index and dice.chance(0.3):
            index["lag"] = 0
        if "fleet" in index and index.get("lag") != 0 and dice.chance(0.3):
            index["from_fishery"] = True
        values["indices"][name] = index
    if complete or dice.chance(0.25):
        own = survey() | own_stock | {"ages": [first, last - 1]} | dice.some(duration=(0.4, 0.1))
        values["surveys_at_age"] = {"research": own}
    if complete or dice.chance(0.25):
        values["catch_at_age"] = common(0.1) | own_stock
    if complete or dice.chance(0.3):
        values["age_compositions"] = {
            "market": common(0.3)
            | own_stock
            | {"fleet": landing[0]}
            | dice.some(ages=(0.3, [first + 1, last]), basis=(0.2, "biomass"))
            | dice.some(error=(0.25, "multinomial-like"))
        }
        if "error" in values["age_compositions"]["market"]:
            values["age_compositions"]["market"]["sigma"] = 0.05
    if dice.chance(0.5):
        values["mean_length"] = (
            common(0.08) | own_stock | {"fleet": landing[0]} | dice.some(lc=(0.3, 45.5))
        )
    values["catch_reports"] = dice.some(lag=(0.15, 2), sigma=(0.2, 0.1))


def _truth(draft, replicates):
    """The past of the study as it stands, with noise."""
    noisy = draft.changed(
        {"simulation.noise": True, "conditioning.past": "random"}
        if draft.past
        else {"simulation.noise": True}
    )
    study = noisy.study()
    return condition_past(study, study.scenarios[0], range(replicates))


def write_down_data(dice, wishes, draft, every_source):
    """Some simulated pasts become real tables, a few with a gap or a column for each replicate."""
    truth = _truth(draft, REPLICATES_IN_TABLES)
    for key, source in sources_of(draft.values).items():
        observed = truth.history.data[key].observed
        if len(observed.years) < 3 or not (every_source or dice.chance(0.5)):
            continue
        lanes = observed.values.shape[-1] if wishes.uncertainty and dice.chance(0.1) else 1
        gap = (
            dice.choice(observed.years[1:].tolist())
            if key != "catch_at_age" and dice.chance(0.3)
            else None
        )
        rows = [
            (year, age, lane + 1, float(f"{np.atleast_2d(values)[at, lane]:.6g}"))
            for year, values in zip(observed.years.tolist(), observed.values, strict=True)
            for at, age in enumerate(observed.ages or [None])
            for lane in range(lanes)
            if year != gap
        ]
        columns = dict(
            zip(("year", "age", "replicate", "value"), zip(*rows, strict=True), strict=True)
        )
        for axis in ["age"] * (not observed.ages) + ["replicate"] * (lanes == 1):
            del columns[axis]
        source["history"] = draft.table(key.replace(".", "_"), **columns)
        del source["first_year"]
        if dice.chance(0.8):
            source.pop("catchability", None)


def write_down_numbers(dice, wishes, draft):
    """The conditioning becomes the numbers at age of some of the years."""
    past = _truth(draft, REPLICATES_IN_TABLES).past
    layout, years = past.start.conditions.layout, draft.past
    states = [year.numbers for year in past.years] or [past.start.numbers]
    numbers = [layout.at_age(state, 0) for state in states]
    if not years or dice.chance(0.25):
        given = [float(f"{value:.5g}") for value in numbers[0][:, 0]]
    else:
        numbers.append(layout.at_age(past.population.numbers, 0))
        numbers[-1][0] = np.nan if dice.chance(0.5) else numbers[-2][0]
        lanes = numbers[0].shape[1] if wishes.uncertainty and dice.chance(0.3) else 1
        kept = dice.choice([len(numbers), len(numbers), len(numbers) - 1, len(numbers) - 3])
        rows = [
            (years.start + step, age, lane + 1, float(f"{values[at, lane]:.6g}"))
            for step, values in enumerate(numbers[:kept])
            for at, age in enumerate(layout.ages[0])
            for lane in range(lanes)
        ]
        if dice.chance(0.2):  # older than the stock's last age
            oldest = layout.ages[0][-1]
            rows += [
                (year, age + 1, lane, value / 4) for year, age, lane, value in rows if age == oldest
            ]
        columns = dict(
            zip(("year", "age", "replicate", "value"), zip(*rows, strict=True), strict=True)
        )
        if lanes == 1:
            del columns["replicate"]
        given = draft.table("numbers", **columns)
    draft.values["conditioning"] = {"type": "numbers", "numbers": given}


def fit_to_data(dice, wishes, draft):
    name, stock = next(iter(draft.stocks.items()))
    estimable = [f"{draft.stock_key(name)}.natural_mortality"] * isinstance(
        stock["natural_mortality"], float
    )
    estimable += [
        f"indices.{key}.hyperstability"
        for key, index in draft.values["indices"].items()
        if "history" in index and "hyperstability" in index
    ]
    draft.values["conditioning"] = {"type": "fit"} | dice.some(
        recruitment_deviations=(0.4, False),
        estimate=(0.3 * bool(estimable), estimable[-1:]),
        uncertainty=(0.25 * wishes.uncertainty, True),
        bias_correction=(0.12, False),
    )
