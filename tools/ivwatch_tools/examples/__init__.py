"""The files that the docs' commands name, made by the simulator."""
