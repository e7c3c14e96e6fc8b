"""Tells apart the curves of files that share a name."""

import os
from collections import Counter, defaultdict
from itertools import takewhile
from pathlib import Path


def distinct_names(paths: list[Path]) -> dict[Path, str]:
    """For each file, the fewest folders that tell it from its namesakes, as in "Inverter1/".

    The prefix is empty for a file whose name, less its suffix, occurs in no other folder.
    """
    namesakes: dict[str, dict[Path, tuple[str, ...]]] = defaultdict(dict)
    for path in paths:
        namesakes[path.stem][path] = Path(os.path.abspath(path)).parent.parts[1:]
    prefixes = {}
    for folders in namesakes.values():
        chosen = _telling_parts(set(folders.values()))
        for path, folder in folders.items():
            prefixes[path] = "".join(f"{part}/" for part in chosen[folder])
    return prefixes


def _telling_parts(folders: set[tuple[str, ...]]) -> dict[tuple[str, ...], tuple[str, ...]]:
    if len(folders) == 1:
        return dict.fromkeys(folders, ())
    # Inner folders that all share, as in Inverter1/export/, tell nothing.
    levels = zip(*map(reversed, folders), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    outer = {folder: folder[: len(folder) - shared] for folder in folders}
    chosen: dict[tuple[str, ...], tuple[str, ...]] = {}
    for depth in range(1, max(map(len, outer.values())) + 1):
        counts = Counter(parts[-depth:] for parts in outer.values())
        for folder, parts in outer.items():
            if counts[parts[-depth:]] == 1:
                chosen.setdefault(folder, parts[-depth:])
    return chosen
