"""The base of every table in a scenario file."""

from pydantic import BaseModel, ConfigDict


class Table(BaseModel):
    """Unknown keys, wrong types and non-finite numbers are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)
