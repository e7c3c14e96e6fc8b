"""Both forms of the virtual stage against `boost.cir` in ngspice. `pytest -s` prints the errors.

The netlist shares part values and the loop's tuning with the simulator, and no equation.
"""

import math
import os
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from pvlib.pvsystem import i_from_v, v_from_i

from ivwatch.curve.buffer import SWEEP_POINTS
from ivwatch_sim.design import BoardOptions, board_design
from ivwatch_sim.frames import Frame
from ivwatch_sim.physics.array import TABLE_POINTS, IVTable
from ivwatch_sim.target.circuit import INTEGRAL_TIME, REFERENCE_FILTER
from ivwatch_sim.target.converter import Converter
from ivwatch_sim.target.source import Source
from support.rig import Stand
from support.spice import integral, mean_over, run_ngspice

VOC, ISC = 400.0, 9.5  # ten 300 W modules, which get 47.5 uF, 1.5 mH and a 500 V bus
RIPPLE_HZ = 100.07
NETWORK = os.environ.get("SPICE_NETWORK", "averaged")  # "switching" takes minutes
both_forms = pytest.mark.parametrize("form", ["full", "quick"])
both_controls = pytest.mark.parametrize("control", ["current_mode", "duty"])


@dataclass(frozen=True)
class Case:
    control: str
    commands: tuple  # (ms, volts); with none, the stage stays off
    readings: tuple  # ms
    sun: float = 1.0
    bus_volts: float | None = None
    scored_from: int = 0  # ms, a reading's

    def design(self, form="full"):
        options = BoardOptions(form=form, control=self.control, bus_volts=self.bus_volts)
        return board_design(VOC, ISC, options)

    def cells(self):
        """In the order that pvlib takes them."""
        return {
            "photo_amps": ISC * self.sun,
            "saturation_amps": ISC * math.exp(-VOC / 16.5),
            "series_ohm": 3.0,
            "shunt_ohm": 4000.0,
            "thermal_volts": 16.5,
        }

    def table(self):
        cells = self.cells().values()
        voc = float(v_from_i(0.0, *cells))
        return IVTable(voc, i_from_v(np.linspace(0, voc, TABLE_POINTS), *cells))


@dataclass
class Trace:
    """At each reading. Volts and the inductor's amperes are means over a switching period."""

    volts: np.ndarray
    amps: np.ndarray
    joules: np.ndarray
    peak_amps: float


def simulated(case, form):
    converter, table = Converter(Source(), case.design(form)), case.table()
    converter.source.extend([Frame(ms, 0.0, 25.0, (table,)).packed(0) for ms in (0, 10**6)])
    converter.volts, converter.enabled = table.voc, bool(case.commands)
    commands, rows, last_ms = dict(case.commands), [], 0
    for ms in case.readings:
        if last_ms in commands:
            converter.command(commands[last_ms])
        if last_ms == case.scored_from:
            converter.most_amps = 0.0
        converter.advance(ms, ms - last_ms)
        rows.append((converter.volts, converter.drawn_amps, converter.joules))
        last_ms = ms
    return Trace(*np.transpose(rows), converter.most_amps)


