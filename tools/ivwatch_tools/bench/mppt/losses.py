"""Where the energy goes that our tracker does not draw."""

from bisect import bisect_left

import numpy as np

from ivwatch.control.controller import SWEEP
from ivwatch_sim.frames import Frame
from ivwatch_sim.runtimes.base import InProcess
from ivwatch_sim.simulation import run_frames
from ivwatch_sim.target.rig import Rig
from ivwatch_tools.bench.mppt.cases import Run

SWEEPS, SCANS, SURVEYS = "sweeps", "scans", "starts and surveys"
RIGHT_HILL, WRONG_HILL, STOPPED = "near the peak", "on a lower hill", "stage off"
PLACES = (SWEEPS, SCANS, SURVEYS, RIGHT_HILL, WRONG_HILL, STOPPED)
_SAME_HILL = 0.05  # of the peak's voltage


class _Accounts:
    """Charges the loss between two of the firmware's steps to what the first of them began."""

    def __init__(self, rig: Rig, frames: list[Frame]) -> None:
        self._frames, self._frame_ms = frames, [frame.ms for frame in frames]
        self._shares = np.linspace(0, 1, len(frames[0].tables[0].current))
        self.lost_joules = dict.fromkeys(PLACES, 0.0)
        self._rig, self._control = rig, rig.app.inputs[0].control
        self._converter = rig.converters[0]
        self._step = rig.app.step
        self._place, self._ms, self._joules, self._scans = STOPPED, rig.now_ms, 0.0, 0
        self._peak_watts = 0.0

    def step(self, ticks_ms: int) -> int:
        peak_volts, peak_watts = self._peak()
        available = (self._peak_watts + peak_watts) / 2 * (self._rig.now_ms - self._ms) / 1000
        self.lost_joules[self._place] += available - (self._converter.joules - self._joules)
        self._ms, self._joules = self._rig.now_ms, self._converter.joules
        self._peak_watts = peak_watts
        wait_ms = self._step(ticks_ms)
        self._place = self._next_place(peak_volts)
        return wait_ms

    def _peak(self) -> tuple[float, float]:
        """Its volts and watts, with the frames blended as the virtual board blends them."""
        now_ms = self._rig.now_ms
        index = max(bisect_left(self._frame_ms, now_ms), 1)
        early, late = self._frames[index - 1 : index + 1]
        blend, a, b = (now_ms - early.ms) / (late.ms - early.ms), early.tables[0], late.tables[0]
        voc = a.voc + (b.voc - a.voc) * blend
        per_volt = self._shares * (a.current + (b.current - a.current) * blend)
        best = per_volt.argmax()
        return voc * self._shares[best], voc * per_volt[best]

    def _next_place(self, peak_volts: float) -> str:
        control, converter = self._control, self._converter
        scanned, self._scans = control.scans != self._scans, control.scans
        if control.excursion:
            if self._place in (SWEEPS, SCANS, SURVEYS):  # the way back belongs to it too
                return self._place
            return SCANS if scanned else SWEEPS if control.state == SWEEP else SURVEYS
        if not converter.enabled:
            return STOPPED
        near = abs(converter.volts - peak_volts) < _SAME_HILL * peak_volts
        return RIGHT_HILL if near else WRONG_HILL


def loss_shares(run: Run, **settings: int) -> dict[str, float]:
    """Each place's loss, as a share of the available energy."""
    runtime = InProcess()
    books: list[_Accounts] = []

    def open_books() -> None:
        rig = runtime.worker.subject
        books.append(_Accounts(rig, run.frames))
        rig.app.step = books[0].step

    result = run_frames(runtime, run.frames, run.design, settings, prepare=open_books)
    available = 3600 * result.available_wh
    return {place: joules / available for place, joules in books[0].lost_joules.items()}
