"""Judges a string against what its tracer predicted for it, where no data sheet is at hand."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from ivwatch.diagnosis.rated import RATED_DIODE, TYPICAL_DOUBTS
from ivwatch_tools.diagnose import Diagnoser, Judged, batches, sensors_of
from ivwatch_tools.first_visit.notes import unjudged_notes
from ivwatch_tools.readers import Record

_DIODE_PER_KELVIN = 0.0067  # the diode voltage grows with heat, and Voc shrinks


def judge_by_prediction(diagnoser: Diagnoser, records: Iterable[Record]) -> Iterator[Judged]:
    """A record without a prediction is judged as it would be without this."""
    for predicted, alike in groupby(records, lambda record: record.predicted is not None):
        if not predicted:
            yield from diagnoser.examine(alike)
            continue
        for batch in batches(alike):
            for record, verdict in diagnoser.judge_against(batch, map(_reference, batch)):
                yield record, verdict | _comparison(record, verdict)


def _reference(record: Record) -> dict[str, Any]:
    irradiance, celsius = sensors_of(record)
    celsius = 25.0 if celsius is None else celsius
    diode = RATED_DIODE * (1 + _DIODE_PER_KELVIN * (celsius - 25))
    rated = [record.predicted, TYPICAL_DOUBTS, diode, irradiance or 1000.0, celsius]
    return {"rated": rated, "temperature": None}


def _comparison(record: Record, verdict: dict[str, Any]) -> dict[str, Any]:
    assert record.predicted
    isc, voc, imp, vmp = record.predicted
    if verdict["power_loss_pct"] is None:
        return {"reference": "data sheet"}
    irradiance, celsius = sensors_of(record)
    notes = unjudged_notes(irradiance is not None, celsius is not None)
    return {
        "reference": "data sheet",
        "expected": {"isc": isc, "voc": voc, "imp": imp, "vmp": vmp, "pmp": imp * vmp},
        "notes": ["The expected figures are the tracer's own prediction.", *notes],
    }
