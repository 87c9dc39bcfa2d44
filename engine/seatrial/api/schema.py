"""The study's parameter models and catalogues, from which forms are built."""

from seatrial.observation.kinds.index import Index
from seatrial.procedures.candidates import takes_list
from seatrial.procedures.limits import Limits
from seatrial.statistics.catalogue import STATISTICS
from seatrial.statistics.measures import available as available_statistics
from seatrial.study import keys
from seatrial.study.changes import read_changes
from seatrial.study.document import Edits, free_name, inline_toml
from seatrial.study.parameters import Parameters, unit_of
from seatrial.study.robustness_catalogue import catalogue as offered_tests
from seatrial.study.schema.evaluation import Objective
from seatrial.study.schema.management import ProcedureEntry
from seatrial.study.schema.study_file import Simulation
from seatrial.study.schema.uncertainty import Test
from seatrial.study.settings_catalogue import Setting, setting_for, settings_of
from seatrial.study.study import Study as Definition
from seatrial.study.tables.text import find_file

__all__ = [
    "STATISTICS",
    "Definition",
    "Edits",
    "Index",
    "Limits",
    "Objective",
    "Parameters",
    "ProcedureEntry",
    "Setting",
    "Simulation",
    "Test",
    "available_statistics",
    "find_file",
    "free_name",
    "inline_toml",
    "keys",
    "offered_tests",
    "read_changes",
    "setting_for",
    "settings_of",
    "takes_list",
    "unit_of",
]
