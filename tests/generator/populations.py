"""Stocks, areas, fleets and their past."""

import itertools

STOCKS, AREAS, FLEETS = ("cod", "hake"), ("north", "south", "bank"), ("trawl", "line", "pots")
CURVES = ("beverton-holt", "beverton-holt", "ricker", "shepherd", "hockey-stick", "constant")
REPLICATES_IN_TABLES = 3


def maybe_drawn(dice, wishes, value, chance=0.12):
    if not (wishes.uncertainty and dice.chance(chance)):
        return value
    return dice.choice(
        [
            {"uniform": [0.9 * value, 1.1 * value]},
            {"normal": [value, 0.03 * value]},
            {"lognormal": [value, 0.04]},
        ]
    )


def at_age(dice, wishes, draft, name, ages, values):
    """A list; or a table by age, and maybe by year and by replicate."""
    if dice.chance(0.7):
        return values
    axes = {"age": list(ages)}
    if draft.past and wishes.yearly_biology and dice.chance(0.6):
        axes["year"] = list(draft.past)
    if wishes.uncertainty and dice.chance(0.25):
        axes["replicate"] = list(range(1, REPLICATES_IN_TABLES + 1))
    rows = list(itertools.product(*axes.values()))
    column = [values[row[0] - ages[0]] * dice.between(0.9, 1.0) for row in rows]
    return draft.table(name, **dict(zip(axes, zip(*rows, strict=True), strict=True)), value=column)


def stock(dice, wishes, draft, name, areas):
    first, count = dice.choice((0, 1, 1, 2, 3)), dice.randint(5, 8)
    ages, middle = range(first, first + count), first + count / 3
    lengths = [round(80 * (1 - 0.75 ** (age + 0.7)), 1) for age in ages]
    growth = {"type": "von-bertalanffy", "l_inf": 80, "k": dice.between(0.22, 0.35)}
    growth |= dice.choice([{"t0": -0.7}, {"first_length": lengths[0]}])
    weights = [round(1e-5 * length**3, 4) for length in lengths]
    mortality = dice.between(0.2, 0.4)
    curve = {"type": dice.choice(CURVES), "sigma": dice.between(0.1, 0.6)}
    curve |= {
        "hockey-stick": {"breakpoint": dice.between(0.1, 0.25)},
        "constant": {},
        "shepherd": {"steepness": dice.between(0.6, 0.85), "shape": dice.between(1.0, 1.4)},
    }.get(curve["type"], {"steepness": maybe_drawn(dice, wishes, dice.between(0.6, 0.85))})
    curve |= dice.choice([{"ssb0": dice.between(8000, 12000)}, {"r0": dice.between(1500, 2500)}])
    curve |= dice.some(
        autocorrelation=(0.4, dice.between(-0.3, 0.7)),
        capacity=(0.1, dice.between(0.7, 1.3)),
        multiplier=(0.1, dice.between(0.85, 1.2)),
    )
    found = {
        "ages": [ages[0], ages[-1]],
        "natural_mortality": dice.choice(
            [
                maybe_drawn(dice, wishes, mortality, 0.3),
                at_age(
                    dice,
                    wishes,
                    draft,
                    f"{name}_m",
                    ages,
                    [mortality * (1 + 1 / (1 + at)) / 1.3 for at in range(count)],
                ),
            ]
        ),
        "length": growth if dice.chance(0.7) else lengths,
        "weight": {"type": "length-power", "a": 1e-5, "b": dice.between(2.9, 3.1)}
        if dice.chance(0.5)
        else at_age(dice, wishes, draft, f"{name}_weight", ages, weights),
        "maturity": dice.choice(
            [
                {"type": "logistic", "at50": middle, "width": 2},
                {"type": "logistic", "of": "length", "at50": lengths[2], "at95": lengths[2] + 9},
                {"type": "hill", "at50": middle + 0.2, "power": 5},
                {"type": "knife-edge", "at": first + 2},
                [min(at / 3, 1) for at in range(count)],
            ]
        ),
        "recruitment": curve,
    }
    found |= dice.some(
        plus_group=(0.2, False),
        catch_weight=(
            0.3,
            dice.choice(
                [
                    {"type": "length-power", "a": 1e-5, "mid_year": True},
                    [1.1 * one for one in weights],
                ]
            ),
        ),
        mortality_before_spawning=(0.25, dice.between(0.1, 0.6)),
        fishing_before_spawning=(0.25 * (first > 0), dice.between(0.1, 0.6)),
        f_ages=(0.4, [first + 1, first + 3]),
        price=(0.3, dice.between(1, 3)),
    )
    if areas:
        found |= dice.some(
            recruit_shares=(0.5, {area: dice.between(0.2, 1) for area in areas}),
            mixing=(0.6, dice.between(0.05, 0.8)),
            movement=(
                0.5,
                {areas[0]: {areas[1]: dice.between(0.1, 0.4)}, areas[-1]: {areas[0]: 0.2}},
            ),
        )
    yearly = any(
        isinstance(one, dict) and "year" in draft.tables.get(one.get("file"), ())
        for one in found.values()
    )
    if yearly and dice.chance(0.3):
        curve["biology_year"] = dice.choice(draft.past)
    return found


