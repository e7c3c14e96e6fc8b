import itertools
import json
import shutil
import subprocess
import sys

import pytest

from ivwatch_sim.runtimes.base import FIRMWARE
from ivwatch_tools.commands.flash import _install
from ivwatch_tools.image import prompt
from ivwatch_tools.image.boards import board_image, shipped_boards
from ivwatch_tools.image.build import write
from ivwatch_tools.image.install import install
from ivwatch_tools.image.packages import package_lists


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def test_flash_installs_what_out_writes_keeps_the_rest_and_starts_it(
    ivwatch, plug_in, own_board, tmp_path
):
    board = plug_in()
    theirs = {"main.py": b"# mine", "board.py": b"# mine too", "board.json": b"{}"}
    theirs["boot.py"] = b"print('my own')"
    for name, content in theirs.items():
        (board.folder / name).write_bytes(content)
    (board.folder / "state").mkdir()
    (board.folder / "state/input1.bin").write_bytes(b"learned")
    assert ivwatch("flash", "--board", own_board, "--out", tmp_path / "out").code == 0
    kept = {"main.py.old": b"# mine", "board.py.old": b"# mine too", "board.json": b"{}"}
    wanted = files(tmp_path / "out") | kept | {"state/input1.bin": b"learned"}
    wanted["boot.py"] += theirs["boot.py"]
    for _ in range(2):
        done = ivwatch("flash", "--board", own_board, "--port", board.port, "--json")
        assert done.json[0]["running"], done
        assert files(board.folder) == wanted


def test_installed_uncovers_the_copy_that_flashed_files_hide(ivwatch, plug_in, own_board, capsys):
    board = plug_in()
    flash = ("flash", "--board", own_board, "--port", board.port, "--json")
    write(board_image(str(own_board)), board.folder)
    before = files(board.folder)
    assert "no frozen, ROMFS or mip copy" in ivwatch(*flash, "--installed").refusal()
    assert files(board.folder) == before

    shutil.copytree(board.folder / "ivwatch", board.folder / "lib/ivwatch")
    with prompt.connected(board.port) as attached:
        assert "Flashed files hide another copy" in attached.restart(30)
    (result,) = ivwatch(*flash, "--installed").json
    assert result["running"] and "board.mpy" in result["files"]
    assert {name for name in files(board.folder) if "lib/" not in name} == set(result["files"])
    assert not (board.folder / "ivwatch").exists()
    with prompt.connected(board.port) as attached:
        assert "hide" not in attached.restart(30)
        attached.reset()
        _install(attached, dict.fromkeys(("ivwatch/a.mpy", "boot.py", "main.py"), b"#"), False)
    assert "--installed runs that" in capsys.readouterr().err


def test_a_boot_py_that_hangs_does_not_lock_flash_out(plug_in, monkeypatch):
    board = plug_in()
    (board.folder / "boot.py").write_text("import time\nwhile True: time.sleep(0.05)")
    monkeypatch.setattr(prompt, "_PATIENCE_S", 2)
    with prompt.connected(board.port) as attached:
        assert attached.value("os.listdir()") == ["boot.py"]


def test_out_keeps_a_boot_py_and_adds_its_line_once(ivwatch, tmp_path):
    mine = b"# import drivers.safe_boot\r\nimport webrepl\r\n"
    (tmp_path / "boot.py").write_bytes(mine)
    for _ in range(2):
        assert ivwatch("flash", "--board", "pico2_boost", "--out", tmp_path).code == 0
        first, rest = (tmp_path / "boot.py").read_bytes().split(b"\n", 1)
        assert first.startswith(b"import drivers.safe_boot") and rest == mine


def test_a_firmware_that_does_not_start_is_reported_with_its_cause(ivwatch, plug_in, own_board):
    own_board.write_text("raise OSError('no such pin')")
    done = ivwatch("flash", "--board", own_board, "--port", plug_in().port, "--json")
    assert not done.json[0]["running"] and "OSError: no such pin" in done.err


def test_a_cable_pulled_at_any_command_leaves_one_whole_version_or_no_main(plug_in):
    def version(mark, extra):
        names = ("board.mpy", "drivers/a.mpy", "ivwatch/app.mpy", f"ivwatch/{extra}.mpy")
        return dict.fromkeys(names, mark) | {"main.py": b"# in both", "boot.py": b"pass"}

    class Unplugged(Exception):
        pass

    old, new, outcomes = version(b"old", "gone"), version(b"new", "added"), set()
    board = plug_in()
    with prompt.connected(board.port) as attached:
        run = attached.run
        for cut in itertools.count():
            attached.run = run
            install(attached, old)  # which also shows that the last interruption can be mended
            assert files(board.folder) == old
            commands = itertools.count()

            def until_cut(*arguments, cut=cut, commands=commands):
                if next(commands) == cut:
                    raise Unplugged
                return run(*arguments)

            attached.run = until_cut
            try:
                install(attached, new)
                break
            except Unplugged:
                live = {k: v for k, v in files(board.folder).items() if ".new/" not in k}
                assert live in (old, new) or "main.py" not in live
                outcomes.add("old" if live == old else "new" if live == new else "off")
    assert outcomes == {"old", "new", "off"} and files(board.folder) == new


