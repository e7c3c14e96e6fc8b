"""ivwatch lab el"""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ivwatch_tools.options.values import real, reals, whole
from ivwatch_tools.report.lab.result import LabResult, shown

if TYPE_CHECKING:
    from ivwatch_tools.lab.el.analysis import Luminescence, Scores
    from ivwatch_tools.lab.el.photograph import Photograph

_MOST_DRAWN = 8


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "image", type=Path, metavar="IMAGE", help="or a folder, to rank its modules"
    )
    parser.add_argument("--rows", type=whole(1, 48), required=True, metavar="R", help="of cells")
    parser.add_argument("--cols", type=whole(1, 48), required=True, metavar="C")
    outline = parser.add_mutually_exclusive_group()
    outline.add_argument("--cropped", action="store_true", help="the picture is just the module")
    outline.add_argument(
        "--corners",
        type=reals(-1e5, 1e5),
        action="append",
        metavar="X,Y,...",
        help="four, in pixels",
    )
    parser.add_argument(
        "--reference", "--before", type=Path, metavar="IMAGE", help="of a sound module"
    )
    parser.add_argument(
        "--reference-corners", type=reals(-1e5, 1e5), action="append", metavar="X,Y,..."
    )
    parser.add_argument(
        "--threshold", type=real(0, 65_535), metavar="X", help="0 to 1, or a grey level"
    )
    parser.add_argument(
        "--baseline", type=real(0, 100), metavar="PCT", help="inactive area when sound"
    )


def run(arguments: Namespace) -> LabResult:
    from ivwatch_tools.lab.el.analysis import el
    from ivwatch_tools.lab.el.photograph import read_photograph

    reference = read_photograph(arguments.reference) if arguments.reference else None

    def examine(photograph: "Photograph") -> "Luminescence":
        return el(
            photograph,
            arguments.rows,
            arguments.cols,
            cropped=arguments.cropped,
            corners=arguments.corners or (),
            reference=reference,
            reference_corners=arguments.reference_corners or (),
            threshold=arguments.threshold,
            baseline_pct=arguments.baseline,
        )

    if arguments.image.is_dir():
        from ivwatch_tools.lab.el.ranking import ranked_folder

        return ranked_folder(arguments.image, examine)
    photograph = read_photograph(arguments.image)
    return _one_picture(photograph, reference, examine(photograph))


def _one_picture(
    photograph: "Photograph", reference: "Photograph | None", found: "Luminescence"
) -> LabResult:
    from ivwatch_tools.lab.el.analysis import module_fields
    from ivwatch_tools.lab.el.panels import ModulePanels

    worst = max(float(np.max(s.cell_inactive_pct)) for _, s in found.modules + found.reference)
    shown_modules = []
    for place, each in enumerate(found.modules):
        number = f" {place + 1}" * (len(found.modules) > 1)
        if reference:
            before = found.reference[place if len(found.reference) == len(found.modules) else 0]
            shown_modules.append(
                ModulePanels(f"Before{number}", reference, *before, found.threshold, worst)
            )
        title = f"{'After' if reference else 'Module'}{number}"
        shown_modules.append(ModulePanels(title, photograph, *each, found.threshold, worst))

    modules = [module_fields(*each) for each in found.modules]
    fields = modules[0] | {
        "threshold": found.threshold,
        "threshold_from": found.threshold_from,
        "baseline_from": found.baseline_from,
        "modules": modules,
        "reference": [module_fields(*each) for each in found.reference],
        "warnings": found.warnings,
    }
    headline = "; ".join(
        f"{s.inactive_pct:.1f} % inactive, {s.damage_pct:.1f} points over the baseline"
        for _, s in found.modules
    )
    lines = [
        f"Threshold: {found.threshold:.3g} of full scale ({found.threshold_from}). "
        f"Baseline: {found.baseline_from}."
    ]
    tables = {
        "Intensities are shares of full scale": _rows({p.title: p.scores for p in shown_modules})
    }
    for pictures in shown_modules:
        matrix = pictures.scores.cell_inactive_pct
        tables[f"{pictures.title}: each cell's inactive %"] = [
            ["row", *map(str, range(1, len(matrix[0]) + 1))],
            *([str(k), *(f"{x:.0f}" for x in row)] for k, row in enumerate(matrix, 1)),
        ]
    drawn = [pictures.panels() for pictures in shown_modules[:_MOST_DRAWN]]
    # Two modules stand side by side, picture by picture.
    panels = [
        panel
        for start in range(0, len(drawn), 2)
        for row in zip(*drawn[start : start + 2], strict=True)
        for panel in row
    ]
    height, width = found.modules[0][0].grey.shape
    inches = (5.2, 3.7 if width > height else 5.6)
    return LabResult(headline, [fields], lines, tables, panels, found.warnings, inches)


def _rows(scores: dict[str, "Scores"]) -> list[list[str]]:
    titles = {
        "inactive_pct": "Inactive area (%)",
        "damage_pct": "Over the baseline (points)",
        "std_total": "Spread, all",
        "std_active": "Spread, active",
        "std_inactive": "Spread, inactive",
    }
    rows = [
        [title, *(shown(getattr(s, name), 3) for s in scores.values())]
        for name, title in titles.items()
    ]
    for name, title in (("inactive_pct", "inactive area"), ("std", "spread"), ("median", "median")):
        rows.append(
            [f"Cells' mismatch in {title}", *(shown(s.mismatch[name], 3) for s in scores.values())]
        )
    return [["", *scores], *rows]
