"""The input state machine, trackers, sweep and limits."""
