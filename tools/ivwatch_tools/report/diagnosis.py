"""The page for `ivwatch diagnose` on one array, with a baseline or with no reference."""

from pathlib import Path

from ivwatch_tools.report.page import write_page
from ivwatch_tools.report.plots import curve_picture
from ivwatch_tools.report.standing import Standing, one_line, standing_of
from ivwatch_tools.report.verdict_summary import Example, VerdictSummary
from ivwatch_tools.report.wording import loss_cell, parameter_text


def write_diagnosis(
    path: Path, summary: VerdictSummary, details: dict[str, str], sources: list[str]
) -> None:
    def picture(example: Example, fault: str | None) -> str:
        record, verdict = example
        sound = summary.sound_example(verdict) if fault else None
        behind = (sound[0].v, sound[0].i) if sound else None
        name = "no finding" if sound and _in_part(sound) else "sound"
        return curve_picture((record.v, record.i), fault, behind, name)

    faults = [(fault, picture(fault.example, fault.fault)) for fault in summary.faults()]
    sound = summary.sound_example()
    doubt = bool(summary.patterns() or (sound and _in_part(sound)))
    write_page(
        path,
        "diagnosis.html",
        summary=summary,
        details=details,
        sources=sources,
        faults=faults,
        sound=(sound[0].name, picture(sound, None), doubt) if sound and not faults else None,
        parameter_text=parameter_text,
        loss_cell=loss_cell,
        one_line=one_line,
    )


def _in_part(example: Example) -> bool:
    return standing_of(example[1]) is not Standing.SOUND
