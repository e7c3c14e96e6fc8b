"""Settings and the event log."""
