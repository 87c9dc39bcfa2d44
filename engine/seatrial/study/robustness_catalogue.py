"""Ready-made robustness tests, fitted to a study's own stocks, fleets and indices."""

from typing import Any

from seatrial.study import keys
from seatrial.study.schema.model_settings import ModelSettings


def catalogue(model: ModelSettings) -> dict[str, dict[str, Any]]:
    """Entries for [robustness], by name. Those that the stock has no data for are left out."""
    stock = "stock" if model.stock else "stocks.*"
    surveys = [
        keys.join(key.split(".", 1))
        for key, source in model.sources.items()
        if source.available and hasattr(source, "drift")
    ]

    def test(about: str, from_year: int = 1, **changes: Any) -> dict[str, Any]:
        return {"about": about, **changes, "from_year": from_year}

    tests = {
        "failed-recruitment": test(
            "Recruitment is a quarter of normal for five years.",
            3,
            scale={f"{stock}.recruitment.multiplier": 0.25},
            shape="pulse",
        )
        | {"to_year": 7},
        "lower-capacity": test(
            "Carrying capacity falls by 30%.", scale={f"{stock}.recruitment.capacity": 0.7}
        ),
        "higher-mortality": test(
            "Natural mortality rises by a quarter over ten years.",
            scale={f"{stock}.natural_mortality": 1.25},
            shape="trend",
        )
        | {"to_year": 10},
        "catchability-creep": test(
            "Survey catchability rises by 2% a year.", set={f"{key}.drift": 0.02 for key in surveys}
        ),
        "doubled-survey-error": test(
            "The surveys are twice as noisy.", scale={f"{key}.sigma": 2 for key in surveys}
        ),
        "lost-survey": test(
            "A survey stops after five years.",
            6,
            set={
                f"{key}.available": False
                for key in surveys
                if key.partition(".")[2] == surveys[0].partition(".")[2]
            },
            plausibility="low",
        ),
        "hyperstable-index": test(
            "The indices move with the square root of abundance.",
            set={f"{key}.hyperstability": 0.5 for key in surveys if key.startswith("indices")},
        ),
        "catch-overrun": test("Catches exceed the TAC by 10%.", scale={"implementation.bias": 1.1}),
        "unreported-catch": test(
            "A further 20% is caught and never reported.", set={"implementation.unreported": 0.2}
        ),
        "bargained-advice": test(
            "The TAC is set halfway between the advice and the last catch.",
            set={"implementation.bargaining": 0.5},
        ),
        "selectivity-shift": test(
            "The fleets take fish a year younger.", set={"fleets.*.selectivity_shift": -1}
        ),
    }
    return {name: entry for name, entry in tests.items() if entry.get("set") or entry.get("scale")}
