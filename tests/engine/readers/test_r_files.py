import bz2
import gzip
import lzma
import struct
from pathlib import Path

import numpy as np
import pytest

import r_files as r
import stock_files as files
from helpers import project
from importing import LIFE, imported
from seatrial.conditioning.summary import conditioned_sample
from seatrial.errors import InputError
from seatrial.readers.draft import Facts
from seatrial.readers.r.serialised import read_serialised
from seatrial.readers.r.text import read_r_text
from seatrial.readers.recognise import read_draft


def drafted(*sources, **facts):
    """The history of the best estimate, which spares the pilot runs."""
    study = read_draft(sources, Facts(**facts)).best_study()
    past = conditioned_sample(study, study.scenarios[0]).past.years
    return [one.ssb[0, 0] for one in past], [one.stock_landings[0, 0] for one in past]


@pytest.mark.parametrize(
    "write", [r.flr_workspace, r.sam, r.wham, r.asap, r.bam, r.iscam, r.openmse_history]
)
def test_each_format_gives_the_same_history(write):
    np.testing.assert_allclose(drafted(write()), [files.SSB, files.CATCH], rtol=1e-5)


@pytest.mark.parametrize("write", [r.sam, r.wham, r.asap, r.iscam])
def test_replicates_have_the_fits_spread_and_take_the_same_catches(write):
    study, _, _ = imported(write())
    last = conditioned_sample(study, study.scenarios[0]).past.latest
    assert np.log(last.ssb).std() == pytest.approx(r.SD, rel=0.05)
    assert np.median(last.ssb) == pytest.approx(files.SSB[-1], rel=0.01)
    np.testing.assert_allclose(last.stock_landings, files.CATCH[-1], rtol=1e-3)
    opening = project(study)
    assert np.corrcoef(np.log([opening["ssb"][0], last.ssb[0]]))[0, 1] > 0.95
    assert np.corrcoef(opening["ssb0"], last.ssb[0])[0, 1] > 0.5


def test_a_sources_curve_keeps_its_recruits():
    """ASAP's is R = alpha S / (beta + S)."""
    study, summary, _ = imported(r.asap())
    per_recruit = files.SSB0 / 1000
    assert summary.ssb0 == pytest.approx(1200 * per_recruit - 400, rel=0.01)
    at_a_fifth = 1200 * 0.2 * summary.ssb0 / (400 + 0.2 * summary.ssb0)
    steepness = at_a_fifth * per_recruit / summary.ssb0
    assert study.base.stock.recruitment.steepness == pytest.approx(steepness, rel=0.01)


def test_a_workspace_gives_its_indices_and_reference_points_and_names_the_rest():
    study, _, report = imported(r.flr_workspace())
    assert study.values["statistics"]["limit"] == {"ssb": 1234}
    rule = study.values["procedures"]["shortcut"]["rule"]
    assert rule["trigger"] == 1800
    assert 0.31 in rule["f_msy"]
    assert study.values["stock"]["f_ages"] == [2, 4]
    assert len(study.values["surveys_at_age"]) == 1
    assert "Objects not used: left." in report


def test_of_several_stocks_the_user_chooses():
    source = r.workspace("all.rda", stocks={"cod": r.fl_stock(), "hake": r.fl_stock(3)})
    with pytest.raises(InputError, match=r"several stocks: stocks\$cod, stocks\$hake.*--stock"):
        drafted(source)
    with pytest.raises(InputError, match="no one stock named 'haek'"):
        drafted(source, stock="haek")
    np.testing.assert_allclose(drafted(source, stock="hake")[0], 3 * files.SSB, rtol=1e-6)


def test_sexes_and_areas_are_summed():
    shares = np.array([[0.1, 0.2], [0.3, 0.4]]).reshape(2, 1, 2)

    def parts(values, times=1.0):
        return r.quant(values[..., None, None, None] * (times + 0 * shares))

    stock = r.fl_stock(stock_n=parts(files.N, shares), catch_n=parts(files.CAUGHT, shares))
    for slot in ("harvest", "m", "mat", "stock.wt", "catch.wt", "harvest.spwn", "m.spwn"):
        own = stock.attributes[slot]
        stock.attributes[slot] = parts(own.value.reshape(6, 15).T)
        stock.attributes[slot].attributes["units"] = own.attributes["units"]
    np.testing.assert_allclose(
        drafted(r.rds("parts.rds", stock)), [files.SSB, files.CATCH], rtol=1e-5
    )


