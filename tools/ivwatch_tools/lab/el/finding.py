"""Finds the whole modules in a photograph: those on whose cell gaps the stated grid sits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from ivwatch_tools.lab.curves import Floats
from ivwatch_tools.lab.el.edges import on_the_edges
from ivwatch_tools.lab.el.grid import ON_THE_GAPS, agreement
from ivwatch_tools.lab.el.lit_areas import lit_areas
from ivwatch_tools.lab.el.outline import Lens, Outline, misfit, shared_area, size_of
from ivwatch_tools.lab.el.photograph import Grey

_WORKING_PIXELS = 1400
_PROFILE_PIXELS = 640
_MOST_MISFIT = 0.55  # a view from the side makes cells up to this far from square
_SURE = 0.9  # an agreement that ends the search in its part of the picture
_OVERLAP = 0.1
_AT_THE_BORDER = 1.5  # pixels
_DEAD = 0.35  # of the lit cells' glow
_FAINT_GLOW = 1.3  # times the other side's


@dataclass(frozen=True)
class Found:
    outline: Outline
    agreement: float
    remarks: tuple[str, ...] = ()
    dead_lines: int = 0


def _is_clear(found: Found) -> bool:
    return found.outline.clearance() > _AT_THE_BORDER


class Finder:
    def __init__(self, grey: Grey, rows: int, columns: int) -> None:
        shrink = min(_WORKING_PIXELS / max(grey.shape), 1.0)
        small = cv2.resize(grey, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
        self._small = np.asarray(small, dtype=np.float32)
        self._smooth = np.asarray(cv2.GaussianBlur(small, (0, 0), 0.8), dtype=np.float32)
        self._rows, self._columns = rows, columns
        self._lens, self._whole_lens = Lens(*small.shape[::-1]), Lens(*grey.shape[::-1])
        self._scale = np.array(grey.shape[::-1]) / small.shape[::-1]
        self.sees_light = False

    def modules(self) -> list[Found]:
        """In reading order. Neighbours that the picture cuts off are left out."""
        areas = [Outline(quad, self._lens) for quad in lit_areas(self._smooth)]
        self.sees_light = bool(areas)
        fitting: list[Found] = []
        for area in sorted(areas, key=lambda area: area.clearance() <= _AT_THE_BORDER):
            sure = [each for each in fitting if each.agreement > _SURE and not each.dead_lines]
            if area.clearance() <= _AT_THE_BORDER and any(map(_is_clear, sure)):
                break
            if all(shared_area(area.corners, each.outline.corners) < _OVERLAP for each in sure):
                fitting += self._readings(self._fitted(area))
        clear = list(filter(_is_clear, fitting))
        chosen: list[Found] = []
        for found in sorted(clear or fitting, key=lambda each: (each.dead_lines, -each.agreement)):
            quad = found.outline.corners
            if all(shared_area(quad, other.outline.corners) < _OVERLAP for other in chosen):
                chosen.append(found)
        middles = [found.outline.corners.mean(axis=0) for found in chosen]
        height = min((np.ptp(found.outline.corners[:, 1]) for found in chosen), default=1)
        highest = min((y for _, y in middles), default=0)
        places = [(round((y - highest) / height), x) for x, y in middles]
        return [
            self._enlarged(chosen[k]) for k in sorted(range(len(chosen)), key=places.__getitem__)
        ]

    def within(self, corners: Floats) -> Found:
        """The corners stay as given. The lens and the way up are those that suit the gaps best."""
        given = Outline(corners / self._scale, self._lens)
        bent = replace(given, lens=self._fitted(given).lens)
        tried = [
            Found(outline, self._agreement(outline), remarks)
            for lens_as in (given, bent)
            for outline, remarks in self._ways_up(lens_as)
        ]
        best = max(tried, key=lambda found: found.agreement)
        if best.agreement < ON_THE_GAPS:
            counts = self._rows, self._columns
            squarest = min(tried, key=lambda each: misfit(*size_of(each.outline.corners), *counts))
            said = "the grid does not sit on the cell gaps; check --rows, --cols and the corners"
            best = replace(squarest, remarks=(*squarest.remarks, said))
        return self._enlarged(best)

    def _fitted(self, rough: Outline) -> Outline:
        return on_the_edges(self._smooth, on_the_edges(self._smooth, rough))

    def _ways_up(self, outline: Outline) -> Iterator[tuple[Outline, tuple[str, ...]]]:
        yield outline, ()
        if self._rows != self._columns:
            yield outline.turned(), (f"a module is turned clockwise, to have {self._rows} rows",)

    def _readings(self, lit: Outline) -> Iterator[Found]:
        """Each way in which the lit area can be a module, whole or with dead outer cells."""
        if not cv2.isContourConvex(lit.corners.astype(np.float32)):
            return
        rows, columns = self._rows, self._columns
        counts = [(rows, columns)]
        if lit.clearance() > _AT_THE_BORDER:  # else the picture may have cut the rest off
            counts += [(rows - dead, columns) for dead in range(1, 2 * rows // 3 + 1)]
            counts += [(rows, columns - dead) for dead in range(1, 2 * columns // 3 + 1)]
        for outline, remarks in self._ways_up(lit):
            (down, across), (width, height) = self._profiles(outline), size_of(outline.corners)
            for lit_rows, lit_columns in counts:
                whole = width * columns / lit_columns, height * rows / lit_rows
                if misfit(*whole, rows, columns) > _MOST_MISFIT:
                    continue
                score = min(agreement(down, lit_rows), agreement(across, lit_columns))
                if score >= ON_THE_GAPS:
                    yield from self._completed(
                        Found(outline, score, remarks), lit_rows, lit_columns
                    )

    def _completed(self, lit: Found, lit_rows: int, lit_columns: int) -> Iterator[Found]:
        """Dead rows lie on a side that is dark, and within the picture."""
        dead = self._rows - lit_rows + self._columns - lit_columns
        if not dead:
            yield lit
            return
        wide, high = self._columns / lit_columns - 1, self._rows / lit_rows - 1
        strips: dict[str, tuple[float, float, float, float]]
        if high:
            what, strips = "row", {"top": (0, -high, 1, 0), "bottom": (0, 1, 1, 1 + high)}
        else:
            what, strips = "column", {"left": (-wide, 0, 0, 1), "right": (1, 0, 1 + wide, 1)}
        parts = {side: lit.outline.part(*strip) for side, strip in strips.items()}
        glows = {side: self._glow(part) for side, part in parts.items() if part.clearance() > 0}
        dark = {side: x for side, x in glows.items() if x < _DEAD * self._glow(lit.outline)}
        if not dark:
            return
        side = max(dark, key=dark.__getitem__)  # even a dead cell scatters some light
        said = f"{dead} dead {what}{'s' * (dead > 1)} taken to lie at a module's {side}"
        if len(dark) > 1 and dark[side] < _FAINT_GLOW * min(dark.values()) + 1e-3:
            said += "; the other side is as dark, so give --corners if that is wrong"
        left, top, right, bottom = strips[side]
        whole = lit.outline.part(min(left, 0), min(top, 0), max(right, 1), max(bottom, 1))
        yield Found(whole, lit.agreement, (*lit.remarks, said), dead)

    def _glow(self, outline: Outline) -> float:
        return float(np.mean(outline.squared_up(self._smooth, 64, 64)[8:-8, 8:-8]))

    def _profiles(self, outline: Outline) -> tuple[Grey, Grey]:
        grey = outline.squared_up(self._small, _PROFILE_PIXELS, _PROFILE_PIXELS)
        return grey.mean(axis=1), grey.mean(axis=0)

    def _agreement(self, outline: Outline) -> float:
        down, across = self._profiles(outline)
        return min(agreement(down, self._rows), agreement(across, self._columns))

    def _enlarged(self, found: Found) -> Found:
        lens = replace(self._whole_lens, bend=found.outline.lens.bend)
        return replace(found, outline=Outline(found.outline.corners * self._scale, lens))
