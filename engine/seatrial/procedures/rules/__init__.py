"""Rules turn an estimate into advice. A new one is a file, and a line here."""

from seatrial.procedures.components import Rule
from seatrial.procedures.rules.chr import Chr
from seatrial.procedures.rules.constant_catch import ConstantCatch
from seatrial.procedures.rules.constant_effort import ConstantEffort
from seatrial.procedures.rules.constant_f import ConstantF
from seatrial.procedures.rules.constant_harvest import ConstantHarvest
from seatrial.procedures.rules.dfo_zones import DfoZones
from seatrial.procedures.rules.fleet_effort import FleetEffort
from seatrial.procedures.rules.forty_ten import FortyTen
from seatrial.procedures.rules.gompertz_rate import GompertzRate
from seatrial.procedures.rules.ices_msy import IcesMsy
from seatrial.procedures.rules.index_scaled import IndexScaled
from seatrial.procedures.rules.index_slope import IndexSlope
from seatrial.procedures.rules.islope import Islope
from seatrial.procedures.rules.mean_length import MeanLength
from seatrial.procedures.rules.multi_annual import MultiAnnual
from seatrial.procedures.rules.perfect_information import PerfectInformation
from seatrial.procedures.rules.python import Python
from seatrial.procedures.rules.quadrants import Quadrants
from seatrial.procedures.rules.rb import Rb
from seatrial.procedures.rules.reference_f import ReferenceF
from seatrial.procedures.rules.rfb import Rfb
from seatrial.procedures.rules.schaefer import Schaefer
from seatrial.procedures.rules.target import Itarget, Ltarget
from seatrial.procedures.rules.trend_and_target import TrendAndTarget
from seatrial.procedures.rules.two_over_three import TwoOverThree
from seatrial.procedures.rules.variable_harvest import VariableHarvest
from seatrial.procedures.rules.zero_catch import ZeroCatch

_ALL: list[type[Rule]] = [
    IndexScaled,
    IndexSlope,
    TrendAndTarget,
    Islope,
    Itarget,
    Rfb,
    Rb,
    Chr,
    TwoOverThree,
    MeanLength,
    Ltarget,
    Quadrants,
    ConstantHarvest,
    VariableHarvest,
    Schaefer,
    ConstantF,
    IcesMsy,
    FortyTen,
    DfoZones,
    ReferenceF,
    MultiAnnual,
    GompertzRate,
    ConstantEffort,
    FleetEffort,
    Python,
    ZeroCatch,
    ConstantCatch,
    PerfectInformation,
]
RULES = {rule.name: rule for rule in _ALL}