def test_two_seasons_give_the_years_catch():
    def halves(first, second=None, units="NA"):
        both = np.stack([first, first if second is None else second], axis=-1)
        return r.quant(both[:, :, None], units=units)

    middle, share = files.N * np.exp(-files.Z / 2), files.F / files.Z * -np.expm1(-files.Z / 2)
    weights = halves(files.BY_YEAR * files.WEIGHT, units="kg")
    stock = r.fl_stock(
        stock_n=halves(files.N, middle, "1000"),
        catch_n=halves(files.N * share, middle * share, "1000"),
        harvest=halves(files.F / 2, units="f"),
        m=halves(r.M / 2),
        mat=halves(files.BY_YEAR * files.MATURITY, 0 * r.M),
        stock_wt=weights,
        catch_wt=weights,
        harvest_spwn=halves(0 * r.M),
        m_spwn=halves(0 * r.M),
    )
    np.testing.assert_allclose(
        drafted(r.rds("seasons.rds", stock)), [files.SSB, files.CATCH], rtol=1e-5
    )


def test_age_0_gives_way_where_fishing_comes_before_spawning():
    slots = r.fl_stock(harvest_spwn=r.quant(0.5 + 0 * r.M)).attributes
    for one in slots.values():
        if isinstance(one, r.With) and "dimnames" in one.attributes:
            one.attributes["dimnames"] = (list("012345"), *one.attributes["dimnames"][1:])
    slots["range"] = r.named(plusgroup=5, minfbar=2, maxfbar=4)
    ssb = (files.N * np.exp(-0.5 * files.F)) @ (files.WEIGHT * files.MATURITY)
    np.testing.assert_allclose(
        drafted(r.rds("young.rds", r.With(None, slots))), [ssb, files.CATCH], rtol=1e-5
    )


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_any_packing_under_any_name(pack):
    Path("stock.txt").write_bytes(pack(r.rds("plain", r.fl_stock()).read_bytes()))
    np.testing.assert_allclose(drafted(Path("stock.txt"))[0], files.SSB, rtol=1e-6)


def test_cpars_override_ranges():
    study, _, report = imported(
        r.openmse_model(M=np.linspace(0.1, 0.17, 8), mov=np.ones((8, 2, 2)))
    )
    drawn = [study.settings((), replicate=at).stock.natural_mortality for at in range(8)]
    np.testing.assert_allclose(drawn, np.linspace(0.1, 0.17, 8))
    assert "cpars$mov" in report


@pytest.mark.parametrize(
    ("write", "facts"), [(r.openmse_data, {}), (r.spict, LIFE), (r.jabba, LIFE)]
)
def test_objects_of_catches_and_indices(write, facts):
    study, summary, _ = imported(write(), **facts)
    np.testing.assert_allclose(summary.history["catch"], files.CATCH, rtol=1e-4)
    assert [one.history is not None for one in study.base.indices.values()] == [True]


def test_jabbas_status_and_msy_carry_over():
    study, summary, _ = imported(r.jabba(), **LIFE)
    conditioned = conditioned_sample(study, study.scenarios[0])
    depletion = conditioned.past.latest.ssb / conditioned.reference.ssb0
    assert (np.median(depletion), np.log(depletion).std()) == pytest.approx((0.4, r.SD), rel=0.1)
    assert summary.msy == pytest.approx(450, rel=0.15)


def test_a_data_frame_is_a_table():
    source = r.rds("table.rds", r.frame(Year=files.YEARS, Catch=files.CATCH))
    np.testing.assert_allclose(
        drafted(source, depletion=[0.4, 0.4], **LIFE)[1], files.CATCH, rtol=1e-6
    )


@pytest.mark.parametrize(
    "text", ["list(a = system('touch ran'))", "list(a = function(x) x)", "list(" * 500 + ")" * 500]
)
def test_r_text_is_never_evaluated_nor_nested_without_end(text):
    with pytest.raises(InputError, match=r"run\.rdat"):
        read_r_text(text, "run.rdat")
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    "body",
    [struct.pack(">2i", 14, 2**31 - 1), struct.pack(">2i", 19, 1) * 5000, struct.pack(">i", 0x5FF)],
)
def test_false_lengths_depths_and_references_are_refused(body):
    with pytest.raises(InputError, match=r"bad\.rds"):
        read_serialised(r.rds("bad.rds", body).read_bytes(), "bad.rds")


def test_other_objects_and_inputs_say_what_to_give():
    with pytest.raises(InputError, match=r"holds no stock, but lm\. Save an FLStock"):
        drafted(r.rds("fit.rds", r.With([1.0], {"class": "lm"})))
    Path("run.dat").write_text("# ASAP VERSION 3.0\n# Number of Years\n15\n")
    with pytest.raises(InputError, match=r"Give the run's \.rdat"):
        drafted(Path("run.dat"))


def test_lists_of_data_frames_are_a_stock_each():
    stocks = {
        name: {"catch": r.frame(Yr=files.YEARS, Total=times * files.CATCH)}
        for name, times in (("cod", 1), ("hake", 2))
    }
    source, facts = r.workspace("inputs.rda", inputs=stocks), LIFE | {"depletion": [0.4, 0.4]}
    with pytest.raises(InputError, match="several stocks"):
        drafted(source, **facts)
    np.testing.assert_allclose(
        drafted(source, stock="hake", **facts)[1], 2 * files.CATCH, rtol=1e-6
    )
