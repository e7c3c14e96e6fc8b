"""The benchmark of a first visit."""
