"""Looking into an operating model, and into one TAC."""

import pickle

import numpy as np
import pytest

import seatrial
from helpers import SELECTIVITY, WEIGHT, write_study

VARIED = {
    "stock.natural_mortality": {"uniform": [0.2, 0.3]},
    "robustness.thin": {"scale": {"stock.weight": 0.5}, "from_year": 3},
    "procedures.mp.measures": {"fleets.trawl.selectivity_shift": 1.0},
    "implementation.bargaining": 0.25,
}


def test_the_frame_and_the_arrays_are_of_the_same_replicates():
    study = seatrial.Study.load(write_study(VARIED))
    model = study.operating_model("base+thin")
    assert isinstance(model, seatrial.OperatingModel)
    frame = study.at_age_frame("base+thin", replicate=4, procedure="mp")
    values = {key: rows["value"].tolist() for key, rows in frame.groupby(["quantity", "year"])}
    mortality = model.conditions[2010].natural_mortality[:, 3]
    assert values["natural_mortality", 2010] == pytest.approx(mortality)
    assert values["weight", 2017] == pytest.approx(WEIGHT)
    assert values["weight", 2018] == pytest.approx(np.array(WEIGHT) / 2)
    assert values["selectivity", 2015] == pytest.approx(SELECTIVITY)
    assert values["selectivity", 2016] == pytest.approx([0, *SELECTIVITY[:-1]])
    assert values["f", 2015] == pytest.approx(0.2 * np.array(SELECTIVITY))
    survivors = values["numbers", 2014][1] * np.exp(-mortality[1] - 0.2 * SELECTIVITY[1])
    assert values["numbers", 2015][2] == pytest.approx(survivors)


def test_spoiling_a_model_spoils_no_other():
    study = seatrial.Study.load(write_study())
    model = study.operating_model()
    with pytest.raises(ValueError, match="read-only"):
        model.conditions[2020].weight[:] = 0
    last = model.history.fished[-1]
    assert all(np.isfinite(getattr(last, name)).all() for name in ("ssb", "f", "discards"))
    model.conditions[2020].weight.flags.writeable = True
    model.conditions[2020].weight[:] = 0
    assert study.operating_model().conditions[2020].weight[:, 0].tolist() == WEIGHT


def test_the_steps_end_in_the_stored_tac():
    run = seatrial.run(write_study(VARIED), jobs=1)
    steps = run.steps_frame("mp", "base+thin", 20, 2021).set_index("step")["value"]
    stored = run.trajectories_frame(scenarios="base+thin").query("replicate == 20")
    stored = stored.set_index(["quantity", "year"])["value"]
    assert steps["Limit in force"] == pytest.approx(stored["tac", 2021])
    bargained = 0.75 * steps["Advice after the limits"] + 0.25 * stored["catch", 2020]
    assert steps["Limit in force"] == pytest.approx(bargained)
    for arguments, message in (
        (("mp", "base", 0, 2021), "replicate: give a whole number from 1 to 20"),
        (("mp", "base", 1, 3), "year: give a whole number from 2016 to 2025"),
        (("mp", "bass", 1, 2021), "Did you mean 'base'"),
    ):
        with pytest.raises(seatrial.InputError, match=message):
            run.steps_frame(*arguments)


def test_the_code_in_a_run_folder_is_not_run_for_its_steps():
    own = {"procedures.mp.rule": {"type": "python", "file": "own.py"}}
    folder = write_study(own, own_py="def advise(data):\n    return data.last_tac")
    with pytest.raises(seatrial.InputError, match="has no steps"):
        seatrial.run(folder, jobs=1).steps_frame("mp", "base", 1, 2021)


def test_a_study_can_be_sent_to_another_process():
    study = seatrial.Study.load(write_study(VARIED))
    sent = pickle.loads(pickle.dumps(study))
    assert sent.at_age_frame(replicate=2).equals(study.at_age_frame(replicate=2))


@pytest.mark.parametrize("given", [{"only": []}, {"jobs": 0}, {"jobs": "1"}])
def test_a_run_refuses_an_empty_shortlist_and_a_bad_number_of_jobs(given):
    with pytest.raises(seatrial.InputError, match=f"^{next(iter(given))}: "):
        seatrial.Study.load(write_study()).run(**given)


def test_the_observations_and_each_fleet_s_catch_are_among_the_trajectories():
    changes = {"fleets.line": {"effort": 0.1}, "indices.survey": {"first_year": 2001, "sigma": 0.0}}
    run = seatrial.run(write_study(changes | {"indices.survey.measure": "ssb"}), jobs=1)
    frame = run.trajectories_frame().pivot(index=["year", "replicate"], columns="quantity")["value"]
    np.testing.assert_allclose(frame["observed:survey"], frame["ssb"], rtol=1e-6)
    np.testing.assert_allclose(
        frame["catch:line"] + frame["catch:trawl"], frame["catch"], rtol=1e-6
    )