def test_a_pulled_cable_is_no_answer(ivwatch, plug_in, own_board):
    board = plug_in()
    board.meddle = lambda data: None if b"w(b" in data else data
    done = ivwatch("flash", "--board", own_board, "--port", board.port)
    assert done.code == 3 and not (board.folder / "main.py").exists()


def test_a_byte_changed_on_the_way_is_caught_before_anything_is_replaced(
    ivwatch, plug_in, own_board
):
    board = plug_in()
    board.meddle = lambda data: data.replace(b"w(b'M", b"w(b'N").replace(b'w(b"M', b'w(b"N')
    assert (
        "reads back changed"
        in ivwatch("flash", "--board", own_board, "--port", board.port).refusal()
    )
    assert [path.name for path in board.folder.iterdir()] == ["ivwatch.new"]


def test_another_bytecode_version_is_refused(ivwatch, plug_in, own_board, monkeypatch):
    monkeypatch.setattr(prompt, "BYTECODE_VERSION", 7)
    board = plug_in()
    assert (
        "runs bytecode 6" in ivwatch("flash", "--board", own_board, "--port", board.port).refusal()
    )
    assert files(board.folder) == {}


def test_bad_input_is_named(ivwatch, own_board, tmp_path):
    out = ("--out", tmp_path / "out")
    assert "pico2_boost" in ivwatch("flash", "--board", "pico", *out).refusal()
    assert ivwatch("flash", "--board", "pico2_boost", "--port", tmp_path / "tty").code == 3
    refused = ivwatch("flash", "--board", "pico2_boost", "--out", own_board.parent)
    assert "not an ivwatch image" in refused.refusal()
    assert "needs --port" in ivwatch("flash", "--board", own_board, *out, "--installed").refusal()
    own_board.write_text("def broken(:\n")
    assert "board.py does not compile" in ivwatch("flash", "--board", own_board, *out).refusal()


def test_out_replaces_an_earlier_image_whole(ivwatch, tmp_path):
    for options in (["--readable"], []):
        assert ivwatch("flash", "--board", "pico2_boost", "--out", tmp_path, *options).code == 0
        assert files(tmp_path) == board_image("pico2_boost")
        (tmp_path / "ivwatch/of_an_earlier_version.mpy").write_bytes(b"M")


def test_an_image_holds_the_sources_own_modules():
    sources = {path.relative_to(FIRMWARE.parent) for path in FIRMWARE.rglob("*.py")}
    image = {name for name in board_image("pico2_boost") if name.startswith("ivwatch/")}
    assert image == {path.with_suffix(".mpy").as_posix() for path in sources}


def line_of(text, name):
    lines = (FIRMWARE / name).read_text().splitlines()
    (number,) = [number for number, line in enumerate(lines, 1) if text in line]
    return number


def test_an_exception_on_a_flashed_board_names_its_file_and_line(ivwatch, plug_in, own_board):
    own_board.write_text(own_board.read_text().replace("return 50\n", "return None\n"))
    board = plug_in()
    assert ivwatch("flash", "--board", own_board, "--port", board.port, "--json").json[0]["running"]
    with prompt.connected(board.port) as attached:
        attached.run("import board, ivwatch\napp = ivwatch.start(board.Board())\napp.step(0)")
        logged = attached.value("app.events.since(0)[-1][4]")
        traceback = attached.run(
            "try:\n    app.budget.update(False)\nexcept TypeError as e:\n    sys.print_exception(e)"
        )
    line = line_of("< bus <= limits.bus_taper_volts", "control/budget.py")
    assert logged.startswith(f"exception in control: control/budget.py:{line} TypeError")
    assert f'File "ivwatch/control/budget.py", line {line}, in update' in traceback


@pytest.mark.parametrize("path", package_lists(), ids=["firmware", *shipped_boards()])
def test_each_package_list_is_current_and_mip_installs_it(path, plug_in):
    assert path.read_text() == package_lists()[path], "run 'make packages'"
    board = plug_in()
    command = ["connect", board.port, "mip", "--target", "lib", "install", path]
    subprocess.run([sys.executable, "-m", "mpremote", *command], check=True, timeout=120)
    listed = json.loads(path.read_text())["urls"]
    assert files(board.folder / "lib") == {to: (path.parent / at).read_bytes() for to, at in listed}
