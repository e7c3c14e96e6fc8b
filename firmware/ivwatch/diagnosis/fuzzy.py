"""A Mamdani fuzzy classifier: minimum for AND, maximum across rules, centroid for the score.

The outputs are two triangles of equal area, `no` around 0 and `yes` around 1, which do not overlap.
The rules conclude `yes`; `no` holds to the degree that none of them does.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    Indicators = Mapping[str, float | None]
    Term = tuple[str, float, float]


class Classifier:
    def __init__(
        self,
        sets: "Mapping[str, tuple[float, float]]",
        rules: "Sequence[str]",
        threshold: float,
    ) -> None:
        """`sets` maps "indicator is adjective" to the values at which that is false and true.

        Truth is linear between them. A rule is such phrases joined by " and ".
        """
        self.sets = sets
        self.rules = rules
        self.threshold = threshold
        self._terms = [[self._term(phrase) for phrase in rule.split(" and ")] for rule in rules]

    def _term(self, phrase: str) -> "Term":
        if phrase not in self.sets:
            raise ValueError(f"a rule uses '{phrase}', which is not among the sets")
        false_at, true_at = self.sets[phrase]
        return phrase.split(" is ")[0], false_at, 1 / (true_at - false_at)

    def evaluate(self, indicators: "Indicators") -> "tuple[float, int]":
        """The score from 0 to 1, and the index of the strongest rule.

        A rule that uses a missing indicator does not fire.
        """
        yes, strongest = 0.0, 0
        for index, terms in enumerate(self._terms):
            truth = 1.0
            for name, false_at, gain in terms:
                value = indicators.get(name)
                truth = 0.0 if value is None else min(truth, (value - false_at) * gain)
                if truth <= yes:
                    break
            else:
                yes, strongest = truth, index
        # A triangle clipped at height h keeps h * (2 - h) of its area.
        yes_area, no_area = yes * (2 - yes), 1 - yes * yes
        return yes_area / (yes_area + no_area), strongest

    def evidence(self, rule: int) -> "list[str]":
        """The indicators that a rule needs to be high. The others only rule things out."""
        return [name for name, _, gain in self._terms[rule] if gain > 0]
