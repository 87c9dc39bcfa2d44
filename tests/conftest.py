import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def private_places(tmp_path, monkeypatch):
    """Each test has its own working folder and list of recent studies; compiled code is shared."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / ".state"))
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.chdir(tmp_path)


def pytest_addoption(parser):
    parser.addoption("--fuzz-rounds", type=int, default=30, help="damaged files for each format")
    parser.addoption("--studies", type=int, help="generated studies for the twin and each law")
    parser.addoption("--first-seed", type=int, default=0, help="gives other generated studies")
    parser.addoption("--update-snapshots", action="store_true", help="rewrite the app's snapshots")


@pytest.fixture
def fuzz_rounds(request):
    return request.config.getoption("--fuzz-rounds")
