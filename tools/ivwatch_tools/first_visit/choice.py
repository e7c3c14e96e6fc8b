"""Which data sheet stands for a curve: the one that the user named, or that its file states."""

from argparse import Namespace
from collections.abc import Callable

from ivwatch_sim.errors import InputError
from ivwatch_tools.first_visit.catalogue import find_module
from ivwatch_tools.first_visit.setting import Allowances
from ivwatch_tools.first_visit.sheet import Figures, Sheet, from_figures
from ivwatch_tools.readers import Record


class SheetChoice:
    def __init__(self, arguments: Namespace, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._slope = arguments.voc_coefficient and arguments.voc_coefficient / 100
        self._stated: dict[tuple[str | None, Figures | None], Sheet | None] = {}
        self._named = None
        if arguments.datasheet:
            self._named = from_figures(arguments.datasheet, self._slope)
        elif arguments.module is not None:
            self._named = find_module(arguments.module)

    def __call__(self, record: Record) -> Sheet | None:
        if self._named:
            return self._named
        key = record.module, record.data_sheet
        if key not in self._stated:
            self._stated[key] = self._from_file(record)
        return self._stated[key]

    def _from_file(self, record: Record) -> Sheet | None:
        try:
            if record.data_sheet:
                return from_figures(record.data_sheet, self._slope, record.module or "")
            return find_module(record.module) if record.module else None
        except InputError as error:
            how = "by the tracer's own prediction" if record.predicted else "without a data sheet"
            self._warn(f"{record.file} is judged {how}: {error}")
            return None


def allowances(arguments: Namespace) -> Allowances:
    given = {
        "age_years": arguments.age,
        "cable_ohms": arguments.cable_ohms,
        "tolerance_pct": arguments.tolerance,
    }
    stated = {name: value for name, value in given.items() if value is not None}
    return Allowances(arguments.modules, arguments.strings, **stated)
