"""Imports keep the meaning that each quantity has in the tool that owns the file."""

import math
from pathlib import Path

import numpy as np
import pytest

import seatrial
import stock_files as files
from helpers import needs_shared
from seatrial.conditioning.past import condition_past
from seatrial.conditioning.summary import summarise
from seatrial.errors import InputError
from seatrial.readers.draft import Facts
from seatrial.readers.recognise import read_draft
from seatrial.study.distributions import draw
from validation.peers import SAMPLES

MEAN_F = files.F[:, 1:4].mean(axis=1)  # of the second to the fourth age


def read(*sources, **facts):
    draft = read_draft([Path(source) for source in sources], Facts(**facts))
    return draft.study(), " ".join(draft.notes)


def append(path, *lines):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    with open(path, "a") as file:
        file.writelines(f"{line}\n" for line in lines)


def past_f(study):
    return summarise(study, study.scenarios[0]).history["f"]


def ss3(basis, path="run/Report.sso"):
    append(files.ss3(path), "", basis)
    return path


@pytest.mark.parametrize(
    "label", ["F_report_basis: ", "F_std_basis: ", "F_std_report_basis: ", "Info: F_std_basis:."]
)
def test_stock_synthesis_gives_its_mean_f(label):
    study, notes = read(ss3(f"{label}_abs_F;_with_F=Z-M;_for_ages_unweighted_1_3"))
    np.testing.assert_allclose(past_f(study), MEAN_F, rtol=1e-6)
    assert "mean over ages 1-3" in notes and "apical" not in notes


def test_a_weighted_mean_f_is_taken_where_the_weights_do_not_matter():
    study, notes = read(ss3("F_report_basis: (F)/(F40%SPR);_with_F=Z-M;_for_ages_2_3"))
    assert study.base.stock.f_ages == [2, 3]
    assert "weights those ages by numbers" in notes and "ratios, (F)/(F40%SPR)" in notes


@pytest.mark.parametrize(
    ("basis", "reason"),
    [
        ("_abs_F;_with_F=Z-M;_for_ages_0_3", "weighted by numbers"),
        ("_abs_F;_with_F=Z-M;_for_ages_unweighted_3_9", "not within"),
        ("(F)/(Fmsy);_with_F=Exploit(bio)", "summary biomass"),
        ("_abs_F;_with_F=Exploit(num)", "summary numbers"),
        ("_abs_F;_with_F=sum(full_Fs)", "each fleet's own"),
        ("_abs_F;_no_F_report", "state no ages"),
    ],
)
def test_other_bases_leave_f_apical_and_say_so(basis, reason):
    study, notes = read(ss3(f"F_report_basis: {basis}"))
    assert study.base.stock.f_ages is None
    assert "F is apical" in notes and reason in notes


@pytest.mark.parametrize(("other", "ages"), [("1_3", [1, 3]), ("2_3", None)])
def test_a_reference_set_has_one_basis_of_f(other, ages):
    basis = "F_report_basis: _abs_F;_with_F=Z-M;_for_ages_unweighted_"
    study, notes = read(ss3(f"{basis}1_3", "a/Report.sso"), ss3(basis + other, "b/Report.sso"))
    assert study.base.stock.f_ages == ages
    assert ("F is apical" in notes) == (ages is None) == ("mean over ages" not in notes)


@pytest.mark.parametrize(
    ("write", "path", "text"),
    [
        (files.lowestoft, "vpa/model.cfg", "$fbarRange\n# lowest and highest\n2 4\n\n$next\n1"),
        (files.lowestoft, "vpa/conf/model.cfg", "$fbarRange \r\n2 4\r"),
        (lambda: files.lowestoft("run/data"), "run/conf/model.cfg", "$fbarRange\n2 4"),
        (files.taf, "taf/bootstrap/config/model.cfg", " # Define Fbar range\n 2\t4"),
    ],
)
def test_sams_configuration_gives_its_mean_f(write, path, text):
    source = write()
    append(path, text)
    np.testing.assert_allclose(past_f(read(source)[0]), MEAN_F, rtol=1e-6)


def test_a_configuration_may_be_named_and_may_have_no_plus_group():
    append("elsewhere/own.cfg", "$maxAgePlusGroup", "0 0", "", "$fbarRange", "2 4")
    stock = read(files.lowestoft(), "elsewhere/own.cfg")[0].base.stock
    assert (stock.f_ages, stock.plus_group) == ([2, 4], False)


