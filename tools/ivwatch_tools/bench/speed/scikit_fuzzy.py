"""The firmware's rule bases, built in scikit-fuzzy."""

import operator
from functools import reduce
from typing import Any

import numpy as np
import skfuzzy
from skfuzzy import control

from ivwatch.diagnosis.fuzzy import Classifier


def in_scikit_fuzzy(classifier: Classifier) -> tuple[Any, dict[str, tuple[float, float]]]:
    """The controller, and the range that it allows each indicator."""
    sets = {term for rule in classifier.rules for term in rule}
    ends: dict[str, list[float]] = {}
    for name, _, *pair in sorted(sets):
        ends.setdefault(name, []).extend(pair)
    ranges = {name: (min(x) - np.ptp(x) / 4, max(x) + np.ptp(x)) for name, x in ends.items()}
    inputs = {
        name: control.Antecedent(np.unique([*ends[name], *ranges[name]]), name) for name in ends
    }
    terms = {}
    for term in sorted(sets):
        name, adjective, false_at, true_at = term
        low, high = ranges[name]
        rising = [false_at, true_at, high, high]
        corners = rising if true_at > false_at else [low, low, true_at, false_at]
        inputs[name][adjective] = skfuzzy.trapmf(inputs[name].universe, corners)
        terms[term] = inputs[name][adjective]
    score = control.Consequent(np.linspace(-0.5, 1.5, 41), "score")
    score["no"] = skfuzzy.trimf(score.universe, [-0.5, 0, 0.5])
    score["yes"] = skfuzzy.trimf(score.universe, [0.5, 1, 1.5])

    def conditions() -> list[Any]:
        return [reduce(operator.and_, map(terms.__getitem__, rule)) for rule in classifier.rules]

    system = [control.Rule(condition, score["yes"]) for condition in conditions()]
    system.append(control.Rule(~reduce(operator.or_, conditions()), score["no"]))
    return control.ControlSystemSimulation(control.ControlSystem(system), cache=False), ranges
