"""Says what a missing sensor leaves unjudged."""


def unjudged_notes(has_light: bool, has_warmth: bool) -> list[str]:
    if has_light and has_warmth:
        return []
    if has_light:
        return ["Without a module temperature, Voc is not judged: only the shape and Isc are."]
    if has_warmth:
        return ["Without an irradiance, Isc is not judged: only the shape and Voc are."]
    return ["Without irradiance and module temperature, only the curve's shape is judged."]
