"""The rule bases for one sweep. `indicators.py` defines each indicator, per-unit or in sigmas.

Each has its threshold, from `ivwatch bench diagnosis`, and then its rules. A rule's terms read:
(indicator, is this, false at, true at).
"""

from ivwatch.diagnosis.fuzzy import Classifier

FAINT_STEP_PCT = 15  # of the current: cells that lack less than this are weak, not dark

# Uneven light, series resistance and PID are named only where their loss passes this too.
LOSS_MATTERS = Classifier(
    0.44,
    (("cost", "real", 0.002, 0.013), ("cost_sigmas", "clear", 1.5, 5.5)),
)

UNEVEN_LIGHT = Classifier(
    0.43,
    (
        ("step_depth", "deep", 0.001, 0.012),
        ("step_sigmas", "clear", 1.0, 5.0),
        ("step_fall", "large", 0.015, 0.045),
    ),
    # Fainter signs count only against a baseline, and only if they explain a loss of power.
    (
        ("hollow", "new", 0.0, 0.002),
        ("step_sigmas", "some", 1.0, 3.5),
        ("step_fall", "some", 0.0, 0.014),
        ("uneven_loss", "some", 0.006, 0.026),
        ("fall_per_loss", "enough", 0.2, 1.0),
    ),
    # Thin shade on most of a string lowers Isc itself, so little loss shows. But only shade
    # makes the knee sharper than it was.
    (
        ("hollow", "plain", 0.001, 0.0055),
        ("step_sigmas", "some", 1.0, 3.5),
        ("step_fall", "some", 0.0, 0.014),
        ("knee", "sharp", 0.0, -0.0035),
    ),
    (
        ("corner", "sharp", 0.002, 0.02),
        ("uneven_loss", "real", 0.002, 0.022),
        ("corner_per_loss", "enough", 0.2, 0.55),
    ),
    (
        ("valley", "deep", 0.0, 0.16),
        ("uneven_loss", "some", 0.006, 0.026),
        ("fall_per_loss", "enough", 0.2, 1.0),
    ),
)

EVEN_SHADE = Classifier(
    0.43,
    (("light_deficit", "large", 0.02, 0.11), ("light_sigmas", "clear", 3.0, 8.0)),
)

SERIES_RESISTANCE = Classifier(
    0.44,
    # A resistor steepens the fall from Voc and leaves the knee as it was.
    (
        ("drop", "high", 0.002, 0.014),
        ("drop_sigmas", "clear", 1.0, 5.0),
        ("knee_per_drop", "small", 0.39, 0.09),
    ),
    # Leakage has rounded the knee too: only the fitted resistance tells the two apart.
    (
        ("drop", "high", 0.002, 0.014),
        ("resistance", "high", 0.001, 0.011),
        ("resistance_sigmas", "clear", 0.5, 3.5),
        ("knee_per_resistance", "bounded", 2.6, 1.0),
    ),
    # In one of parallel strings, a resistor rounds the knee as leakage does, but spares Voc.
    (
        ("drop", "gross", 0.015, 0.045),
        ("knee_per_drop", "bounded", 1.3, 0.7),
        ("voc_per_drop", "small", 0.5, 0.1),
        ("leak", "low", 0.035, 0.015),
    ),
)

RESISTANCE_BELOW_A_STEP = Classifier(
    0.44,
    (("drop_below_step", "gross", 0.01, 0.04),),
)

RESISTANCE_UNDER_A_LIMIT = Classifier(
    0.5,
    (("drop", "high", 0.008, 0.028), ("drop_sigmas", "clear", 1.0, 5.0)),
)

PID = Classifier(
    0.44,
    # Recombination, or a few badly shunted cells.
    (
        ("knee", "round", 0.001, 0.007),
        ("knee_sigmas", "clear", 1.0, 6.0),
        ("knee_per_drop", "large", 0.0, 0.1),
        ("drop", "moderate", 0.3, 0.1),
    ),
    # Most cells shunted.
    (
        ("leak", "high", 0.01, 0.06),
        ("leak_sigmas", "clear", 1.0, 6.0),
        ("drop", "moderate", 0.3, 0.1),
    ),
    # Shunts graded along the string: some of each.
    (
        ("knee", "soft", 0.0, 0.005),
        ("leak", "raised", 0.005, 0.035),
        ("leak_sigmas", "clear", 1.0, 6.0),
        ("drop", "moderate", 0.3, 0.1),
    ),
)

