"""The keys of a JSON value, as lines of a snapshot."""

KINDS = {bool: "boolean", int: "number", float: "number", str: "text", list: "list", dict: "object"}


def members(value, path=""):
    """Each nested value with its path. The items of a list share one path."""
    if path:
        yield path, value
    if isinstance(value, dict):
        for key, member in value.items():
            yield from members(member, f"{path}.{key}")
    elif isinstance(value, list) and not path.endswith(".warnings"):  # which come and go
        for item in value:
            yield from members(item, f"{path}[]")


def shape(lines):
    """`path: kind` for each key, then the bare paths: a key that was null may gain any kind."""
    found = [pair for line in lines for pair in members(line)]
    typed = {(path, KINDS[type(value)]) for path, value in found if value is not None}
    paths = {path for path, _ in found}
    untyped = paths - {path for path, _ in typed}
    return sorted([f"{path}: {kind}" for path, kind in typed] + list(untyped)), paths
