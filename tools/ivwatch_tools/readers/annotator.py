"""Completes a curve with what its file states, and says where the two do not agree."""

from collections.abc import Sequence

from ivwatch_sim.errors import InputError
from ivwatch_tools.readers import results
from ivwatch_tools.readers.conditions import WORD, Reading, given, settle
from ivwatch_tools.readers.facts import COUNTS, MOST_COUNT, count_of
from ivwatch_tools.readers.headings import IRRADIANCE, TEMPERATURE, plain
from ivwatch_tools.readers.preamble import Preamble
from ivwatch_tools.readers.record import ReadOptions, Record, Sheet
from ivwatch_tools.readers.results import Result
from ivwatch_tools.readers.sensors import UNITS, conversion_for, sensor_of, split_unit
from ivwatch_tools.readers.shape import tidied
from ivwatch_tools.readers.spelling import is_called

_MOST_DISAGREEMENTS = 5  # that are told of one sheet


class Annotator:
    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self._sheet, self._options = sheet, options
        self._said: set[str] = set()
        self._disagreements = 0
        self.headings: list[str] = []  # among which a named column is sought

    def say_once(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self._options.warn(f"{self._sheet.place}: {message}")

    def complete(
        self,
        record: Record,
        stated: Preamble,
        readings: Sequence[Reading] = (),
        in_columns: Sequence[Result] = (),
        per_area: bool = False,
        unit_stated: bool = True,
    ) -> None:
        record.irradiance = self._condition(IRRADIANCE, stated, readings)
        record.temperature = self._condition(TEMPERATURE, stated, readings)
        if stated.facts.texts or stated.facts.data_sheet:
            stated.facts.write_to(record)
            for name in COUNTS:
                if name in stated.facts.texts:
                    self.count(name, stated.facts.texts[name])
        isc, voc, imp, vmp = (stated.predicted.get(k, 0.0) for k in ("Isc", "Voc", "Imp", "Vmp"))
        if 0.5 * isc < imp < isc and 0.5 * voc < vmp < voc:
            record.predicted = isc, voc, imp, vmp
        if record.problem:
            return
        record.v, record.i = tidied(record.v, record.i)
        if per_area:
            if stated.area_cm2 is None:
                self.say_once(
                    "no area is stated, so the current density is read for 1 cm2; "
                    "add a line such as 'area: 0.25 cm2' above the headings"
                )
            record.i = record.i * (stated.area_cm2 or 1.0)
        if stated.results or in_columns:
            self._check(record, [*in_columns, *stated.results], unit_stated)

    def count(self, name: str, text: str) -> int | None:
        count = count_of(text)
        if count is None and name not in self._said:
            self._said.add(name)
            self.say_once(f"{name}: {text[:30]!r} is not used; it must be 1 to {MOST_COUNT}")
        return count

    def with_footer(self, stated: Preamble, footer: Preamble, only_curve: bool) -> Preamble:
        if only_curve and footer.statements:
            return Preamble.of(footer.statements + stated.statements, stated.decimal)
        for reading in footer.readings:
            if given(self._options, reading.quantity) is None:
                self.say_once(
                    f"'{reading.label}' under the last curve is not used; put each curve's "
                    f"conditions above it, or give --{WORD[reading.quantity]}"
                )
        return stated

    def _condition(
        self, quantity: str, stated: Preamble, readings: Sequence[Reading]
    ) -> float | None:
        choice = given(self._options, quantity)
        if isinstance(choice, str):
            return self._named(quantity, choice, stated, readings)
        if choice is not None:
            return choice
        value, unused = settle(quantity, (*readings, *stated.readings))
        for label, reason in unused.items():
            option = f"--{WORD[quantity]} '{label}'"
            self.say_once(f"'{label}' is not used, for {reason}; to use it, give {option}")
        if value is None:
            self._tell_unreadable(quantity, stated)
        elif quantity == IRRADIANCE and 0.1 <= value <= 1.5:
            self._tell_if_in_suns(value, (*readings, *stated.readings))
        return value

    def _tell_unreadable(self, quantity: str, stated: Preamble) -> None:
        for statement in stated.unreadable:
            if (sensor := sensor_of(statement.label)) and sensor.quantity == quantity:
                self.say_once(
                    f"'{statement.label}' is not used, for {statement.text[:30]!r} is not a "
                    f"number; give the value with --{WORD[quantity]}"
                )

    def _tell_if_in_suns(self, value: float, readings: Sequence[Reading]) -> None:
        label = next(each.label for each in readings if each.value == value)
        if label != IRRADIANCE and not split_unit(plain(label), UNITS[IRRADIANCE])[1]:
            self.say_once(
                f"'{label}' is near 1 and is read as W/m2; if it is in kW/m2 or suns, "
                "put the unit in its heading, or give the value with --irradiance"
            )

    def _named(
        self, quantity: str, name: str, stated: Preamble, readings: Sequence[Reading]
    ) -> float | None:
        if any(is_called(title, name) for title in self.headings):
            return next((each.value for each in readings if each.quantity == quantity), None)
        labelled = [each for each in stated.statements if is_called(each.label, name)]
        for statement in labelled:
            if (value := statement.value(stated.decimal)) is not None:
                gain, offset = conversion_for(statement.label_and_unit, quantity)
                return value * gain + offset
        where = f"{self._sheet.place}: --{WORD[quantity]}"
        if labelled:
            raise InputError(f"{where}: '{name}' is {labelled[0].text[:30]!r}, not a number")
        labels = [each.label for each in stated.readings] + self.headings
        among = ", ".join(dict.fromkeys(filter(None, labels)))[:160]
        raise InputError(f"{where}: no column or label '{name}'" + (among and f" among {among}"))

    def _check(self, record: Record, stated: list[Result], unit_stated: bool) -> None:
        differing = results.disagreements(stated, results.shown_by(record.v, record.i))
        if not differing:
            return
        if not unit_stated and results.bears_out(stated, record.v, record.i / 1000):
            record.i = record.i / 1000
            self.say_once(
                "the current is read as mA, which fits the results that the file states; "
                "if that is wrong, give --current-unit"
            )
            return
        self._disagreements += 1
        if self._disagreements > _MOST_DISAGREEMENTS:
            self.say_once("more curves disagree with the results that the file states")
            return
        figures = "; ".join(
            f"{result.name} {result.value:.4g} {results.UNIT[result.name]}, "
            f"but the points give {shown:.4g}"
            for result, shown in differing
        )
        self.say_once(
            f"for curve '{record.name}' the file states {figures}. The points are used; "
            "check --columns and --current-unit"
        )
