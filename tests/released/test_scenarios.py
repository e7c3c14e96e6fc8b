"""Scenario keys keep their types, choices and defaults, and the shipped names still load."""

import json

from ivwatch_sim.scenario import Scenario, load, shipped

SETTINGS = {
    "tracker": "po",
    "control_period_ms": 20,
    "sweep_interval_s": 0,
    "commissioning_sweeps": 2000,
    "learning_days": 366,
    "cells": 144,
    "step_permille": 50,
    "unit": 247,
    "remote_control": 1,
    "utc_offset_min": -720,
    "power_limit_w": 10_000_000,
    "name": "x" * 32,
} | {f"input_name{number}": "x" * 16 for number in (1, 2, 3, 4)}


def facts(node, path, tables):
    """Tables go by their keys, and faults by their kinds, so that classes may be renamed."""
    if "$ref" in node:
        node = tables[node["$ref"].rpartition("/")[2]]
    for option in node.get("anyOf", node.get("oneOf", [])):
        yield from facts(option, path, tables)
    if "items" in node:
        yield from facts(node["items"], f"{path}[]", tables)
    keys = node.get("properties", {})
    if "kind" in keys:
        path += f"({keys['kind']['const']})"
    for key, member in keys.items():
        yield from facts(member, f"{path}.{key}", tables)
    for choice in node.get("enum", []):
        yield f"{path} may be {choice}"
    if node.get("type") not in (None, "null", "object"):
        yield f"{path}: {node['type']}"
    if "default" in node:
        yield f"{path} = {json.dumps(node['default'])}"


def test_keys_stay(still_holds):
    schema = Scenario.model_json_schema()
    still_holds("scenario-keys", facts(schema, "", schema["$defs"]))


def test_a_fault_needs_no_further_key(still_holds):
    tables = Scenario.model_json_schema()["$defs"].values()
    needs = {
        table["properties"]["kind"]["const"]: sorted(table["required"])
        for table in tables
        if "const" in table.get("properties", {}).get("kind", {})
    }
    still_holds("scenario-faults", [f"{kind} needs {', '.join(x)}" for kind, x in needs.items()])


def test_the_firmware_table_takes_every_setting(tmp_path):
    lines = [f"{name} = {json.dumps(value)}" for name, value in SETTINGS.items()]
    (tmp_path / "s.toml").write_text("\n".join(["[firmware]", *lines]))
    assert load(tmp_path / "s.toml").firmware == SETTINGS


def test_shipped_scenarios_stay(still_holds):
    still_holds("scenario-names", [name for name in shipped() if load(name)])