def netlist(case, network):
    design = case.design()
    period, henries = 1e-3 / design["switching_khz"], design["inductance_uh"] * 1e-6
    bus, loop_s = design["bus_volts"], design["loop_ms"] / 1000
    parameters = case.cells() | {
        "farads": design["capacitance_uf"] * 1e-6,
        "henries": henries,
        "coil_ohm": design["inductor_ohm"],
        "bus_volts": bus,
        "ripple_volts": bus * design["bus_ripple"] / 2,
        "ripple_hz": RIPPLE_HZ,
        "period": period,
        "plain": int(case.control == "duty"),
        "max_duty": design["max_duty"],
        "filter_s": REFERENCE_FILTER * loop_s,
        "amps_per_volt": design["loop_tuned_uf"] * 1e-6 / loop_s,
        "integral_s": INTEGRAL_TIME * loop_s,
        "ramp_amps": bus * period / henries / 2,  # half the steepest fall: stable at any duty
        # The design limits the mean, so the comparator stands half the largest ripple higher.
        "limit_amps": design["peak_amps"] + bus * period / henries / 8,
    }
    corners = [(0.0, bus)]
    for ms, volts in case.commands:
        at = (ms + design["work_ms"]) / 1000
        corners += [(at, corners[-1][1]), (at + 1e-7, volts * (1 + design["command_error"]))]
    step = period / 16 if network == "switching" else period
    lines = [
        "A string on a boost stage",
        *(f".param {name}={value}" for name, value in parameters.items()),
        Path(__file__).with_name("boost.cir").read_text(),
        f"Xswitch winding drain bus sensed duty peak {network}",
        "Vcommand command 0 pwl(",
        *(f"+ {at} {volts}" for at, volts in corners),
        "+ )",
        f"Venable enable 0 pwl(0 0 1u {int(bool(case.commands))})",
        f".ic v(array)={case.table().voc} v(cells)={case.table().voc} v(wanted)={bus}",
        f".options method={'gear' if network == 'switching' else 'trap'}",
        f".tran {step} {case.readings[-1] / 1000 + period} 0 {step} uic",
        ".control",
        "save v(array) v(cells) i(vcoil)",
        "run",
        "set wr_singlescale",
        "wrdata run.txt v(array) v(cells) i(vcoil)",
        "quit",
        ".endc",
        ".end",
    ]
    return "\n".join(lines)


@cache
def spiced(case, network):
    with TemporaryDirectory() as folder:
        path = Path(folder, "run.cir")
        path.write_text(netlist(case, network))
        seconds, volts, cell_volts, amps = run_ngspice(path)
    period, at = 1e-3 / case.design()["switching_khz"], np.array(case.readings) / 1000
    watts = volts * (cell_volts - volts) / case.cells()["series_ohm"]
    return Trace(
        mean_over(at - period / 2, period, seconds, volts),
        mean_over(at - period / 2, period, seconds, amps),
        np.interp(at, seconds, integral(seconds, watts)),
        mean_over(seconds[seconds >= case.scored_from / 1000], period, seconds, amps).max(),
    )


def errors(case, ours, theirs):
    scored = np.array(case.readings) > case.scored_from
    volts = (ours.volts - theirs.volts)[scored]
    joules = [each.joules[-1] - each.joules[~scored][-1:].sum() for each in (ours, theirs)]
    return {
        "worst_volts": abs(volts).max(),
        "rms_volts": math.sqrt(np.mean(volts**2)),
        "worst_amps": abs(ours.amps - theirs.amps)[scored].max(),
        "peak_pct": 100 * (ours.peak_amps / theirs.peak_amps - 1),
        "energy_pct": 100 * (joules[0] / joules[1] - 1),
    }


def assert_within(found, *limits):
    print("\n", {name: round(float(value), 3) for name, value in found.items()})
    for (name, value), limit in zip(found.items(), limits, strict=True):
        assert abs(value) <= limit, name


def every(period_ms, count):
    return tuple(range(period_ms, period_ms * count + 1, period_ms))


def stairs(top, bottom):
    """A lead-in of 8 ms, gentle enough to keep the current limit out of it."""
    return tuple(enumerate(np.linspace(top, bottom, 8).tolist()))


# Each goes down and up again, on a bus with 3 % of ripple.
STEPS = {
    "steep": (((0, 380), (12, 370), (16, 380)), every(1, 19), 1.0, None, 12),
    "flat": ((*stairs(380, 280), (13, 270), (16, 280)), every(1, 19), 1.0, None, 13),
    "dim": ((*stairs(350, 300), (10, 290), (15, 300)), every(1, 20), 0.1, None, 10),
    "leap": (((0, 200), (6, 330)), every(1, 12)),
}
SWITCHED = ("steep", "flat")  # always; the other cases use NETWORK
# Limits are in the order of `errors`: the worst measured with either network, and about a quarter
# more. Current mode's are wide because the simulator's inner loop is ideal, while a real
# modulator's peak is not the mean.
STEP_LIMITS = {
    ("current_mode", "steep"): (3.7, 2.6, 0.6, 6.0, 8.0),
    ("current_mode", "flat"): (3.9, 2.2, 0.08, 0.3, 0.55),
    ("current_mode", "dim"): (5.2, 2.4, 0.33, 20.0, 0.3),
    ("current_mode", "leap"): (49.0, 25.0, 5.0, 28.0, 3.7),
    ("duty", "steep"): (0.4, 0.2, 0.05, 0.3, 0.4),
    ("duty", "flat"): (1.6, 0.8, 0.07, 0.3, 0.1),
    ("duty", "dim"): (0.7, 0.5, 0.01, 0.5, 0.25),
    ("duty", "leap"): (11.0, 3.8, 1.7, 8.0, 0.4),  # into the current limit
}


