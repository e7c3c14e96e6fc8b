import json
import struct

import pytest

from support.modbus import frame, read_request

only_module_converter = pytest.mark.parametrize("bench", ["esp32s3_module"], indirect=True)


def typed(seconds, line):
    return seconds, "receive", "console", list(line.encode() + b"\r")


def efficiency(bench, notes):
    first, last = notes["first"], notes["last"]
    watts = (last["joules"] - first["joules"]) / (last["seconds"] - first["seconds"])
    return watts / bench.table.pmp


def tracked(bench, *script, **options):
    """Ten seconds across the wrap of the millisecond counter."""
    notes = bench.run(
        *script, (15, "note", "first"), (25, "note", "last"), (25, "ctrl_c"), **options
    )
    return efficiency(bench, notes)


def test_it_tracks_sweeps_and_answers_on_both_ports(bench):
    notes = bench.run(
        (15, "note", "first"),
        (25, "note", "last"),
        (26, "receive", "rs485", list(read_request(40_000, 125))),
        typed(35, "status"),
        typed(36, "curve"),
        typed(40, "events"),
        (42, "note", "end"),
        (42, "ctrl_c"),
    )
    assert bench.printed[0] == "ivwatch is running"
    assert efficiency(bench, notes) > 0.998
    end = notes["end"]
    reply, console = bytes(end["rs485"]), end["console"]
    assert len(reply) == 255 and reply == frame(reply[:-2]) and bench.name.encode() in reply
    assert not end["garbled"] and not end["driving"]
    assert "shading no" in console and "error" not in console and "fault" not in console
    points = [line.split(",") for line in console.split("v,i\r\n")[1].splitlines()[:128]]
    assert max(float(v) * float(i) for v, i in points) == pytest.approx(bench.table.pmp, rel=0.004)
    assert (bench.folder / "state" / "events.bin").exists()


def test_settings_are_locked_until_the_service_input_is_held(bench):
    change = "set tracker po"
    notes = bench.run(typed(2, change), (3, "press_service"), typed(4, change), (5, "ctrl_c"))
    refused, taken = notes["ended"]["console"].split(change)[1:]
    assert "locked" in refused and taken.split()[0] == "ok"


SENSORS = """
import board
b = board.Board()
print(json.dumps([b.irradiance(), b.temperature(), b.air_temperature(), b.heatsink_celsius()]))
"""


@pytest.mark.parametrize(
    ("volts", "readings"),
    [
        ([1.2, 2.0, 0.4, 1.1], [750, 90, -40, 60]),
        ([0.0, 0.2, 3.3, 0.0], [None] * 4),  # open and shorted loops
        (None, [None] * 4),  # no ADS1115
    ],
)
def test_sensors_read_true_or_not_at_all(bench, volts, readings):
    bench.run(program=SENSORS, sensor_volts=volts)
    assert json.loads(bench.printed[0]) == pytest.approx(readings, abs=0.2)


CALIBRATION = """
import board, time
from circuit import circuit
b = board.Board()
stage, true = b.stages[0], circuit.converter
b.heartbeat.run_until_reset()
time.sleep_ms(300)
stage.enable(True)
for share in (0.97, 0.6):
    stage.command(share * true.source.voc)
    time.sleep_ms(100)
    b.unit.calibrate("volts", true.volts)
    b.unit.calibrate("amps", true.array_amps)
    b.unit.calibrate("reference", true.volts)
"""
CHECK = """
import board, time
from circuit import circuit
b = board.Board()
stage, true = b.stages[0], circuit.converter
b.heartbeat.beat()
stage.enable(True)
stage.command(0.8 * true.source.voc)
time.sleep_ms(100)
volts, amps = stage.read()
print(json.dumps([volts / true.volts, amps / true.array_amps, true.volts / true.source.voc / 0.8]))
"""


def test_two_points_calibrate_each_channel_for_the_next_start(bench):
    gains = {"volts": 1.03, "amps": 0.95, "reference": 0.98}
    bench.design["bus_ripple"] = 0.0  # as on a bench supply
    bench.run(program=CHECK, gains=gains)
    assert json.loads(bench.printed[0]) == pytest.approx([1.03, 0.95, 0.98], abs=0.002)
    bench.run(program=CALIBRATION, gains=gains)
    assert bench.ended is None
    bench.run(program=CHECK, gains=gains)
    assert json.loads(bench.printed[0]) == pytest.approx([1, 1, 1], abs=0.002)


