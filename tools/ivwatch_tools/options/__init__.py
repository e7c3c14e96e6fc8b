"""The options that several commands share, each beside the code that acts on it."""
