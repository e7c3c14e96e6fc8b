"""Reading I-V curves from the files people have."""

from ivwatch_tools.readers.files import expand, read_curves
from ivwatch_tools.readers.names import distinct_names
from ivwatch_tools.readers.record import ReadOptions, Record

__all__ = ["ReadOptions", "Record", "distinct_names", "expand", "read_curves"]
