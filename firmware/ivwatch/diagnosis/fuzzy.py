"""A Mamdani fuzzy classifier: minimum for AND, maximum across rules, centroid for the score.

The outputs are two triangles of equal area, `no` around 0 and `yes` around 1, which do not overlap.
The rules conclude `yes`; `no` holds to the degree that none of them does.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    Indicators = Mapping[str, float | None]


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
        self.threshold = threshold
        terms = {
            phrase: (phrase.split(" is ")[0], false_at, 1 / (true_at - false_at))
            for phrase, (false_at, true_at) in sets.items()
        }
        try:
            self._terms = [tuple(terms[each] for each in rule.split(" and ")) for rule in rules]
        except KeyError as phrase:
            raise ValueError(f"a rule uses {phrase}, which is not among the sets") from None

    def evaluate(self, indicators: "Indicators") -> "tuple[float, int]":
        """The score from 0 to 1, and the index of the strongest rule.

        A rule that uses a missing indicator does not fire.
        """
        yes, strongest = 0.0, 0
        for index in range(len(self._terms)):
            truth = 1.0
            for name, false_at, gain in self._terms[index]:
                value = indicators.get(name)
                if value is None:
                    break
                degree = (value - false_at) * gain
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

    def evidence(self, rule: int) -> "list[str]":
        """The indicators that a rule needs to be high. The others only rule things out."""
        return [name for name, _, gain in self._terms[rule] if gain > 0]
