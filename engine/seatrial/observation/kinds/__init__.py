"""The kinds of data. A new one is a file, and a line here."""

from seatrial.observation.kinds.age_composition import AgeComposition
from seatrial.observation.kinds.catch_at_age import CatchAtAge
from seatrial.observation.kinds.index import Index
from seatrial.observation.kinds.mean_length import MeanLength
from seatrial.observation.kinds.survey_at_age import SurveyAtAge
from seatrial.study.schema.model_settings import with_kinds

# The settings of an operating model, with a table for each kind.
SCHEMA = with_kinds(
    [
        Index,
        SurveyAtAge,
        AgeComposition,
        MeanLength,
        CatchAtAge,
    ]
)
SCHEMA.__module__, SCHEMA.__qualname__ = __name__, "SCHEMA"  # by which pickle finds it
