from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from ivwatch.clock import TICKS_MASK
from support.rig import ISC, VOC, Stand, table

FULL = table().pmp


class Converter(RuleBasedStateMachine):
    """Light, shade, limits and sensor faults in any order, across a wrap of the tick counter."""

    @initialize(
        tracker=st.sampled_from(["impp", "po"]),
        wraps_after_ms=st.integers(0, 40_000),
        floor=st.floats(0.13, 0.5),
        ceiling=st.floats(0.85, 1.25),
        amps=st.floats(0.5, 1.5),
        watts=st.floats(0.3, 1.5),
    )
    def power_up(self, tracker, wraps_after_ms, floor, ceiling, amps, watts):
        self.limits = {
            "min_volts": floor * VOC,
            "start_volts": 1.1 * floor * VOC,
            "max_volts": ceiling * VOC,
            "max_amps": amps * ISC,
            "max_isc": 1.5 * ISC,
            "max_watts": watts * FULL,
        }
        board = {"first_tick_ms": TICKS_MASK - wraps_after_ms}
        self.stand = Stand(board=board, limits=self.limits, tracker=tracker, sweep_interval_s=10)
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

    @rule(heatsink=st.floats(20, 110), bus=st.floats(1.2, 1.4))
    def stress_the_board(self, heatsink, bus):
        self.stand.board.heatsink, self.stand.board.bus = heatsink, bus * VOC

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

        def read():
            amps = min(
                stand.converter.drawn_amps, stand.converter.source.amps(stand.converter.volts)
            )
            worst[:] = max(worst[0], amps), max(worst[1], amps * stand.converter.volts)
            return self.true_reading()

        worst, stand.stage.read = [0.0, 0.0], read
        stand.run(12)
        stand.stage.read = self.true_reading
        assert worst[0] <= 1.05 * self.limits["max_amps"]
        # Next to Voc, a few steps of the voltmeter are worth 2 % of the array's power.
        assert worst[1] <= 1.05 * allowed + 0.02 * FULL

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
TestConverter.settings = settings(max_examples=150, stateful_step_count=25)
