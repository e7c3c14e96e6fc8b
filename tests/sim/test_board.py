"""The virtual stage against values that follow from circuit law."""

import numpy as np
import pytest

from ivwatch_sim.design import BoardOptions, Sensors, board_design
from ivwatch_sim.frames import Frame
from ivwatch_sim.physics.array import TABLE_POINTS, IVTable
from ivwatch_sim.target.board import Noise, VirtualBoard
from ivwatch_sim.target.converter import Converter
from ivwatch_sim.target.source import Source, unpack

VOC, ISC, BUS = 400.0, 8.0, 500.0
COIL_OHM, KNEE_VOLTS, STEEP_OHM = 0.25, 320.0, 10.0
PLAIN = {"bus_ripple": 0.0, "command_error": 0.0, "work_ms": 0.0, "ammeter_offset_ma": 0.0}
PLAIN |= {"adc_bits": 24, "noise_lsb": 0.0}
both_forms = pytest.mark.parametrize("form", ["full", "quick"])


class Bench:
    """A stage with no fault but those asked for. Its array is a current source up to the knee,
    and Voc behind a resistance from there on.
    """

    def __init__(self, sun=1.0, sensors=None, **options):
        volts = np.linspace(0, VOC, TABLE_POINTS)
        table = IVTable(VOC, sun * np.minimum(ISC, (VOC - volts) / STEEP_OHM))
        design = board_design(VOC, ISC, BoardOptions(**PLAIN | options), sensors)
        self.converter = converter = Converter(Source(), design)
        converter.source.extend([Frame(ms, 800.0, 40.0, (table,)).packed(0) for ms in (0, 10**6)])
        converter.volts = VOC
        self.board = VirtualBoard([converter], design, Noise(unpack(design["noise"])))
        self.stage, self.ms = self.board.stages[0], 0

    def wait(self, ms):
        self.ms += ms
        self.converter.advance(self.ms, ms)
        return self.stage.read()

    def settle(self, volts, ms=200):
        self.stage.enable(True)
        self.stage.command(volts)
        return self.wait(ms)

    def trace(self, count):
        """Volts and amperes at each of the next milliseconds."""
        return np.transpose([self.wait(1) for _ in range(count)])


def hertz_of(each_ms):
    spectrum = abs(np.fft.rfft((each_ms - each_ms.mean()) * np.hanning(len(each_ms)), 10_000))
    return spectrum.argmax() / 10


@both_forms
@pytest.mark.parametrize("control", ["current_mode", "duty"])
def test_the_duty_limit_keeps_the_input_above_zero(form, control):
    volts, _ = Bench(form=form, control=control, max_duty=0.8).settle(0.0)
    # In current mode, the quick form leaves out the 2 V across the inductor's resistance.
    drop = 0.0 if (form, control) == ("quick", "current_mode") else COIL_OHM * ISC
    assert volts == pytest.approx(0.2 * BUS + drop, abs=0.01)


@both_forms
@pytest.mark.parametrize("error", [-0.02, 0.015])
def test_the_input_misses_its_command_by_the_command_error(form, error):
    volts, _ = Bench(form=form, command_error=error).settle(300.0)
    assert volts == pytest.approx(300 * (1 + error), abs=0.01)


@both_forms
def test_a_command_waits_for_the_firmware_s_work(form):
    traces = []
    for work_ms in (0.0, 3.0):
        bench = Bench(form=form, work_ms=work_ms)
        bench.settle(300.0)
        bench.stage.command(280.0)
        traces.append(bench.trace(8)[0])
    prompt, late = traces
    assert prompt[0] < 290
    assert late == pytest.approx([300, 300, 300, *prompt[:5]], abs=0.01)


@pytest.mark.parametrize("grid_hz", [50.0, 60.0])
def test_the_bus_ripples_at_twice_the_grid_s_frequency(grid_hz):
    bench = Bench(bus_ripple=0.04, grid_hz=grid_hz)
    bus = np.array([bench.wait(1) and bench.board.bus_volts() for _ in range(500)])
    assert hertz_of(bus) == pytest.approx(2 * grid_hz, abs=0.2)
    assert bus.mean() == pytest.approx(BUS, abs=0.05)
    assert bus.std() == pytest.approx(0.04 * BUS / 8**0.5, rel=0.005)


@both_forms
@pytest.mark.parametrize("grid_hz", [50.0, 60.0])
def test_plain_duty_passes_the_ripple_on_through_the_lc_filter(form, grid_hz):
    parts = {"inductance_uh": 2000.0, "capacitance_uf": 220.0}
    bench = Bench(form=form, control="duty", bus_ripple=0.02, grid_hz=grid_hz, **parts)
    bench.settle(250.0, 300)
    s = 2j * np.pi * 2 * grid_hz
    gain = abs(1 / (1 + s * 220e-6 * (COIL_OHM + s * 2e-3)))
    assert bench.trace(100)[0].std() == pytest.approx(gain * 0.02 * 250 / 8**0.5, rel=0.01)


@both_forms
def test_current_mode_keeps_most_of_the_ripple_from_the_input(form):
    bench = Bench(form=form, bus_ripple=0.02)
    bench.settle(250.0)
    assert 0.05 < bench.trace(100)[0].std() / (0.02 * 250 / 8**0.5) < 0.4


