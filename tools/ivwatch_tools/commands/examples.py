"""ivwatch examples"""

from argparse import ArgumentParser, Namespace
from collections import Counter
from pathlib import Path

from ivwatch_sim.errors import InputError
from ivwatch_tools.terminal import print_json, printable

_MOST_NAMED = 5


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="made if it is not there")
    parser.add_argument(
        "--replace", action="store_true", help="write over files that differ from the examples"
    )


def run(arguments: Namespace) -> int:
    from ivwatch_tools.examples.curves import MODULE, array_of
    from ivwatch_tools.examples.laboratory import laboratory_files
    from ivwatch_tools.examples.photographs import photograph_files
    from ivwatch_tools.examples.roof import roof_files
    from ivwatch_tools.examples.site import site_files

    folder = arguments.folder
    files = dict([*site_files(), *roof_files(), *laboratory_files(), *photograph_files()])
    try:
        replaced = _write(folder, files, arguments.replace)
    except OSError as error:
        raise InputError(f"{error.filename or folder}: {error.strerror}") from None
    module = array_of(1).module
    figures = [module.isc, module.voc, module.imp, module.vmp]
    if arguments.json:
        about = {"folder": str(folder), "files": list(files), "replaced": replaced}
        print_json(about | {"module": MODULE, "datasheet": figures})
        return 0
    tops = Counter("".join(name.partition("/")[:2]) for name in files)
    print(printable(f"{folder} holds {len(files)} simulated files: {', '.join(tops)}."))
    if replaced:
        print(f"Replaced: {', '.join(replaced)}.")
    print(f"The module is {MODULE}. In that folder, try:\n")
    sheet = ",".join(f"{figure:g}" for figure in figures)
    print(f"  ivwatch diagnose site --datasheet {sheet} --report site.html")
    return 0


def _write(folder: Path, files: dict[str, bytes], may_replace: bool) -> list[str]:
    """Returns the names of the files that it replaced. A refusal comes before any writing."""
    for parent in sorted({folder / parent for name in files for parent in Path(name).parents}):
        if parent.exists() and not parent.is_dir():
            raise InputError(f"{parent}: is a file, where the examples need a folder")
    there = {name for name in files if (folder / name).exists() or (folder / name).is_symlink()}
    differing = [name for name in files if name in there and not _holds(folder / name, files[name])]
    if differing and not may_replace:
        more = len(differing) - _MOST_NAMED
        raise InputError(
            f"{folder}: nothing was written, because these differ from the examples: "
            + ", ".join(differing[:_MOST_NAMED])
            + f" and {more} more" * (more > 0)
            + ". Give another folder, or --replace"
        )
    for name, content in files.items():
        path = folder / name
        if name in differing:
            path.unlink()  # a link's target is not ours to replace
        elif name in there:
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return differing


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
