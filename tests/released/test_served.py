"""What programs read from a served board: the JSON keys of its commands, and the metrics."""

import subprocess
import sys
import urllib.request

import pytest
from prometheus_client.parser import text_string_to_metric_families

from released.shapes import shape


def test_the_first_line_of_serve(roof, still_holds):
    still_holds("json/simulate-serve", *shape([roof]))


@pytest.mark.parametrize(
    "command",
    ["scan --units 1", "status", "events", "config", "commission", "report", "sweep"],
)
def test_keys_stay(command, ivwatch, roof, still_holds):
    done = ivwatch(*command.split(), "--port", roof["tcp"], "--timeout", 5, "--json")
    assert done.code == 0, done.err
    still_holds(f"json/{command.split()[0]}", *shape(done.json))


def test_the_fleet_s_keys_stay(ivwatch, roof, still_holds):
    done = ivwatch("collect", "--port", roof["tcp"], "--timeout", 5, "--rounds", 1, "--json")
    still_holds("json/collect", *shape(done.json))
    still_holds(
        "json/report-db", *shape(ivwatch("report", "--db", "ivwatch.sqlite", "--json").json)
    )


def test_the_keys_of_a_dark_sweep_stay(ivwatch, module_converter, still_holds):
    done = ivwatch("status", "--port", module_converter["port"], "--timeout", 5, "--json")
    still_holds("json/status-dark", *shape(done.json))


def test_metric_names_types_and_labels_stay(roof, still_holds):
    command = [sys.executable, "-m", "ivwatch_tools", "collect", "--port", roof["tcp"]]
    command += ["--timeout", "5", "--prometheus", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        try:
            address = process.stderr.readline().split()[-1]
            process.stdout.readline()  # the first round is done
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            text = direct.open(address, timeout=10).read().decode()
        finally:
            process.kill()
    facts = set()
    for family in text_string_to_metric_families(text):
        for name, labels, *_ in family.samples:
            # All labels in one line, for another would split a stored series.
            facts.add(f"{family.type} {name} {{{', '.join(sorted(labels))}}}")
            if "alarm" in labels:
                facts.add(f"{name} alarm={labels['alarm']}")
    still_holds("metrics", sorted(facts))
