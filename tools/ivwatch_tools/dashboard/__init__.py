"""The live pages over a collector's database. They only read."""