def selectivity(dice, wishes, draft, name, ages):
    """With `ages` None, a curve of length, which suits any stock."""
    by_length = [
        {"type": "logistic", "of": "length", "at50": dice.between(35, 55), "width": 14},
        {
            "type": "double-normal",
            "of": "length",
            "at5": 20,
            "peak": dice.between(50, 62),
            "final": 0.5,
        },
        {
            "type": "double-logistic",
            "of": "length",
            "at50": 42,
            "slope": 0.2,
            "width": 28,
            "falling_slope": 0.1,
        },
    ]
    if ages is None or dice.chance(0.35):
        return dice.choice(by_length)
    if dice.chance(0.4):
        return {
            "type": "logistic",
            "at50": maybe_drawn(dice, wishes, ages[1] + dice.between(0.1, 1)),
            "width": 2,
        }
    peak = dice.randint(1, len(ages) - 1)
    return at_age(
        dice,
        wishes,
        draft,
        name,
        ages,
        [round(0.7 ** abs(at - peak), 3) for at in range(len(ages))],
    )


def gear(dice, wishes, draft, name, ages):
    found = {"selectivity": selectivity(dice, wishes, draft, f"{name}_selectivity", ages)}
    found |= dice.some(
        selectivity_shift=(0.12, dice.between(-0.8, 0.8)),
        smallest_caught=(0.12, 33.3),
        catchability=(0.3, dice.between(0.6, 1.3)),
    )
    discards = dice.some(
        retention=(
            0.15,
            dice.choice([0.8, {"type": "logistic", "of": "length", "at50": 35, "width": 15}]),
        ),
        size_limit=(0.12, 37.7),
        highgrading=(0.1, 0.15),
    )
    return found | discards | (dice.some(discard_survival=(0.6, 0.3)) if discards else {})


def fleets(dice, wishes, draft, areas):
    stocks, found = draft.stocks, {}
    ages = {name: range(own["ages"][0], own["ages"][1] + 1) for name, own in stocks.items()}
    names = FLEETS[: dice.choice((1, 1, 2, 2, 3))]
    for name in names:
        fleet = gear(
            dice, wishes, draft, name, None if len(stocks) > 1 else next(iter(ages.values()))
        )
        if len(stocks) > 1 and dice.chance(0.6):
            caught = (
                list(stocks) if name == names[0] else dice.sample(list(stocks), dice.randint(1, 2))
            )
            fleet["stocks"] = {
                one: gear(dice, wishes, draft, f"{name}_{one}", ages[one])
                if dice.chance(0.3)
                else {"catchability": dice.between(0.4, 1.2)}
                for one in caught
            }
        if len(stocks) > 1 and dice.chance(0.25):
            fleet["quota"] = [dice.choice(list(fleet.get("stocks", stocks)))]
        noise = {"sigma": dice.between(0.1, 0.4)} | dice.some(
            year_correlation=(0.6, 0.5), age_correlation=(0.6, 0.6)
        )
        fleet |= dice.some(
            selectivity_noise=(0.2, noise),
            overrun=(0.15 * wishes.errors, dice.between(0.8, 1.25)),
            cost=(0.2, dice.between(500, 3000)),
            areas=(0.6 * bool(areas), {area: dice.between(0.3, 1) for area in areas}),
        )
        found[name] = fleet
    landing = list(names)
    if len(names) > 1 and dice.chance(0.2):
        found[landing.pop()] = {
            "selectivity": selectivity(dice, wishes, draft, "", None),
            "retention": 0.0,
            "effort": dice.between(0.01, 0.04),
        }
    if len(landing) > 1 and dice.chance(0.35):
        for name in landing:
            found[name]["share"] = dice.between(0.3, 1)
    return found, landing


