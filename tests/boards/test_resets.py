"""Each way in which the firmware ends, on a chip that keeps what the real one keeps."""

import pytest

from ivwatch_tools.image import prompt
from ivwatch_tools.image.boards import BOARDS
from support.modbus import read_request

ENABLE = {"pico2_boost": 15, "esp32s3_module": 21}
DAY_S = 86_400
BY_HAND = """
import board, chip, time
b = board.Board()
b.heartbeat.run_until_reset()
time.sleep_ms(4000)
stage = b.stages[0]
stage.enable(True)
stage.command(0.5 * stage.limits.max_volts)
if stage.limits.reverse:
    stage.reverse()
b.bus_port.drive(True)
"""


def test_ctrl_c_leaves_the_stage_off_and_any_end_of_the_pause_is_announced(bench):
    notes = bench.run((5, "note", "before"), (5, "ctrl_c"), idle_s=15 * DAY_S)
    assert notes["before"]["enabled"] and bench.ended.startswith("KeyboardInterrupt")
    assert (notes["ended"]["enabled"], notes["ended"]["duty"]) == (False, 0)
    assert "the stage is off" in bench.printed[1]
    if bench.name == "pico2_boost":
        assert "watchdog" not in notes
    else:
        days = int(notes["watchdog"]["seconds"] / DAY_S)
        assert days > 7 and bench.printed[2].endswith(f"restarts the board in {days} days.")


def test_a_crash_leaves_the_stage_off_and_the_bus_free_until_the_watchdog_restarts_it(bench):
    request = (5, "receive", "rs485", list(read_request(40_000, 125)))
    notes = bench.run(request, (5.05, "note", "before"), (5.05, "crash"))
    assert notes["before"]["enabled"] and notes["before"]["driving"]
    assert not notes["ended"]["enabled"] and not notes["ended"]["driving"]
    assert "MemoryError: " in bench.printed and "watchdog" in notes


def test_ctrl_c_after_a_crash_keeps_the_prompt(bench):
    notes = bench.run((1, "crash"), (2, "ctrl_c"))
    assert any("unless you press Ctrl-C" in line for line in bench.printed)
    assert bench.ended.startswith("KeyboardInterrupt") and "watchdog" not in notes


def test_flash_holds_a_watchdog_that_an_earlier_firmware_left_running(bench):
    platform = "rp2" if bench.name == "pico2_boost" else "esp32"
    started = f"""
import machine, sys
machine.WDT(timeout=4000)
class Sys:
    platform, implementation = {platform!r}, sys.implementation
sys = Sys
"""
    assert "watchdog" in bench.run(program=started)
    held = started + prompt._HOLD_WATCHDOG.replace("import sys\n", "")
    assert "watchdog" not in bench.run(program=held, idle_s=DAY_S) and bench.ended is None


def test_the_supervisor_ends_a_hang_before_the_watchdog_does(bench):
    notes = bench.run((5, "note", "before"), (5, "hang"))
    assert notes["before"]["enabled"] and ENABLE[bench.name] in notes["hung"]["high"]
    assert not any(notes[when]["enabled"] for when in ("hung", "watchdog", "booted again"))
    assert notes["watchdog"]["seconds"] < 9.2


def test_without_a_supervisor_an_esp32_switches_on_through_its_reset_until_boot_py(bench):
    notes = bench.run((5, "hang"), supervisor=False, wraps=False)
    assert notes["hung"]["enabled"]
    assert notes["watchdog"]["enabled"] == (bench.name == "esp32s3_module")
    assert notes["booted again"]["high"] == []


def test_boot_py_ends_what_a_soft_reset_leaves_on(bench):
    notes = bench.run(program=BY_HAND + "chip.soft_reset()", wraps=False)
    assert notes["soft reset"]["enabled"] and notes["soft reset"]["driving"]
    assert notes["ended"]["high"] == [] and bench.ended is None


def test_a_damaged_board_file_stops_neither_the_switching_off_nor_the_rest_of_boot_py(bench):
    with (bench.folder / "boot.py").open("a") as file:
        file.write("print('mine')\n")
    damage = "with open('board.json', 'w') as file: file.write('[')\n"
    end = bench.run(program=BY_HAND + damage + "chip.soft_reset()", wraps=False)["ended"]
    assert not (end["enabled"] or end["reversed"])
    assert bench.printed[-2].startswith("ValueError: board.json") and bench.printed[-1] == "mine"


@pytest.mark.parametrize("wraps", [False, True], ids=["at power-up", "later"])
def test_the_board_is_made_once_and_at_power_up_only_after_boot_py(bench, wraps):
    source = (BOARDS / bench.name / "board.py").read_text()
    bench.use_board(
        source.replace("        self.unit = ", "        print('made')\n        self.unit = ")
    )
    bench.run((0.1, "ctrl_c"), program="print('booted'); import main", wraps=wraps)
    order = ["made", "booted"] if wraps else ["booted", "made"]
    assert bench.printed[:3] == [*order, "ivwatch is running"]
