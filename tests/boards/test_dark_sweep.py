import re
from dataclasses import replace

import numpy as np
import pytest

from ivwatch.store import state
from ivwatch.store.settings import Settings
from ivwatch_sim.frames import Frame
from ivwatch_sim.physics.array import NO_OUTPUT, Array
from support.rig import MODULE

pytestmark = pytest.mark.parametrize("bench", ["esp32s3_module"], indirect=True)
DUSK_S, SWEEP_S = 400, 400 + 7200
# The real main.py, but hours would take too long with the ports polled at their real pace.
SLOW_PORTS = """
from drivers import ports
ports.Terminal.poll_ms = ports.Rs485.poll_ms = 500
import main
"""


def night(bench, *script):
    (bench.folder / "state").mkdir()
    quick = {"sweep_interval_s": 10, "commissioning_sweeps": 10, "control_period_ms": 500}
    state.save(str(bench.folder / "state/settings.bin"), Settings(quick))
    dark = Array(MODULE, modules=1).dark_table(12.0)
    frames = [Frame(ms, 900.0, 45.0, (bench.table,)) for ms in (0, 1000 * DUSK_S)]
    at_night = (replace(NO_OUTPUT, dark=dark),)
    frames += [Frame(ms, 0.0, 12.0, at_night) for ms in (1000 * DUSK_S + 1, 10**8)]
    return bench.run(*script, program=SLOW_PORTS, frames=frames)["ended"], dark


def test_the_linked_firmware_takes_a_dark_sweep_through_the_real_drivers(bench):
    asked = (SWEEP_S + 60, "receive", "console", list(b"dark\r"))
    end, dark = night(bench, asked, (SWEEP_S + 80, "ctrl_c"))
    assert "input 1: none" in end["console"] and not end["reversed"]
    assert -1.13 < end["least_amps"] / bench.table.current[0] < -1
    assert sorted(end["timings"]) == [0xB480, 0xB982]
    # With no sensor the night is taken for 12 C, and the result is at 25 C.
    at_25 = Array(MODULE, modules=1).dark_table(25.0)
    vd_max = float(re.search(r"vd_max (\S+)", end["console"])[1])
    assert vd_max == pytest.approx(
        np.interp(bench.table.current[0], dark.current, at_25.voltage), 0.01
    )


def test_ctrl_c_in_a_dark_sweep_ends_the_reverse_current(bench):
    end, _ = night(bench, (SWEEP_S - 10, "crash_when_reversed"), (SWEEP_S + 80, "ctrl_c"))
    assert -3 < end["least_amps"] < -0.5 and not (end["enabled"] or end["reversed"])
