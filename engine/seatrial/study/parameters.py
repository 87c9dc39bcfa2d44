"""Typed parameter models: the one source of the schema, the forms and the reference docs."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails, PydanticCustomError

from seatrial.errors import InputError, suggestion

REQUIRED: Any = ...

# A number of a rule, an estimator or the limits: one in a study, and one for each lane in the loop.
if TYPE_CHECKING:
    from seatrial.numerics.arrays import Floats

    PerLane = float | Floats
else:
    PerLane = float


class Parameters(BaseModel):
    """A table of a study file."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        if isinstance(values, dict):
            for key in values:
                if key not in cls.model_fields:
                    advice = suggestion(str(key), cls.model_fields)
                    raise PydanticCustomError(
                        "unknown_key", "unknown key. {advice}", {"key": key, "advice": advice}
                    )
        return values


Model = TypeVar("Model", bound=Parameters)


def parameter(default: Any, label: str, about: str = "", unit: str = "", **bounds: Any) -> Any:
    """Declare a parameter. The unit "biomass" stands for the study's unit of weight."""
    return Field(
        default, title=label, description=about, json_schema_extra={"unit": unit}, **bounds
    )


def unit_of(field: FieldInfo) -> str:
    return str(field.json_schema_extra["unit"]) if isinstance(field.json_schema_extra, dict) else ""


def bounds_of(model: type[Parameters], name: str) -> tuple[float, float]:
    """A parameter's lower and upper bound; infinite where it has none."""
    limits = {
        key: getattr(item, key)
        for item in model.model_fields[name].metadata
        for key in ("gt", "ge", "lt", "le")
        if hasattr(item, key)
    }
    return limits.get("gt", limits.get("ge", -math.inf)), limits.get(
        "lt", limits.get("le", math.inf)
    )


def validate(model: type[Model], values: Any, place: str = "") -> Model:
    """Validate, or raise an InputError that names the key under `place`."""
    try:
        return model.model_validate(values)
    except ValidationError as failure:
        error = max(failure.errors(), key=lambda found: len(found["loc"]))
        key = ".".join(filter(None, [place, *_keys_of(error, values)]))
        raise InputError(f"{key}: {_wording(error)}" if key else _wording(error)) from None


def _keys_of(error: ErrorDetails, values: Any) -> list[str]:
    """The error's place in the user's own keys: pydantic adds the names of union members."""
    keys = []
    for part in error["loc"]:
        if isinstance(values, Mapping) and part in values:
            keys.append(str(part))
        elif isinstance(values, Sequence) and isinstance(part, int) and part < len(values):
            keys.append(str(part + 1))
        else:
            continue
        values = values[part]
    if error["type"] == "missing":
        keys.append(str(error["loc"][-1]))
    if error["type"] == "unknown_key":
        keys.append(str(error["ctx"]["key"]))
    return keys


def _wording(error: ErrorDetails) -> str:
    context = error.get("ctx", {})
    match error["type"]:
        case "missing":
            return "this key is missing. Add it."
        case "unknown_key":
            return error["msg"]
        case "value_error":
            return str(context["error"])
        case "union_tag_invalid":
            tags = [tag.strip(" '") for tag in context["expected_tags"].split(",")]
            named = [tag for tag in tags if not tag.startswith("<")]
            return f"unknown type '{context['tag']}'. {suggestion(context['tag'], named)}"
        case "union_tag_not_found":
            return "add a `type`, or see the study file reference for what may stand here."
        case "model_type" | "dict_type" | "model_attributes_type":
            return f"should be a table, such as {{ key = value }}, not {error['input']!r:.60}."
    return f"{error['msg'].removeprefix('Input ')}, not {error['input']!r:.60}."
