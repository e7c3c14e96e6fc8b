"""Electroluminescence photographs, by their histograms (thesis 4). Only this needs OpenCV."""
