"""Section "Assessment models". An optimiser's parameters are checked, and all else derived."""

from dataclasses import replace

import numpy as np

from twin import age_models, production_models, xsa
from twin.checks import require_same
from twin.estimators import chosen_indices
from twin.series import combined

MODELS = {
    "schaefer": production_models.production,
    "fox": production_models.production,
    "errors-in-variables": production_models.errors_in_variables,
    "gompertz": production_models.gompertz,
    "age-production": age_models.age_production,
    "catch-at-age": age_models.catch_at_age,
    "xsa": xsa.xsa,
}


def checked(estimator, seen, truth, answer):
    """Whether it converged, and its standard error, are the optimiser's to say."""
    with np.errstate(all="ignore"):  # a failed fit may give no number
        estimate = MODELS[estimator.name](estimator, seen, truth, answer)
    if estimator.name != "gompertz":
        converged = estimate.converged and answer.converged
        if converged and estimator.name != "xsa":
            assert estimate.biomass < 10.001 * sum(seen.catches.values()), "a fit without a scale"
        estimate = replace(estimate, converged=converged, standard_error=answer.standard_error)
    if estimator.name != "xsa":
        series = combined(chosen_indices(estimator, seen), seen.first_projected)
        estimate = replace(estimate, series=series)
    for name, theirs in answer.derived.items() if estimate.converged else ():
        # A fit can end at a biomass that the last catch leaves next to nothing of.
        size = {"biomass": max(seen.catches.values()), "depletion": 1.0}.get(name, 0.0)
        require_same(f"the {name} for {seen.year}", getattr(estimate, name), theirs, size)
    return estimate
