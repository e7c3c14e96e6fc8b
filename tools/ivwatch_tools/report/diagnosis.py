"""The page for `ivwatch diagnose`."""

from pathlib import Path

from ivwatch_tools.report.page import write_page
from ivwatch_tools.report.plots import curve_picture
from ivwatch_tools.report.tally import Example, Tally, figure, one_line


def write_diagnosis(path: Path, tally: Tally, sources: list[str]) -> None:
    def picture(example: Example, fault: str | None) -> str:
        record, verdict = example
        sound = tally.sound_example(verdict) if fault else None
        return curve_picture(
            (record.v, record.i), fault, (sound[0].v, sound[0].i) if sound else None
        )

    faults = [(fault, picture(fault.example, fault.fault)) for fault in tally.faults()]
    sound = tally.sound_example()
    write_page(
        path,
        "diagnosis.html",
        tally=tally,
        sources=sources,
        faults=faults,
        sound=(sound[0].name, picture(sound, None)) if sound and not faults else None,
        figure=figure,
        one_line=one_line,
    )
