"""The trade's short names, each explained once on a page that uses it."""

import re

TERMS = {
    "Isc": "is the current at short circuit.",
    "Voc": "is the voltage at open circuit.",
    "Pmp": "is the power at the best point of the curve.",
    "Pmax": "is the power at the best point of the curve.",
    "FF": "is the fill factor: how square the curve is. Most sound modules have 0.7 to 0.8.",
    "FFdark": "is the fill factor of the dark curve.",
    "Vd-max": "is the dark curve's voltage at the current Isc.",
    "Rs-ld": "is the series resistance that the light and the dark curve show between them.",
    "JLoss": "measures the current that is lost inside the cells: A at low voltage, B at high.",
    "STC": "stands for standard test conditions: 1,000 W/m² and cells at 25 °C.",
    "PID": "is potential-induced degradation: a high voltage between the cells and the earthed "
    "frame makes the cells lose power. It is worst at one end of a string, and can often be "
    "reversed.",
}


def terms_in(html: str) -> dict[str, str]:
    # Tags go first, because an embedded picture's letters can spell anything.
    text = re.sub(r"<[^>]*>", " ", html)
    return {term: meaning for term, meaning in TERMS.items() if re.search(rf"\b{term}\b", text)}
