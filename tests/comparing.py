"""Running generated studies, and holding two runs together."""

import numpy as np

from seatrial.procedures.candidates import study_candidates
from seatrial.simulation.closed_loop import simulate

EXACT = {"type": "shortcut", "sigma": 0.0}
# Each answers to the operating model in its own way, and assumes nothing from the study as written.
PROBES = {
    "catch": {"rule": {"type": "constant-catch"}},
    "effort": {"rule": {"type": "constant-effort", "multiple": 1.1}},
    "f": {"estimator": {"type": "shortcut"}, "rule": {"type": "constant-f", "multiple": 0.5}},
    "slope": {
        "estimator": {"type": "index-slope", "index": "acoustic", "years": 4},
        "rule": {"type": "index-slope"},
    },
}


def probed(draft):
    return draft.changed({"procedures": PROBES})


def without_changes(draft):
    return draft.changed({"reference": None, "robustness": None, "conditioning.data_from": None})


def outcomes(draft, replicates=None, scenarios=None):
    """Trajectories in double precision, by scenario and candidate."""
    study = draft.study()
    span = replicates or range(study.file.simulation.replicates)
    return {
        (scenario.name, one.name): simulate(study, scenario, [one], span, precision=np.float64)
        for scenario in study.scenarios
        if scenarios is None or scenario.name in scenarios
        for one in study_candidates(study)
    }


def quantities(trajectories):
    return trajectories.yearly | trajectories.fixed


def assert_close(found, expected, label, tolerance=1e-6):
    """Relative to the series' own size, so that rounding about zero is no gap."""
    found, expected = np.broadcast_arrays(found, expected)
    floor = np.abs(expected[np.isfinite(expected)]).max(initial=0) * tolerance
    floor = max(floor, tolerance * ("shortfall" in str(label)))
    np.testing.assert_allclose(found, expected, rtol=tolerance, atol=floor, err_msg=str(label))


def assert_same(found, expected, label="", names=None, tolerance=1e-6):
    """`names` maps each quantity of `expected` to its name and its unit in `found`, or to None."""
    for name, values in quantities(expected).items():
        if counterpart := (names or (lambda own: (own, 1)))(name):
            # The top of a yield curve is flat, so where it lies is known less well than its height.
            flat = name.partition(":")[0] in ("ssb_msy", "f_msy", "harvest_msy")
            theirs = quantities(found)[counterpart[0]] / counterpart[1]
            assert_close(theirs, values, (label, name), max(tolerance, 1e-5 * flat))


def assert_same_runs(found, expected, names=None, tolerance=1e-6):
    """In the same order."""
    for ours, (label, theirs) in zip(found.values(), expected.items(), strict=True):
        assert_same(ours, theirs, label, names, tolerance)
