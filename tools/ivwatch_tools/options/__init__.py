"""The command line's options. These modules import nothing heavy."""