@both_forms
@pytest.mark.parametrize("bus", [360.0, 410.0])
def test_a_stage_that_is_off_conducts_through_its_diode_if_voc_is_above_the_bus(form, bus):
    volts, amps = Bench(form=form, bus_volts=bus).wait(200)
    expected = max(VOC - bus, 0) / (STEEP_OHM + COIL_OHM)
    assert (volts, amps) == pytest.approx((VOC - STEEP_OHM * expected, expected), abs=0.01)


@both_forms
@pytest.mark.parametrize(("ammeter", "seen_farads"), [("array", 0.0), ("inductor", 220e-6)])
def test_only_an_ammeter_in_the_inductor_sees_the_capacitor_s_charge(form, ammeter, seen_farads):
    bench = Bench(form=form, ammeter=ammeter, capacitance_uf=220.0, loop_ms=8.0)
    bench.settle(300.0, 600)
    bench.stage.command(260.0)
    volts, amps = bench.trace(30)
    # The sum of readings a millisecond apart stands for the integral, to within 3 %.
    coulombs = (amps - ISC).sum() / 1000
    assert volts[-1] < 265
    assert coulombs == pytest.approx(seen_farads * (300 - volts[-1]), rel=0.03, abs=1e-6)


@pytest.mark.parametrize(("offset_ma", "amps"), [(50.0, 0.05), (-80.0, -0.08), (None, 0.003 * ISC)])
def test_the_ammeter_s_offset_shows_at_open_circuit_and_under_load(offset_ma, amps):
    bench = Bench(ammeter_offset_ma=offset_ma)
    assert bench.wait(10)[1] == pytest.approx(amps, abs=1e-5)
    assert bench.settle(200.0)[1] == pytest.approx(ISC + amps, abs=1e-5)


@both_forms
@pytest.mark.parametrize(("henries", "farads"), [(4e-3, 100e-6), (6e-3, 470e-6)])
def test_plain_duty_rings_on_the_flat_part_as_l_c_and_r_say(form, henries, farads):
    parts = {"inductance_uh": 1e6 * henries, "capacitance_uf": 1e6 * farads}
    bench = Bench(form=form, control="duty", **parts)
    rest = bench.settle(250.0, 600)[0] - 5
    bench.stage.command(245.0)
    swing = bench.trace(80)[0] - rest
    assert hertz_of(swing) == pytest.approx(1 / (2 * np.pi * (henries * farads) ** 0.5), rel=0.01)
    # The step's 5 V die away at R / 2L, and nothing else damps them.
    envelope = 5 * np.exp(-COIL_OHM / (2 * henries) * np.arange(1, 81) / 1000)
    assert (swing / envelope).std() == pytest.approx(0.5**0.5, rel=0.05)


@both_forms
@pytest.mark.parametrize("control", ["current_mode", "duty"])
def test_only_the_array_can_charge_the_capacitor(form, control):
    bench = Bench(0.05, form=form, control=control, capacitance_uf=100.0, ammeter="inductor")
    bench.settle(100.0)
    bench.stage.command(BUS)
    (before, _), (after, amps) = bench.wait(2), bench.wait(20)
    assert after - before == pytest.approx(0.05 * ISC * 0.02 / 100e-6, rel=0.001)
    assert amps == 0


def test_readings_are_noisy_whole_codes():
    bench = Bench(adc_bits=10, noise_lsb=2.0)
    bench.settle(200.0)
    codes = np.array([bench.stage.read()[0] for _ in range(3000)]) / (1.1 * BUS / 1023)
    assert codes == pytest.approx(np.round(codes))
    assert codes.std() == pytest.approx(2.0, rel=0.1)
    assert codes.mean() * 1.1 * BUS / 1023 == pytest.approx(200, abs=0.1)


def test_sensors_are_optional():
    assert Bench().board.irradiance() is None
    bench = Bench(sensors=Sensors(irradiance=True, temperature=True))
    bench.settle(200.0)
    assert bench.board.irradiance() == pytest.approx(800, rel=0.05)
    assert bench.board.temperature() == pytest.approx(40, abs=5)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ('form = "fast"', "line 2: [board]: form: input should be 'quick' or 'full'"),
        ('control = "pwm"', "control: input should be 'current_mode' or 'duty'"),
        ('ammeter = "bus"', "ammeter: input should be 'array' or 'inductor'"),
        ('like = "pico"', "like: input should be 'pico2_boost' or 'esp32s3_module'"),
        ("bus_ripple = 3", "bus_ripple: input should be less than or equal to 0.2"),
        ("command_error = -1.5", "command_error: input should be greater than or equal to -0.05"),
        ("grid_hz = 100", "grid_hz: input should be less than or equal to 65"),
        ("work_ms = -1", "work_ms: input should be greater than or equal to 0"),
        ("bus_volts = nan", "bus_volts: input should be a finite number"),
        ('inductance_uh = "1.5m"', "inductance_uh: input should be a valid number"),
        ("capacitance = 47", "did you mean 'capacitance_uf'?"),
        ("bus_volts = 900\nmax_duty = 0.3", "below 630 V, which leaves this array no range"),
        ("capacitance_uf = 47e-6", "ring faster than it switches: raise capacitance_uf"),
        ("loop_tuned_uf = 47000", "faster than the stage switches: lower loop_tuned_uf"),
    ],
)
def test_a_bad_option_is_refused_by_name(ivwatch, tmp_path, keys, said):
    (tmp_path / "bad.toml").write_text(f"[board]\n{keys}\n")
    assert said in ivwatch("simulate", tmp_path / "bad.toml").refusal()