def test_a_broken_range_is_refused():
    append(files.lowestoft() / "model.cfg", "$fbarRange", "2")
    with pytest.raises(InputError, match="fbarRange should be the first and last age"):
        read("vpa")


@pytest.mark.parametrize(
    ("heading", "times", "ages", "note"),
    [
        ("Fbar", 1, [2, 4], "reproduces"),
        ("F2_4", 1, [2, 4], "fbar.csv states"),
        ("Fbar(2-4)", 1, [2, 4], "fbar.csv states"),
        ("F2_4", 1.25, [2, 4], "differs from that plain mean by 20%"),
        ("Fbar", 2, None, "F is apical"),
    ],
)
def test_taf_tables_give_their_mean_f(heading, times, ages, note):
    rows = (f"{year},{times * f:.3f}" for year, f in zip(files.YEARS, MEAN_F, strict=True))
    append(files.taf() / "output/fbar.csv", f"Year,{heading}", *rows)
    study, notes = read("taf")
    assert study.base.stock.f_ages == ages
    assert note in notes


@pytest.mark.parametrize("form", ["columns", "slots", "range", "series"])
def test_flr_gives_its_mean_f(form):
    header, *rows = files.flr().read_text().splitlines()
    if form == "columns":
        header, rows = f"{header},minfbar,maxfbar", [f"{row},2,4" for row in rows]
    rows += {
        "slots": ["minfbar,NA,NA,NA,NA,NA,NA,2", "maxfbar,NA,NA,NA,NA,NA,NA,4"],
        "range": ["range,minfbar,,,,,,2", "range,maxfbar,,,,,,4"],
        "series": [
            f"fbar,all,{year},unique,all,unique,1,{f}"
            for year, f in zip(files.YEARS, MEAN_F, strict=True)
        ],
    }.get(form, [])
    append("ranged.csv", header, *rows)
    np.testing.assert_allclose(past_f(read("ranged.csv")[0]), MEAN_F, rtol=1e-6)


@pytest.mark.parametrize(
    "write", [files.lowestoft, files.taf, files.flr, files.openmse_parts, files.openmse_data]
)
def test_without_stated_ages_f_is_said_to_be_apical(write):
    facts = {"depletion": [0.4, 0.4]} if write is files.openmse_data else {}
    assert "F is apical" in read(write(), **facts)[1]


@needs_shared
@pytest.mark.parametrize(
    ("sample", "year", "mean_f"),
    [
        ("taf-csv/cod-north-sea-2016", 2006, 0.73225),
        ("taf-csv/haddock-iceland-2015", 2014, 0.306876),
        ("lowestoft/cod-north-sea-2016-sam", 2015, 0.3845),
    ],
)
def test_the_samples_keep_their_stated_mean_f(sample, year, mean_f):
    study, _ = read(SAMPLES / sample)
    assert past_f(study)[study.past_years.index(year)] == pytest.approx(mean_f, rel=1e-3)


@pytest.mark.parametrize(
    ("units", "measure"), [(0, "numbers"), (1, "biomass"), (30, "ssb"), (2, None), (33, None)]
)
def test_a_stock_synthesis_index_has_its_stated_units(units, measure):
    """Its values follow numbers and biomass alike."""
    between = np.sqrt(files.N.sum(axis=1) * (files.N @ files.WEIGHT))
    rows = (f"2 Survey {y} {y}.0 {v} {v}" for y, v in zip(files.YEARS, between, strict=True))
    append(files.ss3(), "", "INDEX_2", "Fleet Name Yr Time Obs Exp", *rows)
    append("run/Report.sso", "INDEX_1", "Fleet Link  Q Num=0/Bio=1 N", f"2 1 0.5 {units} 15")
    study, notes = read("run")
    assert getattr(study.base.indices.get("survey"), "measure", None) == measure
    assert ("left out" in notes) == (measure is None)


def test_a_loguniform_distribution_is_uniform_in_logs():
    quantiles = [draw({"loguniform": [0.25, 4]}, lambda _, at=at: at) for at in (0, 0.25, 0.5, 1)]
    assert quantiles == pytest.approx([0.25, 0.5, 1, 4])


