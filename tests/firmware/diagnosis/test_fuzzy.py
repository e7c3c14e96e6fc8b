import numpy as np
import pytest

from ivwatch.diagnosis.fuzzy import Classifier
from ivwatch.diagnosis.rules import RULE_BASES
from ivwatch_tools.bench.speed.scikit_fuzzy import in_scikit_fuzzy


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", RULE_BASES)
def test_scores_agree_with_scikit_fuzzy(name):
    reference, ranges = in_scikit_fuzzy(*RULE_BASES[name][:2])
    classifier = Classifier(*RULE_BASES[name])
    random = np.random.default_rng(3)
    scores = []
    for _ in range(300):
        indicators = {key: random.uniform(*limits) for key, limits in ranges.items()}
        reference.inputs(indicators)
        reference.compute()
        scores.append(classifier.evaluate(indicators)[0])
        assert scores[-1] == pytest.approx(reference.output["score"], abs=1e-6)
    assert sum(0.05 < score < 0.95 for score in scores) > 20


def test_a_rule_with_a_missing_indicator_does_not_fire():
    classifier = Classifier(
        {"a is high": (0, 1), "b is high": (0, 1)}, ["a is high", "b is high"], 0.5
    )
    assert classifier.evaluate({"b": 2.0}) == (1.0, 1)
    assert classifier.evaluate({})[0] == 0.0


def test_a_misspelt_rule_is_refused():
    with pytest.raises(ValueError, match="a is hihg"):
        Classifier({"a is high": (0, 1)}, ["a is hihg"], 0.5)


def test_a_term_that_only_rules_something_out_is_no_evidence():
    classifier = Classifier(
        {"a is high": (0, 1), "b is low": (1, 0)}, ["a is high and b is low"], 0.5
    )
    assert classifier.evidence(0) == ["a"]
