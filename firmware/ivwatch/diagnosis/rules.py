"""The rule bases. `indicators.py` defines each indicator; all are per-unit or in sigmas.

A set reads: phrase: (false at, true at). The thresholds come from `ivwatch bench diagnosis`.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    Sets = dict[str, tuple[float, float]]


def _base(
    sets: "Sets", rules: "tuple[str, ...]", threshold: float
) -> "tuple[Sets, tuple[str, ...], float]":
    return sets, rules, threshold


# Shading, series resistance and PID are named only where their loss passes this too.
LOSS_MATTERS = _base(
    sets={"cost is real": (0.002, 0.013), "cost_sigmas is clear": (1.5, 5.5)},
    rules=("cost is real and cost_sigmas is clear",),
    threshold=0.44,
)

SHADING = _base(
    sets={
        "step_depth is deep": (0.001, 0.012),
        "step_sigmas is clear": (1.0, 5.0),
        "step_fall is large": (0.015, 0.045),
        "step_fall is some": (0.0, 0.014),
        "step_sigmas is some": (1.0, 3.5),
        "hollow is new": (0.0, 0.002),
        "corner is sharp": (0.002, 0.02),
        "corner_per_loss is enough": (0.12, 0.42),
        "fall_per_loss is enough": (0.2, 1.0),
        "valley is deep": (0.0, 0.16),
        "hollow is plain": (0.0005, 0.004),
        "knee is sharp": (0.0, -0.0035),
        "uneven_loss is some": (0.006, 0.026),
        "uneven_loss is real": (0.002, 0.022),
        "light_deficit is large": (0.02, 0.11),
        "light_sigmas is clear": (2.0, 8.0),
    },
    rules=(
        "step_depth is deep and step_sigmas is clear and step_fall is large",
        # Fainter signs count only against a baseline, and only if they explain a loss of power.
        "hollow is new and step_sigmas is some and step_fall is some and uneven_loss is some"
        " and fall_per_loss is enough",
        # Thin shade on most of a string lowers Isc itself, so little loss shows. But only shade
        # makes the knee sharper than it was.
        "hollow is plain and step_sigmas is some and step_fall is some and knee is sharp",
        "corner is sharp and uneven_loss is real and corner_per_loss is enough",
        "valley is deep and uneven_loss is real and fall_per_loss is enough",
        # Shade that lies evenly on every substring.
        "light_deficit is large and light_sigmas is clear",
    ),
    threshold=0.43,
)

SERIES_RESISTANCE = _base(
    sets={
        "drop is high": (0.002, 0.014),
        "drop_sigmas is clear": (1.0, 5.0),
        "knee_per_drop is small": (0.39, 0.09),
        "resistance is high": (0.001, 0.011),
        "resistance_sigmas is clear": (0.5, 3.5),
        "knee_per_resistance is bounded": (2.6, 1.0),
        "drop is gross": (0.015, 0.045),
        "knee_per_drop is bounded": (1.3, 0.7),
        "voc_per_drop is small": (0.5, 0.1),
        "leak is low": (0.035, 0.015),
        "drop_below_step is gross": (0.01, 0.04),
    },
    rules=(
        # A resistor steepens the fall from Voc and leaves the knee as it was.
        "drop is high and drop_sigmas is clear and knee_per_drop is small",
        # Leakage has rounded the knee too: only the fitted resistance tells the two apart.
        "drop is high and resistance is high and resistance_sigmas is clear"
        " and knee_per_resistance is bounded",
        # In one of parallel strings, a resistor rounds the knee as leakage does, but spares Voc.
        "drop is gross and knee_per_drop is bounded and voc_per_drop is small and leak is low",
        "drop_below_step is gross",
    ),
    threshold=0.44,
)

PID = _base(
    sets={
        "knee is round": (0.001, 0.007),
        "knee is soft": (0.0, 0.005),
        "knee_sigmas is clear": (1.0, 6.0),
        "knee_per_drop is large": (0.0, 0.1),
        "leak is high": (0.01, 0.06),
        "leak is raised": (0.005, 0.035),
        "leak_sigmas is clear": (1.0, 6.0),
        "drop is moderate": (0.3, 0.1),  # a huge resistor drags the knee into the flat part
    },
    rules=(
        # Recombination, or a few badly shunted cells.
        "knee is round and knee_sigmas is clear and knee_per_drop is large and drop is moderate",
        # Most cells shunted.
        "leak is high and leak_sigmas is clear and drop is moderate",
        # Shunts graded along the string: some of each.
        "knee is soft and leak is raised and leak_sigmas is clear and drop is moderate",
    ),
    threshold=0.44,
)

MISSING_SUBSTRING = _base(
    sets={
        "voc_deficit is large": (0.008, 0.03),
        "voc_sigmas is clear": (1.0, 5.0),
        "drop_shrink is some": (0.002, 0.016),
        "drop_shrink is large": (0.015, 0.045),
        "shrink_sigmas is clear": (1.0, 6.0),
        "knee_shrink is some": (0.0, 0.03),
        "uneven_loss is none": (0.02, 0.0),
        "voltage_loss is gross": (0.11, 0.17),
        "voltage_per_current is large": (1.0, 3.0),
    },
    rules=(
        # The shape must agree, or a temperature sensor that fell off would raise this.
        "voc_deficit is large and voc_sigmas is clear and drop_shrink is some",
        # Heat lowers Voc too, but it widens the curve; lost cells narrow it.
        "drop_shrink is large and shrink_sigmas is clear and knee_shrink is some"
        " and uneven_loss is none",
        # More than any temperature sensor can be wrong by.
        "voltage_loss is gross and voltage_per_current is large",
    ),
    threshold=0.5,
)

OPEN_STRING = _base(
    sets={
        "light_deficit is large": (0.08, 0.2),
        "light_sigmas is clear": (2.0, 6.0),
        "crowding is high": (0.2, 1.0),
        "crowding is bounded": (3.0, 1.5),
        "drop_sigmas is clear": (1.0, 5.0),
    },
    rules=(
        # Shade lowers the current in every cell; the strings left after one opens still run full.
        "light_deficit is large and light_sigmas is clear and crowding is high"
        " and crowding is bounded and drop_sigmas is clear",
    ),
    threshold=0.5,
)

DEGRADATION = _base(
    sets={
        "together_loss is real": (0.01, 0.035),
        "together_sigmas is clear": (1.0, 3.9),
        "current_sigmas is some": (-1.0, 1.0),
        "voltage_sigmas is some": (0.0, 2.0),
        "voltage_per_current is enough": (0.0, 0.28),
        "shrink_beyond is small": (0.02, 0.006),
        "voltage_per_shape is large": (0.0, 1.0),
    },
    rules=(
        # Shade and dirt take current and spare Voc; lost cells take Voc and narrow the curve.
        "together_loss is real and together_sigmas is clear and current_sigmas is some"
        " and voltage_sigmas is some and voltage_per_current is enough"
        " and shrink_beyond is small and voltage_per_shape is large",
    ),
    threshold=0.5,
)

# Cells that lose Voc make steps and round knees too. These rules take such a curve from shading
# and from PID, which would have cost far less of Voc.
DEGRADED_SHAPE = _base(
    sets={
        "shape_loss is real": (0.005, 0.015),
        "voltage_sigmas is some": (0.5, 3.0),
        "voltage_sigmas is clear": (2.0, 5.0),
        "voltage_loss is large": (0.02, 0.04),
        "voltage_per_fall is large": (0.04, 0.16),
        "voltage_per_shape is large": (0.25, 0.45),
        "depth_per_fall is small": (0.15, 0.05),
        "depth_per_fall is tiny": (0.1, 0.04),
        "voltage_sigmas is slight": (0.0, 2.0),
        "knee_per_weakest is sharp": (0.0, -0.02),
        "step_depth is some": (0.002, 0.005),
        "knee_per_drop is even": (0.75, 0.55),
        "leak is none": (0.016, 0.006),
    },
    rules=(
        # Modules that degrade by degrees along the string make a ramp; shade makes a step.
        "shape_loss is real and voltage_sigmas is some and voltage_per_fall is large"
        " and depth_per_fall is small and knee_per_weakest is sharp",
        "shape_loss is real and voltage_sigmas is slight and voltage_per_fall is large"
        " and depth_per_fall is tiny and knee_per_weakest is sharp",
        "shape_loss is real and voltage_sigmas is clear and voltage_per_fall is large"
        " and step_depth is some",
        # Recombination in every cell, with no sign of a shunt.
        "voltage_loss is large and voltage_sigmas is clear and voltage_per_shape is large"
        " and leak is none and knee_per_drop is even",
    ),
    threshold=0.5,
)

UNEXPLAINED_LOSS = _base(
    sets={"unexplained is large": (0.02, 0.04), "unexplained_sigmas is clear": (1.0, 4.0)},
    rules=("unexplained is large and unexplained_sigmas is clear",),
    threshold=0.5,
)

RESISTANCE_UNDER_A_LIMIT = _base(
    sets={"drop is high": (0.008, 0.028), "drop_sigmas is clear": (1.0, 5.0)},
    rules=("drop is high and drop_sigmas is clear",),
    threshold=0.5,
)

# On the medians of a day's sweeps. `lasting_sigmas` allows for the errors that pooling leaves.
DAILY_RULE_BASES = {
    "series_resistance": _base(
        sets={
            "shape_loss is real": (0.002, 0.007),
            "lasting_sigmas is clear": (1.0, 4.0),
            "drop is high": (0.003, 0.008),
            "knee_per_drop is small": (0.3, 0.1),
            "drop_per_loss is large": (0.5, 0.9),
        },
        rules=(
            "shape_loss is real and lasting_sigmas is clear and drop is high"
            " and knee_per_drop is small and drop_per_loss is large",
        ),
        threshold=0.5,
    ),
    "pid": _base(
        sets={
            "shape_loss is real": (0.001, 0.005),
            "lasting_sigmas is clear": (1.0, 4.0),
            "leakage is real": (0.0015, 0.0045),
            "drop_per_loss is small": (1.0, 0.6),
        },
        rules=(
            "shape_loss is real and lasting_sigmas is clear and leakage is real"
            " and drop_per_loss is small",
        ),
        threshold=0.5,
    ),
    "degradation": _base(
        sets={
            "current is lost": (0.008, 0.02),
            "voltage is lost": (0.008, 0.02),
            "voltage_per_current is enough": (0.1, 0.4),
        },
        rules=("current is lost and voltage is lost and voltage_per_current is enough",),
        threshold=0.5,
    ),
}

# The indicators that keep their meaning on a curve with a step.
BESIDE_A_STEP = (
    "drop_below_step",
    "together_loss",
    "together_sigmas",
    "current_sigmas",
    "voltage_loss",
    "voltage_sigmas",
    "voltage_per_current",
    "voltage_per_shape",
    "shrink_beyond",
)

RULE_BASES = {
    "shading": SHADING,
    "series_resistance": SERIES_RESISTANCE,
    "pid": PID,
    "missing_substring": MISSING_SUBSTRING,
    "open_string": OPEN_STRING,
    "degradation": DEGRADATION,
    "unexplained_loss": UNEXPLAINED_LOSS,
}