@both_forms
@pytest.mark.parametrize(("control", "step"), STEP_LIMITS)
def test_steps_down_and_up(control, step, form):
    case = Case(control, *STEPS[step])
    theirs = spiced(case, "switching" if step in SWITCHED else NETWORK)
    found = errors(case, simulated(case, form), theirs)
    assert_within(found, *STEP_LIMITS[control, step])


@both_controls
@pytest.mark.parametrize("step", SWITCHED)
def test_the_averaged_netlist_stands_for_the_one_that_switches(control, step):
    case = Case(control, *STEPS[step])
    found = errors(case, spiced(case, "averaged"), spiced(case, "switching"))
    assert_within(found, 0.5, 0.25, 0.07, 0.5, 0.4)


@both_forms
@both_controls
@pytest.mark.parametrize(("sun", "volts"), [(1.0, 330), (0.1, 290)], ids=["sun", "dim"])
def test_a_tracker_s_steps_and_the_ripple_between_them(control, form, sun, volts):
    """Long waits, which the quick form does not integrate, read at several phases of the ripple."""
    commands = ((0, volts), (83, volts + 2), (166, volts - 2))
    case = Case(control, commands, every(83, 4), sun, scored_from=83)
    found = errors(case, simulated(case, form), spiced(case, NETWORK))
    if sun == 1:
        assert_within(found, 0.22, 0.17, 0.008, 8.7, 0.045)
    else:
        assert_within(found, 2.0, 1.6, 0.055, 12.0, 0.8)


@both_forms
def test_the_diode_conducts_into_a_bus_below_voc(form):
    case = Case("current_mode", (), every(23, 10), bus_volts=370.0, scored_from=46)
    found = errors(case, simulated(case, form), spiced(case, NETWORK))
    limits = {"full": (0.21, 0.14, 0.03, 0.36, 0.35), "quick": (1.15, 0.75, 0.08, 0.7, 0.3)}
    assert_within(found, *limits[form])


# About twice what was measured, since the commands change whenever the firmware is tuned.
SWEEP_LIMITS = {
    ("current_mode", "full"): (8.0, 2.6, 1.6, 2.0, 1.4),
    ("current_mode", "quick"): (9.0, 3.0, 1.6, 2.0, 1.4),
    ("duty", "full"): (1.7, 0.35, 0.3, 2.2, 0.1),
    ("duty", "quick"): (6.0, 1.0, 0.8, 5.0, 0.1),
}


@cache
def recorded_sweep(control):
    """The firmware's commands and readings, after a lead-in to the point that it was tracking."""
    lead_ms, still = 100, Case(control, (), ())
    stand = Stand(still.table(), design=still.design("quick"), sweep_interval_s=0)
    stand.run(20)  # the firmware measures its stage first
    stand.run_until("track")
    home, sweeps, start_ms = stand.commands[-1], stand.input.sweeps, stand.rig.now_ms - lead_ms
    seen, commands, command = stand.watch(), {0: home}, stand.stage.command

    def record(volts):
        commands[stand.rig.now_ms - start_ms] = volts
        command(volts)

    stand.stage.command, stand.input.sweep_requested = record, True
    stand.run_until("sweep")
    stand.run_until("track")
    assert (stand.input.sweeps, stand.input.curve.count) == (sweeps + 1, SWEEP_POINTS)
    readings = sorted({lead_ms, *(ms - start_ms for ms in seen.ms)})
    assert commands.keys() <= {0, *readings}
    return Case(control, tuple(commands.items()), tuple(readings), scored_from=lead_ms)


@both_forms
@both_controls
def test_a_sweep_as_the_firmware_commands_it(control, form):
    case = recorded_sweep(control)
    theirs = spiced(case, NETWORK)
    assert theirs.volts.max() > 0.99 * VOC and theirs.volts.min() < 0.15 * VOC
    assert_within(errors(case, simulated(case, form), theirs), *SWEEP_LIMITS[control, form])
