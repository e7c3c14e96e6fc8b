import re
from pathlib import Path

import numpy as np
import pytest

from ivwatch.diagnosis import daily_rules, rules
from ivwatch.diagnosis.fuzzy import Classifier
from ivwatch_tools.bench.speed.scikit_fuzzy import in_scikit_fuzzy

CLASSIFIERS = {
    f"{module.__name__}.{name}": value
    for module in (rules, daily_rules)
    for name, value in vars(module).items()
    if isinstance(value, Classifier)
}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("name", CLASSIFIERS)
def test_scores_agree_with_scikit_fuzzy(name):
    classifier = CLASSIFIERS[name]
    reference, ranges = in_scikit_fuzzy(classifier)
    random = np.random.default_rng(3)
    cases = [{key: random.uniform(*limits) for key, limits in ranges.items()} for _ in range(300)]
    reference.inputs({key: np.array([case[key] for case in cases]) for key in ranges})
    reference.compute()
    scores = [classifier.evaluate(case)[0] for case in cases]
    assert scores == pytest.approx(reference.output["score"], abs=1e-6)
    assert sum(0.05 < score < 0.95 for score in scores) > 20


def test_a_rule_with_a_missing_indicator_does_not_fire():
    classifier = Classifier(0.5, (("a", "high", 0, 1),), (("b", "high", 0, 1),))
    assert classifier.evaluate({"b": 2.0}) == (1.0, 1)
    assert classifier.evaluate({})[0] == 0.0


def test_every_rule_reads_indicators_that_the_firmware_gives():
    folder = Path(rules.__file__).parent
    source = "".join(p.read_text() for p in folder.glob("*.py") if "rules" not in p.name)
    read = {term[0] for each in CLASSIFIERS.values() for rule in each.rules for term in rule}
    given = set(re.findall(r'(\w+)["=]', source))
    assert len(read) > 30 and read - given == set()


def test_a_term_that_only_rules_something_out_is_no_evidence():
    classifier = Classifier(0.5, (("a", "high", 0, 1), ("b", "low", 1, 0)))
    assert classifier.evidence(0) == ["a"]
