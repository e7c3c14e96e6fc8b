import numpy as np
import pytest

from ivwatch_sim.design import BoardOptions, Sensors, board_design
from ivwatch_sim.frames import Frame
from ivwatch_sim.target.board import Noise, VirtualBoard
from ivwatch_sim.target.converter import Converter
from ivwatch_sim.target.source import Source, unpack
from support.rig import ISC, VOC, table


def build(array, sensors=None, **options):
    design = board_design(VOC, ISC, BoardOptions(**options), sensors)
    converter = Converter(Source(), design)
    converter.source.extend([Frame(ms, 800.0, 40.0, (array,)).packed(0) for ms in (0, 10**6)])
    board = VirtualBoard([converter], design, Noise(unpack(design["noise"])))
    converter.enabled = True
    return converter, board


def settle(converter, volts):
    converter.command(volts)
    converter.advance(1000, 1000)


def test_the_duty_limit_keeps_the_input_above_zero():
    converter, _ = build(table(), max_duty=0.8)
    settle(converter, 0.0)
    assert converter.volts == pytest.approx(0.2 * 1.25 * VOC)


def test_a_step_settles_exponentially_and_the_capacitor_s_current_is_measured():
    converter, _ = build(table(), loop_ms=5.0, capacitance_uf=100.0)
    settle(converter, 200.0)
    converter.command(190.0)
    converter.advance(1005, 5)
    assert converter.volts == pytest.approx(190 + 10 / np.e)
    from_capacitor = converter.drawn_amps - converter.source.amps(converter.volts)
    assert from_capacitor == pytest.approx(100e-6 * (10 / np.e) / 5e-3)


def test_only_the_array_can_charge_the_capacitor():
    converter, _ = build(table(50), capacitance_uf=100.0)
    settle(converter, 100.0)
    amps = converter.drawn_amps
    converter.command(250.0)
    converter.advance(1010, 10)
    assert converter.volts == pytest.approx(100 + amps * 0.01 / 100e-6, rel=0.005)
    assert converter.drawn_amps == 0


def test_readings_are_noisy_whole_codes():
    converter, board = build(table(), adc_bits=10, noise_lsb=2.0)
    settle(converter, 200.0)
    codes = np.array([board.stages[0].read()[0] for _ in range(3000)]) / (1.375 * VOC / 1023)
    assert codes == pytest.approx(np.round(codes))
    assert codes.std() == pytest.approx(2.0, rel=0.1)
    assert codes.mean() * 1.375 * VOC / 1023 == pytest.approx(200, abs=0.1)


def test_sensors_are_optional():
    assert build(table())[1].irradiance() is None
    converter, board = build(table(), Sensors(irradiance=True, temperature=True))
    settle(converter, 200.0)
    assert board.irradiance() == pytest.approx(800, rel=0.05)
    assert board.temperature() == pytest.approx(40, abs=5)