MISSING_SUBSTRING = Classifier(
    0.5,
    # The shape must agree, or a temperature sensor that fell off would raise this.
    (
        ("voc_deficit", "large", 0.008, 0.03),
        ("voc_sigmas", "clear", 1.0, 5.0),
        ("drop_shrink", "some", 0.002, 0.016),
        ("leak", "low", 0.035, 0.015),
    ),
    # Heat lowers Voc too, but it widens the curve; lost cells narrow it.
    (
        ("drop_shrink", "large", 0.015, 0.045),
        ("shrink_sigmas", "clear", 1.0, 6.0),
        ("knee_shrink", "some", 0.0, 0.03),
        ("uneven_loss", "none", 0.02, 0.0),
    ),
)

# More than a temperature sensor can be wrong by, so this needs no help from the shape.
VOLTAGE_GONE = Classifier(
    0.5,
    (("voltage_loss", "gross", 0.11, 0.17), ("voltage_per_current", "large", 1.0, 3.0)),
)

OPEN_STRING = Classifier(
    0.5,
    # Shade lowers the current in every cell; the strings left after one opens still run full.
    (
        ("light_deficit", "large", 0.08, 0.2),
        ("light_sigmas", "clear", 2.0, 6.0),
        ("crowding", "high", 0.2, 1.0),
        ("crowding", "bounded", 3.0, 1.5),
        ("drop_sigmas", "clear", 1.0, 5.0),
    ),
)

DEGRADATION = Classifier(
    0.5,
    # Shade and dirt take current and spare Voc; lost cells take Voc and narrow the curve.
    (
        ("together_loss", "real", 0.01, 0.035),
        ("together_sigmas", "clear", 1.0, 3.9),
        ("current_sigmas", "some", -0.5, 1.0),
        ("voltage_sigmas", "some", 0.0, 2.0),
        ("voltage_per_current", "enough", 0.0, 0.28),
        ("shrink_beyond", "small", 0.02, 0.006),
        ("voltage_per_shape", "large", 0.0, 1.0),
    ),
)

# Modules that lose Voc and current unequally make steps too. These rules take such a curve from
# shading, which would have cost far less of Voc.
DEGRADED_STEPS = Classifier(
    0.5,
    (("voltage_sigmas", "clear", 2.0, 5.0), ("voltage_per_fall", "large", 0.04, 0.16)),
    # A loss that is graded along the string tilts the flat part into a ramp; shade makes a step.
    (
        ("voltage_sigmas", "some", 0.5, 3.0),
        ("voltage_per_fall", "large", 0.04, 0.16),
        ("depth_per_fall", "small", 0.3, 0.1),
        ("leak", "raised", 0.005, 0.035),
    ),
    # The ramp ends in a corner, at the weakest module. Thin shade that tilts as much has none.
    (
        ("voltage_per_fall", "large", 0.04, 0.16),
        ("depth_per_fall", "tiny", 0.25, 0.05),
        ("leak", "raised", 0.005, 0.035),
        ("corner", "sharp", 0.008, 0.02),
    ),
)

# The same on a curve without a step, which these rules take from PID.
DEGRADED_SHAPE = Classifier(
    0.5,
    # The ramp ends in a sharper knee than the array had, which no leakage gives.
    (
        ("knee_per_weakest", "sharp", 0.0, -0.02),
        ("shape_loss", "real", 0.005, 0.015),
        ("voltage_sigmas", "slight", 0.0, 2.0),
        ("voltage_per_fall", "large", 0.04, 0.16),
    ),
    # Recombination in every cell, with no sign of a shunt.
    (
        ("voltage_loss", "large", 0.02, 0.04),
        ("knee", "round", 0.003, 0.009),
        ("voltage_sigmas", "clear", 2.0, 5.0),
        ("voltage_per_shape", "large", 0.25, 0.45),
        ("leak", "none", 0.016, 0.006),
        ("knee_per_drop", "even", 0.75, 0.55),
    ),
)

UNEXPLAINED_LOSS = Classifier(
    0.5,
    (("unexplained", "large", 0.02, 0.04), ("unexplained_sigmas", "clear", 1.0, 4.0)),
)

# With no reference at all. The bounds lie beyond 99.8 % of the CEC library's modules of each kind.
UNLIKE_WAFERS = Classifier(
    0.5,
    (("cool_fill", "low", 0.69, 0.64),),
    (("flat_slope", "steep", 0.1, 0.2),),
)

UNLIKE_THIN_FILM = Classifier(
    0.5,
    (("cool_fill", "low", 0.55, 0.49),),
    (("flat_slope", "steep", 0.3, 0.4),),
)
