"""Finds a module in pvlib's CEC and Sandia libraries, however its name is spelled."""

import difflib
import re
from functools import cache
from typing import Any

import pvlib

from ivwatch_sim.errors import InputError
from ivwatch_sim.physics.modules import library, module_type
from ivwatch_tools.first_visit.sheet import Sheet, from_figures

_SUGGESTIONS = 5
_LEAST_LIKENESS = 0.5


@cache
def find_module(name: str) -> Sheet:
    """By its whole name, or by words that only one name holds, such as the model's number."""
    entries, wanted = _entries(), _plain(name)
    words = [_plain(word) for word in name.split()]
    holding = [key for key in entries if wanted and all(word in key for word in words)]
    ending = [key for key in holding if key.endswith(words[-1])]
    matches = [wanted] if wanted in entries else ending or holding
    # The libraries list many a module twice, under its maker's old name and its new one.
    sheets = [_sheet(entries[key]) for key in matches[:_SUGGESTIONS]]
    if len({sheet.rated for sheet in sheets}) == 1 and len(matches) <= _SUGGESTIONS:
        return sheets[0]
    near = ", ".join(entries[key] for key in (matches or _alike(wanted))[:_SUGGESTIONS])
    problem = f"fits {len(matches)} modules" if matches else "is not"
    raise InputError(
        f"'{name}' {problem} in pvlib's module libraries. "
        + (f"The nearest are {near}. " if near else "")
        + "Name one with --module, or give the four figures with --datasheet ISC,VOC,IMP,VMP"
    )


def _plain(name: str) -> str:
    return re.sub("[^a-z0-9]", "", name.lower())


def _alike(wanted: str) -> list[str]:
    """A model's number alone is compared with the end of each name."""
    matcher = difflib.SequenceMatcher(b=wanted)
    scored = []
    for key in _entries():
        for part in {key, key[-len(wanted) :]}:
            matcher.set_seq1(part)
            if matcher.quick_ratio() > _LEAST_LIKENESS + 0.2:
                scored.append((matcher.ratio(), key))
    ranked = sorted(scored, reverse=True)
    return list(dict.fromkeys(key for score, key in ranked if score > _LEAST_LIKENESS))


@cache
def _sandia() -> Any:
    return pvlib.pvsystem.retrieve_sam("SandiaMod")


@cache
def _entries() -> dict[str, str]:
    return {_plain(name): name for name in [*_sandia().columns, *library().columns]}


def _sheet(name: str) -> Sheet:
    if name in library():
        module = module_type(name)
        slope = float(library()[name]["beta_oc"]) / module.voc
        return Sheet(name, (module.isc, module.voc, module.imp, module.vmp), slope, module.cec)
    row = _sandia()[name]
    isc, voc, imp, vmp = (float(row[key]) for key in ("Isco", "Voco", "Impo", "Vmpo"))
    return from_figures((isc, voc, imp, vmp), float(row["Bvoco"]) / voc, name)