@pytest.mark.parametrize(
    ("program", "gains", "cause"),
    [
        (CALIBRATION, {"volts": 1.3}, "a fault, not a tolerance"),
        (CALIBRATION.replace("0.6)", "0.96)"), {}, "apart or more"),
        (CALIBRATION.replace('"volts"', '"volt"'), {}, "the channels are amps, bus"),
    ],
    ids=["wrong divider", "close points", "misspelt"],
)
def test_a_calibration_that_cannot_be_right_is_not_stored(bench, program, gains, cause):
    bench.run(program=program, gains=gains)
    assert cause in bench.ended and not (bench.folder / "board.json").exists()


@pytest.mark.parametrize(
    "text",
    [
        '{"address": 2',
        "[]",
        '{"parity": "even"}',
        '{"stop_bits": 3}',
        '{"adress": 2}',
        '{"baud": "fast"}',
        '{"calibration": {"bus": 3}}',
    ],
)
def test_a_damaged_board_file_is_named_and_keeps_the_stage_off(bench, text):
    (bench.folder / "board.json").write_text(text)
    notes = bench.run((5, "ctrl_c"))
    assert bench.ended.startswith("ValueError: board.json") and not notes["ended"]["enabled"]


def test_the_board_s_own_address_and_code_are_used(bench):
    bench.run(program="import board; board.Board().unit.set(address=7, unlock_code=135790)")
    request = (1, "receive", "rs485", list(read_request(40_000, 2, unit=7)))
    end = bench.run(request, typed(2, "unlock 135790"), (3, "ctrl_c"))["ended"]
    assert bytes(end["rs485"]) == frame(7, 3, struct.pack("B4s", 4, b"SunS"))
    assert "ok" in end["console"]


def test_bench_limits_track_a_low_voltage_source_and_refuse_a_high_bus(bench):
    (bench.folder / "board.json").write_text('{"bench": true}')
    assert tracked(bench) == 0
    bench.use_modules(1, 52.0)
    assert 90 < tracked(bench) * bench.table.pmp < 101


@only_module_converter
def test_a_current_monitor_that_lost_its_range_is_set_up_again(bench):
    notes = bench.run((5, "brown_out_monitor"), typed(15, "status"), (16, "ctrl_c"))
    watts = float(notes["ended"]["console"].split("track, ")[1].split()[0])
    assert watts == pytest.approx(bench.table.pmp, rel=0.02)


@only_module_converter
def test_without_its_current_monitor_the_stage_stops_until_it_is_back(bench):
    notes = bench.run(
        (5, "unplug_monitor"),
        (5.2, "note", "after"),
        (12, "plug_in_monitor"),
        (20, "note", "back"),
        (20, "ctrl_c"),
    )
    assert not notes["after"]["enabled"] and notes["back"]["enabled"] and "watchdog" not in notes


@only_module_converter
def test_a_board_with_no_current_monitor_says_so_once_and_does_not_reset(bench):
    notes = bench.run((0, "unplug_monitor"), typed(28, "events"), (30, "ctrl_c"))
    assert "watchdog" not in notes and notes["ended"]["joules"] < 1
    assert sum("no INA228 at I2C address 0x40" in line for line in bench.printed) == 1
    assert notes["ended"]["console"].count("fault: ") == 1
    assert [path.name for path in (bench.folder / "state").glob("events*")] == ["events.bin"]


@only_module_converter
def test_a_missing_current_monitor_cannot_be_calibrated(bench):
    program = "import board; board.Board().unit.calibrate('amps', 0)"
    bench.run((0, "unplug_monitor"), program=program)
    assert bench.ended == "ValueError: the sensor of amps does not answer"


@pytest.mark.parametrize(("parity", "stop_bits"), [("E", 1), ("N", 2), ("O", 2)])
def test_the_bus_takes_parity_and_stop_bits_and_the_longest_reply_stays_whole(
    bench, parity, stop_bits
):
    line = {"baud": 1200, "parity": parity, "stop_bits": stop_bits}
    (bench.folder / "board.json").write_text(json.dumps(line))
    end = bench.run((0.1, "receive", "rs485", list(read_request(40_000, 125))), (3, "ctrl_c"))[
        "ended"
    ]
    assert end["framing"] == {"rs485": f"8{parity}{stop_bits}", "console": "8N1"}
    assert len(end["rs485"]) == 255 and not end["garbled"]
