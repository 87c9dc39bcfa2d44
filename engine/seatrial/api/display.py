"""The types of tables and charts, and the number formats that drawing them needs."""

from seatrial.reporting.bar_charts import Intervals, Kobe, Quilt
from seatrial.reporting.candidate_tables import CandidateTable
from seatrial.reporting.charts import Chart, Curve, round_ticks, tick_label
from seatrial.reporting.sheet import Sheet, write_csv
from seatrial.reporting.wording import counted, describe, number, unit_label, view_name
from seatrial.statistics.catalogue import FRACTION
from seatrial.statistics.measures import Measure
from seatrial.study.scenarios import REFERENCE

__all__ = [
    "FRACTION",
    "REFERENCE",
    "CandidateTable",
    "Chart",
    "Curve",
    "Intervals",
    "Kobe",
    "Measure",
    "Quilt",
    "Sheet",
    "counted",
    "describe",
    "number",
    "round_ticks",
    "tick_label",
    "unit_label",
    "view_name",
    "write_csv",
]
