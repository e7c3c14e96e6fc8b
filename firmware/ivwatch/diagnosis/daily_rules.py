"""The rule bases for the medians of a day's sweeps, written as those of `rules.py` are.

`lasting_sigmas` is the shape's loss over the errors that pooling leaves.
"""

from ivwatch.diagnosis.fuzzy import Classifier

SERIES_RESISTANCE = Classifier(
    0.5,
    (
        ("shape_loss", "real", 0.002, 0.007),
        ("lasting_sigmas", "clear", 1.0, 4.0),
        ("drop", "high", 0.003, 0.008),
        ("knee_per_drop", "small", 0.3, 0.1),
        ("drop_per_loss", "large", 0.5, 0.9),
    ),
)

PID = Classifier(
    0.5,
    # Up to half of so small a loss hides in Voc, so the knee and the flat part decide.
    (
        ("shape_loss", "real", 0.001, 0.005),
        ("lasting_sigmas", "clear", 1.0, 4.0),
        ("leakage", "real", 0.0015, 0.0045),
        ("drop_per_loss", "small", 1.0, 0.6),
    ),
    (("leakage", "plain", 0.002, 0.005), ("shape_loss", "some", 0.0, 0.002)),
)

DEGRADATION = Classifier(
    0.5,
    # The sensors drift with the seasons, which no pooling mends.
    (
        ("current", "lost", 0.008, 0.02),
        ("voltage_sigmas", "clear", 1.0, 3.0),
        ("voltage", "lost", 0.008, 0.02),
        ("voltage_per_current", "enough", 0.1, 0.4),
    ),
)

UNEXPLAINED_LOSS = Classifier(
    0.5,
    (("unexplained", "large", 0.02, 0.04), ("unexplained_sigmas", "clear", 1.5, 4.5)),
)
