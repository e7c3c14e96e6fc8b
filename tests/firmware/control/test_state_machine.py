import numpy as np
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from ivwatch.clock import TICKS_MASK
from ivwatch_sim.design import BoardOptions, board_design
from support.rig import ISC, VOC, Stand, table

FULL = table().pmp


class Converter(RuleBasedStateMachine):
    """Any stage, with light, shade, limits and sensor faults in any order, across a wrap of the
    tick counter.
    """

    @initialize(
        tracker=st.sampled_from(["impp", "po"]),
        wraps_after_ms=st.integers(0, 40_000),
        floor=st.floats(0.13, 0.5),
        ceiling=st.floats(0.85, 1.25),
        amps=st.floats(0.5, 1.5),
        watts=st.floats(0.3, 1.5),
        stage=st.fixed_dictionaries(
            {
                "bus_volts": st.floats(0.85 * VOC, 1.25 * VOC) | st.just(1.25 * VOC),
                "capacitance_uf": st.floats(10, 470),
                "bus_ripple": st.floats(0, 0.05),
                "grid_hz": st.sampled_from([50, 60]),
                "command_error": st.floats(-0.02, 0.02),
                "ammeter": st.sampled_from(["array", "inductor"]),
            }
        ),
    )
    def power_up(self, tracker, wraps_after_ms, floor, ceiling, amps, watts, stage):
        self.limits = {
            "min_volts": floor * VOC,
            "start_volts": 1.1 * floor * VOC,
            "max_volts": ceiling * VOC,
            "max_amps": amps * ISC,
            "max_isc": 1.5 * ISC,
            "max_watts": watts * FULL,
        }
        board = stage | {"first_tick_ms": TICKS_MASK - wraps_after_ms}
        self.stand = Stand(board=board, limits=self.limits, tracker=tracker, sweep_interval_s=10)
        self.bus_volts, self.ripple = stage["bus_volts"], stage["bus_ripple"]
        swing = self.ripple * self.bus_volts / 2
        self.ripple_amps = 4 * np.pi * stage["grid_hz"] * stage["capacitance_uf"] * 1e-6 * swing
        # A peak-current modulator passes this much of the bus's ripple to the inductor.
        design = board_design(VOC, ISC, BoardOptions(**stage))
        self.modulated_amps = swing / (2e-3 * design["switching_khz"] * design["inductance_uh"])
        self.true_reading = self.stand.stage.read
        self.sensors_work = True
        self.stand.run(28)

    @rule(
        g=st.floats(0, 1300),
        shaded=st.integers(0, 23),
        light=st.floats(0, 1),
        seconds=st.sampled_from([0.001, 0.2, 5]),
    )
    def change_the_light(self, g, shaded, light, seconds):
        self.stand.run(seconds, to=table(g, shaded, light))

    @rule(watts=st.none() | st.floats(0, 2 * FULL))
    def limit_the_power(self, watts):
        self.stand.app.budget.set_power_limit(watts)

    @rule(heatsink=st.floats(20, 110), surge=st.none() | st.floats(1.3, 1.45))
    def stress_the_board(self, heatsink, surge):
        board = self.stand.board
        board.heatsink, board.bus = heatsink, surge * VOC if surge else self.bus_volts

    @rule(stuck=st.floats() | st.floats(0, 400), which=st.sampled_from([0, 1]))
    def break_a_sensor(self, stuck, which):
        def read():
            reading = list(self.true_reading())
            reading[which] = stuck
            return reading

        self.stand.stage.read, self.sensors_work = read, False

    @rule()
    def mend_the_sensors(self):
        self.stand.stage.read, self.sensors_work = self.true_reading, True

    @rule(seconds=st.floats(0.001, 3))
    def wait(self, seconds):
        self.stand.run(seconds)

    @rule()
    def in_steady_light_nothing_passes_a_limit(self):
        stand = self.stand
        stand.run(0.5)
        if not self.sensors_work:
            return
        limit = stand.app.budget.power_limit
        allowed = min(self.limits["max_watts"], 2 * FULL if limit is None else limit)
        # No boost stage can hold back what its diode passes, and that current can ring to twice
        # its size. The capacitor then follows the bus's ripple too.
        array, trough = stand.table, self.bus_volts * (1 - self.ripple / 2)
        diode_amps = np.interp(trough, array.voltage, array.current)
        if diode_amps:
            diode_amps += self.ripple_amps
        diode_watts = max((array.voltage * array.current)[array.voltage >= trough], default=0)
        seen = stand.watch()
        stand.run(12)
        stand.stage.read = self.true_reading
        most_amps = 1.05 * self.limits["max_amps"] + self.modulated_amps
        assert stand.converter.most_amps <= max(most_amps, 2 * diode_amps)
        # Next to Voc, a few steps of the voltmeter are worth 2 % of the array's power.
        assert seen.most_watts() <= 1.05 * max(allowed, diode_watts) + 0.02 * FULL

    @invariant()
    def every_command_is_within_the_limits(self):
        low, high = self.limits["min_volts"], self.limits["max_volts"]
        assert all(low <= volts <= high for volts in self.stand.commands)
        del self.stand.commands[:]

    @invariant()
    def the_stage_is_on_only_while_it_tracks_or_sweeps(self):
        assert self.stand.converter.enabled == (self.stand.input.state in ("track", "sweep"))

    @invariant()
    def nothing_raises(self):
        assert not self.stand.events("error")
        assert not [why for why in self.stand.events("fault") if "exception" in why]


TestConverter = Converter.TestCase
TestConverter.settings = settings(max_examples=100, stateful_step_count=20)
