"""A pytest plugin, which notes the lines that each test runs, or runs given tests in order."""

import faulthandler
import json
import sys
import time
from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--trace-to", type=Path, help="for each test's seconds and lines")
    parser.addoption("--in-order", type=Path, help="the tests to run, with their most seconds")


def pytest_configure(config: pytest.Config) -> None:
    if path := config.getoption("--trace-to"):
        config.pluginmanager.register(_Tracer(path, config.rootpath / "engine" / "seatrial"))
    if path := config.getoption("--in-order"):
        config.pluginmanager.register(_Chooser(path))


class _Tracer:
    def __init__(self, path: Path, package: Path) -> None:
        import coverage

        self.path, self.package = path, package
        self.seconds: dict[str, float] = {}
        self.coverage = coverage.Coverage(data_file=None, include=f"{package}/*")

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, Any, Any]:
        if not self.seconds:
            self.coverage.start()
        self.coverage.switch_context(item.nodeid)
        started = time.process_time()
        try:
            return (yield)
        finally:
            self.seconds[item.nodeid] = time.process_time() - started

    def pytest_sessionfinish(self) -> None:
        self.coverage.stop()
        data = self.coverage.get_data()
        lines: dict[str, set[str]] = {test: set() for test in self.seconds}
        for file in map(Path, data.measured_files()):
            source = file.read_text().splitlines()
            for number, tests in data.contexts_by_lineno(str(file)).items():
                line = f"{file.relative_to(self.package).as_posix()} {source[number - 1].strip()}"
                for test in lines.keys() & tests:
                    lines[test].add(line)
        traces = {test: [self.seconds[test], sorted(own)] for test, own in lines.items()}
        self.path.write_text(json.dumps(traces))


class _Chooser:
    def __init__(self, path: Path) -> None:
        self.path, self.order = path, json.loads(path.read_text())
        _end_after(max(self.order.values()))  # a mutant may hang on import

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[test] for test in self.order if test in by_name]

    def pytest_runtest_setup(self, item: pytest.Item) -> None:
        self._note(item, "crash")  # stands if the process dies or hangs
        _end_after(self.order[item.nodeid])

    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[Any]) -> None:
        if call.excinfo and call.excinfo.errisinstance((AssertionError, pytest.fail.Exception)):
            self._note(item, "wrong value")

    def _note(self, item: pytest.Item, how: str) -> None:
        self.path.with_suffix(".last").write_text(json.dumps([how, item.nodeid]))


def _end_after(seconds: float) -> None:
    """This also ends a compiled loop, which no signal would."""
    faulthandler.dump_traceback_later(seconds, exit=True, file=sys.__stderr__)
