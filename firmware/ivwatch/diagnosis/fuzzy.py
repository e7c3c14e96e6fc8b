"""A Mamdani fuzzy classifier: minimum for AND, maximum across rules, centroid for the score.

The outputs are two triangles of equal area, `no` around 0 and `yes` around 1, which do not overlap.
The rules conclude `yes`; `no` holds to the degree that none of them does.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    Indicators = Mapping[str, float | None]
    Term = tuple[str, str, float, float]
    Rule = tuple[Term, ...]


class Classifier:
    def __init__(self, threshold: float, *rules: "Rule") -> None:
        """A rule holds where all its terms do. A term is an indicator, an adjective, and the
        values at which that is false and true of it. Truth is linear between them.
        """
        self.threshold, self.rules = threshold, rules

    def evaluate(self, indicators: "Indicators") -> "tuple[float, int]":
        """The score from 0 to 1, and the index of the strongest rule.

        A rule that uses a missing indicator does not fire.
        """
        yes, strongest = 0.0, 0
        for index in range(len(self.rules)):
            truth = 1.0
            for name, _, false_at, true_at in self.rules[index]:
                value = indicators.get(name)
                if value is None or (
                    value <= false_at if true_at > false_at else value >= false_at
                ):
                    break
                degree = (value - false_at) / (true_at - false_at)
                if degree < truth:
                    truth = degree
                if truth <= yes:
                    break
            else:
                yes, strongest = truth, index
        if not yes:
            return 0.0, 0
        # A triangle clipped at height h keeps h * (2 - h) of its area.
        yes_area, no_area = yes * (2 - yes), 1 - yes * yes
        return yes_area / (yes_area + no_area), strongest

    def holds(self, indicators: "Indicators") -> bool:
        return self.evaluate(indicators)[0] > self.threshold

    def evidence(self, rule: int) -> "list[str]":
        """The indicators that a rule needs to be high. The others only rule things out."""
        return [name for name, _, false_at, true_at in self.rules[rule] if true_at > false_at]
