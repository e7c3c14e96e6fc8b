"""From raw sweep points to the parameters and shape of an I-V curve."""
