"""The vendor models' JSON and the register page, from the firmware's table.

`make registers` runs this module, which writes them into docs/.
"""

import json
from pathlib import Path
from typing import Any

from ivwatch.comms.layout import lay_out, model_of, size_of
from ivwatch.comms.table import ARRAY_ID, DARK_ID, LOSS_ID, STAGE_ID, SYMBOLS, VENDOR_ID, WRITABLE
from ivwatch_tools.device.register_text import REGISTER_TEXT

_HEADER = 2  # ID and length


_LABELS = {
    VENDOR_ID: "ivwatch diagnosis",
    DARK_ID: "ivwatch dark I-V",
    LOSS_ID: "ivwatch loss",
    STAGE_ID: "ivwatch power stage",
    ARRAY_ID: "ivwatch array",
}


def vendor_model(model_id: int = VENDOR_ID) -> dict[str, Any]:
    group = _group(model_of(model_id))
    identity = {"name": "ID", "type": "uint16", "size": 1, "value": model_id}
    fixed = {"mandatory": "M", "static": "S"}
    group["points"][:0] = [identity | fixed, {"name": "L", "type": "uint16", "size": 1} | fixed]
    group["label"] = f"{_LABELS[model_id]} (provisional model number)"
    return {"id": model_id, "group": group}


def register_page() -> str:
    lines = [
        "# Registers of the vendor models",
        "",
        "Written by `make registers` from `firmware/ivwatch/comms/table.py`.",
        "[Modbus](modbus.md) says how to find a model, and who may write what.",
        "",
        "Offsets count from the model's ID.",
        "A value is the register times ten to the power of its scale.",
    ]
    for model_id in _LABELS:
        lines += _model_lines(model_id)
    return "\n".join(lines) + "\n"


def _model_lines(model_id: int) -> list[str]:
    (per_input,) = [name for name, count, *_ in model_of(model_id)[3] if count == "N"]
    blocks = {block.name: block for block in lay_out(model_id, _HEADER, 1)}
    stride = max(block.end for block in blocks.values()) - blocks[per_input].start
    lines = ["", f"## Model {model_id}", ""]
    lines.append(f"For each further input, add {stride} to the offsets from `{per_input}` on.")
    for name, block in blocks.items():
        repeats = f": {block.repeats} times, {block.size} registers apart" * (block.repeats > 1)
        lines += [
            "",
            f"### `{name}`{repeats}",
            "",
            "| Offset | Point | Type | Scale | Unit | Write | Meaning |",
        ]
        lines.append("|---" * 7 + "|")
        offset = block.start
        for point, kind, scale in block.points:
            if not kind.startswith("pad"):
                units, meaning = REGISTER_TEXT[name][point]
                symbols = ", ".join(f"{k} {s}" for k, s in enumerate(SYMBOLS.get(point, ())))
                meaning += (
                    f". {'Bits' if 'bit' in kind else 'Values'}: {symbols}" if symbols else ""
                )
                cells = (
                    offset,
                    point,
                    kind,
                    scale or "",
                    units,
                    "yes" * (point in WRITABLE),
                    meaning,
                )
                lines.append("| " + " | ".join(map(str, cells)) + " |")
            offset += size_of(kind)
    return lines


def generated_files() -> dict[str, str]:
    models = {f"model_{k}.json": json.dumps(vendor_model(k), indent=1) + "\n" for k in _LABELS}
    return models | {"registers.md": register_page()}


def _group(group: Any) -> dict[str, Any]:
    name, count, points, groups = group
    result = {
        "name": name,
        "type": "group",
        "points": [p for each in points for p in _points(name, each)],
    }
    if count != 1:
        result["count"] = count
    if groups:
        result["groups"] = [_group(inner) for inner in groups]
    return result


def _points(group: str, point: Any) -> list[dict[str, Any]]:
    name, kind, scale = point
    if kind.startswith("pad"):
        return [{"name": f"{name}{k + 1}", "type": "pad", "size": 1} for k in range(size_of(kind))]
    units, meaning = REGISTER_TEXT[group][name]
    optional = {
        "sf": scale,
        "units": units,
        "desc": meaning,
        "access": "RW" * (name in WRITABLE),
        "symbols": [{"name": s.upper(), "value": k} for k, s in enumerate(SYMBOLS.get(name, ()))],
    }
    plain = {"name": name, "type": "string" if "string" in kind else kind, "size": size_of(kind)}
    return [plain | {key: value for key, value in optional.items() if value}]


if __name__ == "__main__":
    for file_name, text in generated_files().items():
        Path("docs", file_name).write_text(text)
