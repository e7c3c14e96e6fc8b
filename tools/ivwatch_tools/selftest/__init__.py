"""The host's side of the self-test: running it somewhere, and checking what it found."""