@pytest.mark.parametrize("bounds", [[0, 1], [-1, 1], [2, 1], [1], ["a", 1]])
def test_a_loguniform_distribution_needs_rising_bounds_above_zero(bounds):
    with pytest.raises(InputError, match="lower above 0"):
        draw({"loguniform": bounds}, lambda _: 0.5)


FIXED = {
    **{"maxage": 10, "M": 0.3, "h": 0.8, "Linf": 80, "K": 0.25, "a": 1e-5, "b": 3, "D": 0.4},
    **{"L50": 40, "L50_95": 10, "Perr": 0, "nyears": 10, "isRel": "FALSE", "L5": 25, "LFS": 40},
    **{"EffYears": "0,1", "EffLower": "1,1", "EffUpper": "1,1"},
}
LENGTHS = 80 * (1 - np.exp(-0.25 * np.arange(11)))


def openmse(**rows):
    Path("om.csv").write_text("".join(f"{key},{row}\n" for key, row in (FIXED | rows).items()))
    return read("om.csv")


def conditions(study):
    return condition_past(study, study.scenarios[0], range(200)).conditions.future


def dome(lengths, at5, peak, final):
    """As MSEtool writes it: halves at one sigma."""
    left, right = (peak - at5) / math.sqrt(-math.log2(0.05)), 80 - peak
    rising = 2 ** -(((lengths - peak) / left) ** 2)
    falling = 2 ** (math.log2(final) * ((lengths - peak) / right) ** 2)
    return np.where(lengths <= peak, rising, falling)


def test_beta_is_drawn_uniformly_in_logs():
    assert openmse(beta="0.25,4")[0].base.indices["survey"].hyperstability == pytest.approx(1)


def test_openmse_errors_keep_their_cv_or_sd():
    model = openmse(Cobs="0.5,0.5", Iobs="0.8,0.8", TACFrac="0.5,0.5", TACSD="0.2,0.2")[0].base
    sigmas = [model.catch_reports.sigma, model.indices["survey"].sigma, model.implementation.sigma]
    cvs = np.sqrt(np.expm1(np.square(sigmas)))
    np.testing.assert_allclose(cvs * [1, 1, model.implementation.bias], [0.5, 0.8, 0.2], rtol=1e-5)


@pytest.mark.parametrize(
    ("rows", "half", "most"),
    [({}, 40, 50), ({"L50": 60, "L50_95": 25}, 60, 62), ({"L50": 90, "maxage": 30}, 76, 78)],
)
def test_maturity_is_logistic_in_age_and_below_the_asymptote(rows, half, most):
    at50, at95 = (-math.log(1 - length / 80) / 0.25 for length in (half, most))
    maturity = openmse(**rows)[0].base.stock.maturity
    ages = np.arange(1, len(maturity))
    expected = 1 / (1 + 19 ** ((at50 - ages) / (at95 - at50)))
    np.testing.assert_allclose(maturity[1:], expected, rtol=1e-5)


def test_selectivity_is_averaged_over_the_lengths_of_each_age():
    lengths = LENGTHS[2:, None] * (1 + 0.15 * np.random.default_rng(1).normal(size=100_000))
    fleet = openmse(LenCV="0.15,0.15", Vmaxlen=0.5, LR5=35, LFR=45)[0].base.fleets["fishery"]
    for ours, curve in ((fleet.selectivity, (25, 40, 0.5)), (fleet.retention, (35, 45, 1))):
        np.testing.assert_allclose(ours[2:], dome(lengths, *curve).mean(axis=1), atol=0.012)


def test_large_fish_may_be_released_without_a_smallest_length():
    retention = openmse(LR5=0, LFR=0, Rmaxlen=0.2)[0].base.fleets["fishery"].retention
    np.testing.assert_allclose(retention[1:], 0.2 ** ((LENGTHS[1:] / 80) ** 2), rtol=1e-5)


@pytest.mark.parametrize("relative", ["TRUE", "t", "1"])
def test_relative_lengths_follow_each_replicates_maturity(relative):
    future = conditions(openmse(isRel=relative, L50="30,50", L5=0.5, LFS=1)[0])
    logits = -np.log(future.weight[2:4] / future.spawning_weight[2:4] - 1)
    mature = 80 * (1 - np.exp(-0.25 * (2 - logits[0] / (logits[1] - logits[0]))))
    assert mature[0] == pytest.approx(40, rel=1e-4) and np.ptp(mature) > 19
    expected = [dome(LENGTHS[1], 0.5 * length, length, 1) for length in mature]
    np.testing.assert_allclose(future.selectivity[0, 1], expected, rtol=2e-3)


