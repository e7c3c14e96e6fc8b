"""Settings, the event log, and the files that state is kept in."""
