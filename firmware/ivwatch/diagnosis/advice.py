"""Findings and alarms in plain words. On a board, only the console loads them."""

from ivwatch.diagnosis.rules import FAINT_STEP_PCT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


# name: (title, next action)
ADVICE = {
    "shading": (
        "Shading",
        "Look for a shadow, leaves or droppings on the modules. If there is none, suspect a "
        "cracked cell.",
    ),
    "shadow": (
        "A shadow that returns each day",
        "Visit at this time of day to see what casts it. Trim it, or move the modules it reaches.",
    ),
    "fixed_step": (
        "A step that stays all day",
        "Clean off any debris. If the step remains, find the cracked or failed cell with a "
        "thermal camera.",
    ),
    "soiling": ("Soiling", "Clean the modules, and check that the irradiance sensor is in plane."),
    "series_resistance": (
        "Series resistance",
        "Find the warm connector, fuse holder or junction box with a thermal camera. Isolate the "
        "string before opening it: a bad joint can arc.",
    ),
    "pid": (
        "Leaking cells, as from PID",
        "Shunting PID rounds a curve like this, and so do aged cells. Compare the Voc of the "
        "modules at both ends of the string: only PID is worse at one end. If it is, check the "
        "earthing and ask the module maker about recovery.",
    ),
    "degradation": (
        "Degraded cells",
        "The cells have lost current and voltage together, by polarisation PID or by light-induced "
        "or aged passivation. Compare the Voc of the modules at both ends of the string: only PID "
        "is worse at one end, and it can recover. Check the sensors too.",
    ),
    "unexplained_loss": (
        "An unexplained loss",
        "No known fault fits. Check that the sensors are clean, in plane and fixed, then look for "
        "dirt and compare the modules one by one.",
    ),
    "suspect": (
        "A suspect curve",
        "No sound module of silicon wafers gives a curve like this. Compare it with the data sheet "
        "or with other strings, then look for a warm joint or leaking cells with a thermal camera.",
    ),
    "weak_cells": (
        "Weak cells",
        "Some cells carry a little less current than the rest. Clean the glass, and sweep again at "
        "another hour: a step that moves is thin shade. If it stays, find the cells with a thermal "
        "camera.",
    ),
    "missing_substring": (
        "Missing substring",
        "Measure each module's Voc. One that is a third or a half low has a shorted bypass diode.",
    ),
    "open_string": (
        "Open string",
        "Check for snow, then the string's fuse, isolator and connectors. Never unplug under load.",
    ),
    "power_loss": (
        "Power loss",
        "The array gives less than its own model. Look for snow, dirt or a tripped string, and "
        "check that the irradiance sensor is in plane.",
    ),
    "sensor_fault": (
        "Sensor fault",
        "Check the sensor's mounting and cable. Power loss is not judged until it is mended.",
    ),
    "damage": ("Module damage", "Look again after the next night."),
    "optical": (
        "An optical loss",
        "The cells and their circuit are sound. Clean the glass, and look for shade, browning or "
        "delamination.",
    ),
    "circuit": (
        "A damaged circuit",
        "Find the warm ribbon, solder joint or connector with a thermal camera, and replace the "
        "module if it is inside: a bad joint can arc.",
    ),
    "cracks": (
        "Cracked cells",
        "Take an electroluminescence picture for the warranty claim, and look for what loads the "
        "module: snow, wind or its clamps.",
    ),
    "lagging": (
        "Lagging input",
        "Compare this input's modules with the others: look for dirt, a blown fuse or new shade.",
    ),
    "faulty_start": (
        "The array looked faulty from the start",
        "If you find nothing, check the data sheet and the counts. Then commission again, or the "
        "board takes this for normal.",
    ),
}

_SIZES = (
    ("added_ohms", "{:.3g} ohm added"),
    ("shaded_pct", "about {:.0f} % of the string"),
    ("missing_pct", "about {:.0f} % missing"),
    ("power_loss_pct", "{:.1f} % of the power lost"),
    ("one_sun_loss_pct", "{:.1f} % of the power lost in full sun"),
    ("lost_kwh", "{:.1f} kWh lost so far"),
)


def describe(fault: str, size: "dict[str, float]", cause: "str | None" = None) -> "dict[str, Any]":
    """`cause` is another fault's name, or a sentence."""
    even = size.get("shaded_pct", 0) >= 100
    faint = size.get("light_lost_pct", 100) < FAINT_STEP_PCT and not even
    title, action = ADVICE["weak_cells" if faint and fault in ("shading", "fixed_step") else fault]
    said = "one_sun_loss_pct" if "power_loss_pct" in size else None  # one loss is enough
    parts = [text.format(size[key]) for key, text in _SIZES if key in size and key != said]
    if even and fault == "shading":
        parts[0], action = "even over the whole string, as from dirt", ADVICE["soiling"][1]
    if cause in ADVICE and "sweeps_pct" in size:
        parts.insert(0, f"{in_a_sentence(cause)} in {size['sweeps_pct']:.0f} % of bright sweeps")
        action = ADVICE[cause][1] + " " + action
    elif cause in ADVICE:
        parts.insert(len(parts) - ("lost_kwh" in size), "from " + in_a_sentence(cause))
        action = ADVICE[cause][1]
    elif cause:
        parts.append(cause)
    return {
        "fault": fault,
        "cause": cause,
        "summary": title + ": " + ", ".join(parts) if parts else title,
        "size": size,
        "action": action,
    }


def describe_counts(array: "dict[str, Any]") -> str:
    """What the data sheet was multiplied by, from the registers of the group `array`."""
    told = []
    for name, wired in (("Modules", "series"), ("Strings", "parallel")):
        source = "guessed without a sensor" if name.lower() in array["Guessed"] else "inferred"
        count = array["Used" + name]
        told.append(f"{name} in {wired}: {count}, {'as set' if array[name] else source}.")
    return " ".join(told)


def in_a_sentence(fault: str) -> str:
    title = ADVICE[fault][0]
    return title[0].lower() + title[1:]
