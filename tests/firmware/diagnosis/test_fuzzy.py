import operator
from functools import reduce

import numpy as np
import pytest
import skfuzzy
from skfuzzy import control

from ivwatch.diagnosis.fuzzy import Classifier
from ivwatch.diagnosis.rules import RULE_BASES


def in_scikit_fuzzy(sets, rules):
    ends = {}
    for phrase, pair in sets.items():
        ends.setdefault(phrase.split(" is ")[0], []).extend(pair)
    ranges = {name: (min(x) - np.ptp(x) / 4, max(x) + np.ptp(x)) for name, x in ends.items()}
    inputs = {
        name: control.Antecedent(np.unique([*ends[name], *ranges[name]]), name) for name in ends
    }
    terms = {}
    for phrase, (false_at, true_at) in sets.items():
        name, adjective = phrase.split(" is ")
        low, high = ranges[name]
        rising = [false_at, true_at, high, high]
        corners = rising if true_at > false_at else [low, low, true_at, false_at]
        inputs[name][adjective] = skfuzzy.trapmf(inputs[name].universe, corners)
        terms[phrase] = inputs[name][adjective]
    score = control.Consequent(np.linspace(-0.5, 1.5, 41), "score")
    score["no"] = skfuzzy.trimf(score.universe, [-0.5, 0, 0.5])
    score["yes"] = skfuzzy.trimf(score.universe, [0.5, 1, 1.5])

    def conditions():
        return [reduce(operator.and_, map(terms.get, r.split(" and "))) for r in rules]

    system = [control.Rule(condition, score["yes"]) for condition in conditions()]
    system.append(control.Rule(~reduce(operator.or_, conditions()), score["no"]))
    return control.ControlSystemSimulation(control.ControlSystem(system)), ranges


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
