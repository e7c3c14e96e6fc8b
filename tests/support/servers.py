"""A real Mosquitto and a real PostgreSQL, on free loopback ports, that a test may kill."""

import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=30, what="the condition"):
    """Returns what `condition` returned."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.02)
    return result


def _program(name, *folders):
    path = os.pathsep.join([*map(str, folders), os.environ.get("PATH", "")])
    return shutil.which(name, path=path) or pytest.skip(f"{name} is not installed")


class _Server:
    """Runs inside a `with`. `start` after `kill` comes back on the same port, with its data."""

    def __init__(self):
        # Not under pytest's folder, which the server's own user may not enter.
        self.folder = Path(tempfile.mkdtemp(prefix="ivwatch-server-"))
        self.port = free_port()
        self.process = None
        self._as_user = {}

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def start(self):
        with open(self.folder / "log", "ab") as log:
            self.process = subprocess.Popen(
                self._command(), stdout=log, stderr=log, cwd=self.folder, **self._as_user
            )
        wait_until(lambda: self.process.poll() is not None or self._ready(), what="the server")
        assert self.process.poll() is None, self.log()

    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def kill(self):
        """SIGKILL, so it gets no chance to tidy up."""
        if self.process and self.process.poll() is None:
            family = self.freeze()
            for pid in family:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            self.process.wait()
            wait_until(lambda: all(_state(pid)[0] in "ZX" for pid in family), what="its end")

    stop = kill

    def restart(self):
        self.kill()
        self.start()

    def freeze(self):
        """It hangs with its sockets open, until `thaw`. Returns its own id and its children's."""
        self.process.send_signal(signal.SIGSTOP)
        wait_until(lambda: _state(self.process.pid)[0] in "TZX", what="it to stop")
        return self._signal_family(signal.SIGSTOP)

    def thaw(self):
        self._signal_family(signal.SIGCONT)

    def _signal_family(self, number):
        own = self.process.pid
        pids = [int(name) for name in os.listdir("/proc") if name.isdigit()]
        family = [own, *(pid for pid in pids if _state(pid)[1] == own)]
        for pid in family:
            with suppress(ProcessLookupError):
                os.kill(pid, number)
        return family


def _state(pid):
    """A process's state, and its parent's id."""
    try:
        state, parent = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
    except (OSError, ValueError):
        return "X", 0
    return state, int(parent)


class Mosquitto(_Server):
    """`lines` follow the listener's in its configuration. Anyone may connect, unless they say."""

    def __init__(self, *lines):
        self._program = _program("mosquitto", "/usr/sbin")
        super().__init__()
        self.lines = list(lines)
        self.url = f"mqtt://127.0.0.1:{self.port}"

    def _command(self):
        lines = [f"listener {self.port} 127.0.0.1", *self.lines]
        if not any(line.startswith(("allow_anonymous", "password_file")) for line in lines):
            lines.append("allow_anonymous true")
        if os.geteuid() == 0:  # or it becomes a user that cannot read the test's files
            lines.insert(0, "user root")
        (self.folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
        return [self._program, "-c", self.folder / "mosquitto.conf"]

    def _ready(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class PostgreSQL(_Server):
    """Its one user has a password, which `new_database` puts in the address unless told not to."""

    USER, PASSWORD = "collector", "hush-7f3a91"

    def __init__(self):
        versions = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self._programs = Path(_program("initdb", *versions)).resolve().parent
        super().__init__()
        self._numbers = count(1)
        (self.folder / "password").write_text(self.PASSWORD)
        if os.geteuid() == 0:  # it refuses to run as root
            user = pwd.getpwnam("nobody")
            self._as_user = {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
            for path in (self.folder, self.folder / "password"):
                os.chown(path, user.pw_uid, user.pw_gid)
        options = (
            f"-D data -U {self.USER} --pwfile password -A scram-sha-256 -E UTF8 --no-locale -N"
        )
        initdb = [self._programs / "initdb", *options.split()]
        made = subprocess.run(initdb, cwd=self.folder, capture_output=True, **self._as_user)
        assert made.returncode == 0, made.stderr

    def new_database(self, with_password=True):
        name = f"fleet{next(self._numbers)}"
        with self.connect("postgres") as db:
            db.execute(f"CREATE DATABASE {name}")
        return self.url(name, with_password)

    def url(self, name, with_password=True):
        login = f"{self.USER}:{self.PASSWORD}" if with_password else self.USER
        return f"postgresql://{login}@127.0.0.1:{self.port}/{name}"

    def connect(self, database):
        """By psycopg alone. `database` is a name, or an address from `new_database`."""
        import psycopg

        return psycopg.connect(
            host="127.0.0.1",
            port=self.port,
            user=self.USER,
            password=self.PASSWORD,
            dbname=database.rpartition("/")[2],
            autocommit=True,
            connect_timeout=10,
        )

    def stop(self):
        """In a way that frees its shared memory, which would outlast SIGKILL."""
        if self.process and self.process.poll() is None:
            self.thaw()
            self.process.send_signal(signal.SIGQUIT)
            self.process.wait()

    def _command(self):
        # A killed process loses nothing that it has written, so the tests need not wait for fsync.
        settings = ["listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off"]
        settings.append("timezone=Asia/Kolkata")  # nothing may rely on a server in UTC
        options = [word for setting in settings for word in ("-c", setting)]
        return [self._programs / "postgres", "-D", "data", "-p", str(self.port), *options]

    def _ready(self):
        import psycopg

        try:
            self.connect("postgres").close()
        except psycopg.OperationalError:
            return False
        return True
