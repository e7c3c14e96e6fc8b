"""A real MicroPython prompt on a pseudo-terminal, with a folder for its flash.

The Unix port ends at a soft reset, so it is started again, as a board would be.
"""

import contextlib
import os
import select
import subprocess
import threading
import tty

_RAW_BANNER, _PROMPT = b"raw REPL; CTRL-B to exit\r\n>", b">>> "


class PromptBoard:
    def __init__(self, micropython, folder):
        self._micropython, self.folder = micropython, folder
        self._host, self._kept_open = os.openpty()
        tty.setraw(self._kept_open)
        self.port = os.ttyname(self._kept_open)
        self.meddle = lambda data: data  # what the host sends; None pulls the cable
        self._raw = self._closing = False
        self._heard = b""
        self._start()
        self._thread = threading.Thread(target=self._relay)
        self._thread.start()

    def close(self):
        self._closing = True
        self._thread.join()

    def _start(self):
        self._device, terminal = os.openpty()
        tty.setraw(terminal)
        scripts = ("boot.py",) if self._raw else ("boot.py", "main.py")
        boot = f"import os\nfor n in {scripts}:\n if n in os.listdir(): exec(open(n).read())"
        self._process = subprocess.Popen(
            [*self._micropython, "-X", "heapsize=2M", "-i", "-c", boot],
            cwd=self.folder,
            env=os.environ | {"MICROPYPATH": ":.frozen:lib"},
            stdin=terminal,
            stdout=terminal,
            stderr=terminal,
        )
        os.close(terminal)
        self._at_prompt = False
        self._back_to_raw = self._raw  # once `boot.py` has ended

    def _await(self, ending):
        heard = b""
        while not heard.endswith(ending):
            heard += os.read(self._device, 1)

    def _relay(self):
        while not self._closing:
            ready = select.select([self._host, self._device], [], [], 0.05)[0]
            if self._device in ready:
                self._from_device()
            elif ready:
                data = self.meddle(os.read(self._host, 4096))
                if data is None:
                    break
                if b"\x03" in data and not self._at_prompt:
                    self._process.send_signal(2)
                    self._await(_PROMPT)
                    self._at_prompt, self._back_to_raw = True, False
                os.write(self._device, data)
        self._process.kill()
        self._process.wait()
        for descriptor in (self._host, self._kept_open, self._device):
            os.close(descriptor)

    def _from_device(self):
        data = b""
        with contextlib.suppress(OSError):
            data = os.read(self._device, 4096)
        if not data:
            os.close(self._device)
            self._process.wait()
            os.write(self._host, b"MPY: soft reboot\r\n")
            self._start()
            return
        self._heard = self._heard[-64:] + data
        if self._back_to_raw:
            if self._heard.endswith(_PROMPT):
                self._back_to_raw = False
                os.write(self._device, b"\x01")
            return
        if self._heard.endswith((_RAW_BANNER, _PROMPT)):
            self._raw, self._at_prompt = self._heard.endswith(_RAW_BANNER), True
        os.write(self._host, data)