def yearly(dice, wishes, draft, name, level, closed):
    counts = range(1, 1 + (REPLICATES_IN_TABLES if wishes.uncertainty and dice.chance(0.12) else 1))
    rows = [(year, count) for count in counts for year in draft.past]
    values = [level * dice.between(0.6, 1.4) * (year not in closed) for year, _ in rows]
    by_replicate = {"replicate": [count for _, count in rows]} if len(counts) > 1 else {}
    return draft.table(name, year=[year for year, _ in rows], **by_replicate, value=values)


def drive(dice, wishes, draft, landing, by_catch):
    """Gives the landing fleets a past of catches or of effort."""
    past = draft.past
    closure = (
        dice.choice([past[-1:], past[-2:], past[3:4], past[-4:]])
        if wishes.closures and dice.chance(0.15)
        else ()
    )
    shut = landing if dice.chance(0.6) else landing[:1]
    for name in landing:
        fleet, closed = draft.values["fleets"][name], closure if name in shut else ()
        if by_catch and (name == landing[0] or dice.chance(0.9)):
            fleet["catch"] = yearly(
                dice, wishes, draft, f"{name}_catch", 650 / len(landing), closed
            )
        elif past and (closed or dice.chance(0.5)):
            fleet["effort"] = yearly(
                dice, wishes, draft, f"{name}_effort", 0.2 / len(landing), closed
            )
        else:
            fleet["effort"] = maybe_drawn(dice, wishes, dice.between(0.1, 0.25) / len(landing))


def population(dice, wishes, draft, kind):
    """All of the operating model but its data; a `fit` or `numbers` starts as an equilibrium."""
    values = draft.values
    count = dice.choice(wishes.stocks) if kind == "equilibrium" else 1
    has_past = kind in ("fit", "depletion") or (
        dice.chance(0.8) if wishes.past is None else wishes.past
    )
    first = dice.choice((1, 1991, 2005))
    values["history"] = {"first_year": first} | dice.some(recent_years=(0.3, dice.randint(1, 4)))
    if has_past:
        values["history"]["last_year"] = first + dice.randint(9, 13)
    areas = AREAS[: dice.choice(wishes.areas)]
    if areas:
        values["areas"] = {area: dice.some(size=(0.7, dice.between(0.5, 2))) for area in areas}
        if dice.chance(0.2):
            values["areas"][areas[-1]] |= {"closed": True, "displaced": dice.between(0, 1)}
    stocks = {name: stock(dice, wishes, draft, name, areas) for name in STOCKS[:count]}
    values |= {"stock": stocks["cod"]} if count == 1 and dice.chance(0.85) else {"stocks": stocks}
    values["fleets"], landing = fleets(dice, wishes, draft, areas)
    values["fishing"] = dice.choice(
        [
            dice.some(max_f=(0.3, dice.between(1, 2.5))),
            {},
            {"equation": "pulse", "timing": dice.between(0, 1)} | dice.some(max_harvest=(0.4, 0.8)),
        ]
    ) | dice.some(exploitable_fleet=(0.15 * (len(landing) > 1), landing[-1]))
    values["implementation"] = dice.some(
        sigma=(0.3, dice.between(0.05, 0.2)),
        **{
            key: (0.15 * wishes.errors, value)
            for key, value in {
                "bias": 1.1,
                "unreported": 0.15,
                "past_unreported": 0.2,
                "bargaining": 0.3,
            }.items()
        },
    )
    by_catch = has_past and (kind == "fit" or dice.chance(0.45))
    method = {"type": "equilibrium"}
    if kind == "depletion":
        method = {
            "type": "depletion",
            "depletion": maybe_drawn(dice, wishes, dice.between(0.35, 0.6), 0.3),
        }
    elif kind == "equilibrium" and dice.chance(0.5):
        method |= dice.choice(
            [
                {"depletion": dice.between(0.45, 0.8)},
                {"f": dice.between(0.05, 0.15)},
                {"ssb": 6000.0 * count},
            ]
        )
    undriven = len(method) > 1 and kind == "equilibrium" and len(landing) == len(values["fleets"])
    if not (undriven and (dice.chance(0.2) or (not has_past and len(landing) == 1))):
        drive(dice, wishes, draft, landing, by_catch)
    if has_past and (kind in ("fit", "numbers") or dice.chance(0.5)):
        method |= {"past": "random"} | dice.some(past_seed=(0.3, 7))
    elif not has_past and kind == "equilibrium":
        method |= dice.some(variability=(0.3, True), at_rule_target=(0.3, True))
    values["conditioning"] = method
    return landing
