"""The files that go onto a board: linking, compiling, installing and testing them."""