@pytest.mark.parametrize(
    ("times", "levels", "expected"),
    [
        ("0,1", "2,2", [2] * 10),
        ("0,1", "0.5,1", np.linspace(0, 1, 10)),
        ("1950,1975,2050", "1,3,3", [0, 0.5] + [1] * 8),  # a quarter of ten years is year 3
    ],
)
def test_effort_is_placed_and_rescaled_as_in_openmse(times, levels, expected):
    study, _ = openmse(EffYears=times, EffLower=levels, EffUpper=levels)
    effort = study.data.series(study.base.fleets["fishery"].effort).values.ravel()
    np.testing.assert_allclose(effort, expected, atol=1e-5)


def test_a_fishery_that_ends_at_its_lowest_effort_can_be_imported():
    openmse(EffYears="0,0.5,1", EffLower="0.5,1,0.2", EffUpper="0.5,1,0.2", nsim=4, proyears=4)
    path = seatrial.new("new", sources=["om.csv"])
    assert all(row["Yield"] >= 0 for row in seatrial.run(path, jobs=1).ranking())


def test_openmse_defaults_and_single_values():
    study, notes = openmse(R0="500,900")
    assert (study.base.fishing.max_f, study.base.stock.recruitment.r0) == (0.8, 500)
    assert read_draft([Path("om.csv")], Facts()).period == 4
    assert "maxF is not given" in notes


def test_every_row_that_is_not_used_is_named():
    rows = {"Spat_targ": "2,2", "TAEFrac": "1.1,1.2", "Cbiascv": 0.1, "Novel": 3}
    notes = openmse(**rows, Msd="0,0", Source="a paper", LenCV=0.1)[1]
    assert f"openMSE's: {', '.join(rows)}." in notes


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ({"L5": 50}, "is above LFS"),
        ({"K": "-1,1"}, "-1 is too low"),
        ({"Vmaxlen": 50}, "Give a fraction"),
        ({"beta": "0,2"}, "lower above 0"),
        ({"Iobs": -0.2}, "sigma"),
        ({"maxage": 1e9}, "beyond the limit"),
    ],
)
def test_impossible_openmse_values_are_refused(rows, message):
    with pytest.raises(InputError, match=message):
        openmse(**rows)


def data_file(*rows):
    append(files.openmse_data(), "Maximum age,4", *rows)
    return read("data.csv", depletion=None if "depletion" in str(rows) else [0.4, 0.4])


def test_a_data_files_indices_follow_what_their_rows_say():
    values = ",".join(map(str, files.SSB))
    names = ["Spawning Abundance index", "Vulnerable Abundance index", "Index 1", "Index 2"]
    study, _ = data_file(
        *(f"{name},{values}" for name in names),
        "Vuln Index 1,0,1,0.5,0,0",
        "AddIunits,0,1",
        "AddIndType,1,2",
    )
    assert {
        name: (index.measure, index.fleet, index.selectivity, index.timing)
        for name, index in study.base.indices.items()
    } == {
        "abundance_index": ("biomass", None, None, 0),
        "spawning_abundance_index": ("ssb", None, None, 0),
        "vulnerable_abundance_index": ("biomass", "fishery", None, 0),
        "index_1": ("numbers", None, [1, 0.5, 0, 0], 0),
        "index_2": ("ssb", None, None, 0),
    }


def test_what_a_data_file_states_is_used_or_named():
    study, notes = data_file(
        "sigmaR,0.3",
        "Length-weight parameter b,2.8,max weight =,4",
        "Length at first capture,20",
        "Length at full selection,30",
        "Previous TAC,123",
        "Current stock depletion,0.5",
        "CV current stock depletion,0.1",
        "Last Historical Year,2012",
        "FMSY/M,0.8",
    )
    stock, gear = study.base.stock, study.base.fleets["fishery"].selectivity
    assert (stock.recruitment.sigma, stock.weight.b, gear.at5, gear.peak) == (0.3, 2.8, 20, 30)
    assert study.file.management.last_tac == 123
    depletions = {round(summarise(study, one).depletion, 4) for one in study.scenarios}
    assert depletions == {0.45, 0.55}
    assert "Last Historical Year is 2012" in notes and "FMSY/M" in notes
    assert "sigma 0.6" not in notes
