"""Which uncertainty matters: main effects and an analysis of variance (ICES 1995, 3.2.9)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from seatrial.analysis.results import Results
from seatrial.analysis.summaries import worst_year
from seatrial.errors import InputError
from seatrial.numerics.arrays import Floats
from seatrial.statistics.measures import Measure
from seatrial.study.document import free_name


@dataclass(frozen=True)
class Term:
    name: str
    freedom: int
    squares: float
    f: float = np.nan
    p: float = np.nan
    effects: dict[str, float] | None = None  # each level's departure from the grand mean


def analyse(values: Floats, factors: Mapping[str, Sequence[str]]) -> list[Term]:
    """Of `values` [cell, replicate], each factor giving every cell's level.

    Cells share their random numbers, so replicates are blocks. A factor's sum of squares is what
    it adds to all the others. Scenario weights play no part.
    """
    from scipy.special import fdtrc

    cells, replicates = values.shape
    means, columns = values.mean(axis=1) - values.mean(), {}
    for name, levels in factors.items():
        distinct = list(dict.fromkeys(levels))
        if len(distinct) > 1:
            indicators = np.array(
                [[level == one for one in distinct] for level in levels], dtype=float
            )
            columns[name] = distinct, indicators[:, :-1] - indicators[:, -1:]
    if not columns:
        raise InputError(
            "there is no factor with two levels. "
            "Add one to the reference set, or name more candidates."
        )

    def fitted(names: list[str]) -> tuple[Floats, float, int]:
        design = np.hstack([np.ones((cells, 1)), *(columns[name][1] for name in names)])
        coefficients, _, rank, _ = np.linalg.lstsq(design, means)
        return (
            coefficients[1:],
            replicates * float(((means - design @ coefficients) ** 2).sum()),
            int(rank),
        )

    coefficients, unexplained, rank = fitted(list(columns))
    blocks = values.mean(axis=0) - values.mean()
    residual = Term(
        "residual",
        (cells - 1) * (replicates - 1),
        float(((values - values.mean() - means[:, None] - blocks) ** 2).sum()),
    )

    def tested(
        name: str, freedom: int, squares: float, effects: dict[str, float] | None = None
    ) -> Term:
        if not freedom or not residual.freedom or residual.squares <= 0:
            return Term(name, freedom, squares, effects=effects)
        f = squares / freedom / (residual.squares / residual.freedom)
        return Term(name, freedom, squares, f, float(fdtrc(freedom, residual.freedom, f)), effects)

    terms = []
    for name, (levels, _) in columns.items():
        own, coefficients = np.split(coefficients, [len(levels) - 1])
        _, without, lower_rank = fitted([other for other in columns if other != name])
        effects = (
            dict(zip(levels, [*own.tolist(), -float(own.sum())], strict=True))
            if rank - lower_rank == len(own)
            else None
        )
        terms.append(tested(name, rank - lower_rank, max(without - unexplained, 0), effects))
    terms += [tested("interactions", cells - rank, unexplained)] if cells > rank else []
    return [*terms, Term("replicates", replicates - 1, cells * float((blocks**2).sum())), residual]


def factor_analysis(results: Results, measure: Measure, names: Sequence[str]) -> list[Term]:
    """Over the reference set; with several candidates, the candidate is a factor too."""
    scenarios = [one for one in results.scenarios if not one.test]
    values = results.stacked(
        measure, [one.name for one in scenarios], [results.names.index(name) for name in names]
    )
    if measure.statistic.by_year:  # each scenario at its own worst year, as in the tables
        own = np.split(values, len(scenarios), axis=2)
        values = np.concatenate([worst_year(one, np.ones(1)) for one in own], axis=1)
    if np.isnan(values).any():
        raise InputError(
            f"{measure.name} is not there for all of these candidates. "
            "Finish the run, or choose others."
        )
    factors = {
        factor: [one.levels.get(factor, "as written") for one in scenarios]
        for factor in results.study.file.reference
    }
    factors = {
        name: levels * len(names)
        for name, levels in (factors or {"scenario": [one.name for one in scenarios]}).items()
    }
    factors[free_name("candidate", list(factors))] = [name for name in names for _ in scenarios]
    return analyse(values.reshape(-1, results.replicates).astype(float), factors)
