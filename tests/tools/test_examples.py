"""`ivwatch examples`, and every command of the docs on what it writes."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stdout
from io import StringIO
from pathlib import Path

import pytest

from ivwatch_sim.scenario import shipped
from ivwatch_tools.cli import main, parser
from ivwatch_tools.examples.site import FAULTS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("boards/*/*.md"))]

# These are parsed and their files looked for, but they are not run. Other tests run their like.
NOT_RUN = {
    "needs a board's own prompt": r"(flash|selftest) .*--port ",
    "takes minutes": r"bench |demo\b",
    "simulates days": r"simulate (thesis-string|cracked-module|corroded-roof)\b",
    "runs until it is stopped": r"simulate .*--serve|dashboard |collect (?!.*--rounds)|.* --watch",
    "simulates days, and then runs until it is stopped": r"plant\b",
}
OUTPUTS = {"report", "table", "plot", "out", "db", "state", "folder"}
_HERE_DOCUMENT = re.compile(r"^cat > (\S+) <<(\w+)\n(.*?)^\2$", re.MULTILINE | re.DOTALL)


def code_of(text):
    blocks = re.findall(r"^ *```(\w*)\n(.*?)^ *```$", text, re.MULTILINE | re.DOTALL)
    return "".join(code for language, code in blocks if language != "python").replace("\\\n", " ")


def commands_of(text):
    lines = re.findall(r"^ *(?:\$ )?(?:\.venv/bin/)?ivwatch (.*)", code_of(text), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def missing_files(words):
    arguments = vars(parser().parse_args(words))
    named = [
        path
        for name, value in arguments.items()
        for path in (value if isinstance(value, list) else [value])
        if isinstance(path, Path) and name not in OUTPUTS
    ]
    if (scenario := arguments.get("scenario")) and scenario not in shipped():
        named.append(Path(scenario))
    return [str(path) for path in named if not path.exists()]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    with redirect_stdout(StringIO()) as out:
        assert main(["examples", str(folder), "--json"]) == 0
    return json.loads(out.getvalue())


@pytest.fixture
def examples(written, tmp_path, monkeypatch):
    shutil.copytree(written["folder"], tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return written


@pytest.fixture(scope="module")
def board(tmp_path_factory):
    """It stands in for the docs' $PORT. `--at` is just past the scenario's start."""
    scenario = tmp_path_factory.mktemp("board") / "noon.toml"
    scenario.write_text("start_h = 12\nend_h = 13\n")
    command = [sys.executable, "-m", "ivwatch_tools", "simulate", str(scenario), "--serve"]
    command += ["--at", "12.02", "--runtime", "cpython"]
    log = scenario.with_name("progress.txt")
    with (
        log.open("w") as errors,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True) as process,
    ):
        try:
            yield json.loads(process.stdout.readline()) | {"progress": log.read_text()}
        finally:
            process.terminate()


@pytest.mark.parametrize(
    "page", [page for page in PAGES if commands_of(page.read_text())], ids=lambda page: page.name
)
def test_the_docs_commands_run_on_the_examples(page, examples, ivwatch, request):
    text = page.read_text()
    for name, _, content in _HERE_DOCUMENT.findall(code_of(text)):
        Path(name).write_text(content)
    for words in commands_of(text):
        line = shlex.join(words)
        assert not missing_files(words), f"'ivwatch examples' lacks a file for: {line}"
        if any(re.match(pattern, line) for pattern in NOT_RUN.values()):
            continue
        if "micropython" in words:
            request.getfixturevalue("micropython")
        if "$PORT" in words:
            words[words.index("$PORT")] = request.getfixturevalue("board")["port"]
            # A scan would wait for 31 silent units, and a busy machine answers late.
            words += ["--timeout", "5", *["--units", "1"] * (words[0] == "scan")]
        outcome = ivwatch(*words)
        assert outcome.code == 0, f"{line}\n{outcome.err}"


def test_a_file_that_the_examples_lack_is_noticed(examples):
    page = "```sh\nivwatch diagnose site july/ \\\n  --commission when-new.csv  # a note\n```\n"
    page += "```sh\nivwatch simulate their-roof.toml --report new.html\n```\n"
    assert list(map(missing_files, commands_of(page))) == [["july"], ["their-roof.toml"]]


def test_serving_from_a_later_hour_shows_progress_even_in_a_log(board):
    assert re.search(r"simulating up to hour 12\.02 +\d+%", board["progress"])


def test_the_site_s_faults_are_found_and_its_lengths_inferred(examples, ivwatch):
    planted = {f"Inverter{inverter}/String{string}" for inverter, string in FAULTS}
    figures = ",".join(map(str, examples["datasheet"]))
    for reference in (["--peers"], ["--module", examples["module"]], ["--datasheet", figures]):
        lines = ivwatch("diagnose", "site", *reference, "--json").json
        assert len({line["curve"] for line in lines}) == 40
        assert {line["curve"] for line in lines if line["findings"]} == planted
    assert [line["modules"] for line in lines] == [20] * 20 + [18] * 10 + [16] * 10


def test_a_user_s_file_is_replaced_only_when_asked(examples, ivwatch):
    original = Path("later.csv").read_bytes()
    Path("later.csv").write_text("mine")
    Path("dark.csv").unlink()
    assert "examples: later.csv. Give" in ivwatch("examples", ".").refusal()
    assert Path("later.csv").read_text() == "mine" and not Path("dark.csv").exists()
    assert "Replaced: later.csv." in ivwatch("examples", ".", "--replace").out
    assert Path("later.csv").read_bytes() == original and Path("dark.csv").exists()
