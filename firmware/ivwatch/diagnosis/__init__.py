"""From a curve's shape to a verdict: baseline, fuzzy rules and alarms."""
