"""Places on PostgreSQL that the benchmark makes for itself, and removes."""

import os
import pwd
import secrets
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from sqlalchemy.schema import CreateSchema, DropSchema

from ivwatch_sim.errors import InputError
from ivwatch_tools.fleet.address import Address
from ivwatch_tools.fleet.store import Store


def server_programs() -> Path | None:
    """The folder of PostgreSQL's own programs, which Debian keeps off the PATH."""
    folders = [*map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))]
    found = shutil.which("initdb", path=os.pathsep.join([*folders, os.environ.get("PATH", "")]))
    return Path(found).resolve().parent if found else None


@contextmanager
def scratch_server(programs: Path) -> Iterator[Address]:
    """With the default settings. Its only socket is in a folder that nobody else may enter."""
    with tempfile.TemporaryDirectory(prefix="ivwatch-bench-") as folder:
        user: dict[str, Any] = {}
        if os.geteuid() == 0:  # it refuses to run as root
            nobody = pwd.getpwnam("nobody")
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)
            user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}

        def run(program: str, *options: str) -> None:
            command = [str(programs / program), "-D", "data", *options]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, **user)
            if done.returncode:
                raise InputError(f"{program}: {' '.join(done.stderr.split())}; give --db URL")

        run("initdb", "-U", "bench", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        with Path(folder, "data/postgresql.conf").open("a") as settings:
            settings.write(f"listen_addresses = ''\nunix_socket_directories = '{folder}'\n")
            settings.write("port = 5432\n")
        try:
            run("pg_ctl", "start", "--log", "log")
            login = {"host": folder, "port": "5432", "user": "bench", "dbname": "postgres"}
            yield Address("the scratch server", options=login)
        finally:
            if Path(folder, "data/postmaster.pid").exists():
                run("pg_ctl", "stop", "--mode", "immediate")


@contextmanager
def scratch_schema(server: Address) -> Iterator[Address]:
    """The address sees that schema alone, so it cannot reach a table that was there before."""
    name = f"ivwatch_bench_{secrets.token_hex(6)}"
    with closing(Store(server)) as store:
        with store.transaction() as db:
            db.execute(CreateSchema(name))
        try:
            options = f"{server.options.get('options', '')} -csearch_path={name}".strip()
            yield replace(server, options=server.options | {"options": options})
        finally:
            with store.transaction(patient=True) as db:
                db.execute(DropSchema(name, cascade=True))
