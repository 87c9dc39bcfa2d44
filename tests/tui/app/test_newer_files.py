import tomllib
from pathlib import Path

import r_files as r
import seatrial
from driver import drive


def test_newer_files_come_into_the_open_study():
    study = seatrial.new("stock", sources=[r.rds("old.rds", r.fl_stock())])
    before = tomllib.loads(study.read_text())
    r.rds("next.rds", r.fl_stock(2))

    async def script(user):
        await user.press("n")
        await user.pick("next.rds")
        await user.until("What the update changed")
        assert "+100.0%" in user.words
        await user.press("escape")
        await user.until("The study is updated.")

    drive(script, study)
    after = tomllib.loads(study.read_text())
    assert after["procedures"] == before["procedures"]
    assert after["conditioning"]["numbers"] == {"file": "update-1/numbers.csv"}
    assert Path("stock/study-before-update-1.toml").exists()
