"""Hands a power log to the firmware's model, in any runtime."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np

from ivwatch.model.power import LEARNING
from ivwatch_sim.runtimes import launch, pack

_DAY_S = 86_400
_ROWS_PER_CALL = 2000


@dataclass(frozen=True)
class ModelRun:
    days: list[dict[str, Any]]  # every day of the log
    status: dict[str, Any]  # at its end

    def judged(self) -> list[dict[str, Any]]:
        """The days after learning."""
        return [day for day in self.days if day["phase"] != LEARNING]


def run_model(log: Any, learn_days: int, runtime: str = "cpython") -> ModelRun:
    """`log` is as `read_power_log` gives it."""
    numbers, starts = np.unique(log.index.to_numpy() // _DAY_S, return_index=True)
    gaps = np.diff(numbers, append=numbers[-1] + 1)
    days = []
    with launch(runtime) as interpreter:
        interpreter.call("open_file_model", learn_days)
        for number, gap, rows in zip(
            numbers, gaps, np.split(log.to_numpy(), starts[1:]), strict=True
        ):
            for start in range(0, len(rows), _ROWS_PER_CALL):
                interpreter.call("add", pack(rows[start : start + _ROWS_PER_CALL]))
            date = datetime.date(1970, 1, 1) + datetime.timedelta(days=int(number))
            days.append({"date": date.isoformat()} | interpreter.call("end_day", int(gap)))
        return ModelRun(days, interpreter.call("status"))
