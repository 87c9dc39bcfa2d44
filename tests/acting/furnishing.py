"""What the generator leaves out, since no other law needs it: weights, objectives and the like."""

from generator.drafts import Dice

_MEASURED = [
    {"statistic": "catch"},
    {"statistic": "depletion"},
    {"statistic": "final_depletion"},
    {"statistic": "p_above_limit"},
    {"statistic": "aav"},
]


def _objective(dice, number, scenarios):
    found = {"name": f"aim {number}", **dice.choice(_MEASURED)}
    level = 500.0 if found["statistic"] == "catch" else 0.4
    found |= dice.choice([{"at_least": level}, {"at_most": level}, {"goal": "maximise"}])
    found |= dice.choice(
        [
            {},
            {"summary": "median"},
            {"summary": "quantile", "quantile": 0.3},
            {"summary": dice.choice(("chance-above", "chance-below")), "value": level},
        ]
    )
    if "value" in found:
        found |= {key: 0.5 for key in ("at_least", "at_most") if key in found}
    return found | dice.some(
        years=(0.4, [2, dice.choice((4, 6))]),
        scenarios=(0.25, scenarios[-1:]),
        weights=(0.25, {name: dice.between(1, 3) for name in scenarios}),
        combine=(0.4, dice.choice(("mean", "worst"))),
        level=(0.4, dice.randint(1, 2)),
    )


def furnished(draft):
    dice = Dice(f"furnishing {draft.seed}")
    if "reference" in draft.values and dice.chance(0.3):
        named = {
            name: {"levels": {"outlook": name}} | dice.some(weight=(0.5, 2.0))
            for name in ("usual", "other")
        }
        draft = draft.changed({"scenarios": named})
    scenarios = [one.name for one in draft.study().reference_set]
    limits = [{"depletion": 0.5}, {"ssb_msy": 1.5}, {"ssb": 5000.0}]
    statistics = dice.some(limit=(0.6, dice.choice(limits)), periods=(0.3, [[1, 3], [4, 6]]))
    if "stocks" in draft.values and dice.chance(0.6):
        statistics["stock_limits"] = {next(iter(draft.stocks)): dice.choice(limits)}
    objectives = [_objective(dice, at, scenarios) for at in range(dice.randint(1, 3))]
    return draft.changed(
        {"objectives": objectives, "statistics": statistics, "simulation.noise": dice.chance(0.85)}
    )
