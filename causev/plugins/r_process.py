"""An R process that serves functions. server.R is the other end."""

import atexit
import os
import secrets
import shutil
import socket
import struct
import subprocess
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..core.errors import ForeignError, InputError

OK, ERROR, SKIP, UNKNOWN = range(4)
_NUMBERS, _MATRIX, _LOGICAL, _TEXT, _NULL, _DATES = range(1, 7)
_START_SECONDS = 120
_HEAD = struct.Struct("=iii")
Answer = tuple[int, np.ndarray, str]


class RProcess:
    """R, and the socket to it. What R prints goes to standard error."""

    def __init__(self) -> None:
        program = shutil.which("Rscript")
        if not program:
            raise InputError(
                "Methods in R need R: install it (r-base-core on Debian, or from r-project.org) "
                "so that Rscript is on the PATH."
            )
        token = secrets.token_hex(16)
        with socket.create_server(("127.0.0.1", 0)) as server:
            address = {"CAUSEV_PORT": str(server.getsockname()[1]), "CAUSEV_TOKEN": token}
            self._process = subprocess.Popen(
                [program, "--no-save", "--no-restore", str(Path(__file__).with_name("server.R"))],
                stdin=subprocess.DEVNULL,
                stdout=2,
                env=os.environ | address,
            )
            atexit.register(self.close)
            self._link = self._accept(server)
        self._link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._link.settimeout(0.2)
        if self._receive()[2] != token:
            self.close()
            raise ForeignError("Another program answered in R's place. Repeat the command.")

    def _accept(self, server: socket.socket) -> socket.socket:
        server.settimeout(0.2)
        deadline = time.monotonic() + _START_SECONDS
        while self.alive and time.monotonic() < deadline:
            try:
                return server.accept()[0]
            except TimeoutError:
                continue
        self._process.kill()
        raise ForeignError("R did not start. Check that 'Rscript -e 1' works.")

    @property
    def alive(self) -> bool:
        """Whether R is still running."""
        return self._process.poll() is None

    def ask(self, values: Mapping[str, Any]) -> Answer:
        """Send named values, and return the status, numbers and text of the answer."""
        parts = [struct.pack("=i", len(values))]
        for name, value in values.items():
            parts += [_text(name), _encode(value)]
        message = b"".join(parts)
        try:
            self._link.settimeout(None)
            self._link.sendall(struct.pack("=i", len(message)) + message)
            self._link.settimeout(0.2)
            return self._receive()
        except OSError:
            raise self._ended() from None
        except BaseException:
            self._process.kill()  # Its late answer would be taken for the next sample's.
            self._process.wait()
            raise

    def _receive(self) -> Answer:
        status, length, count = _HEAD.unpack(self._read(_HEAD.size))
        numbers = np.frombuffer(self._read(8 * count))
        return status, numbers, self._read(length).decode(errors="replace")

    def _read(self, size: int) -> bytes:
        content = bytearray()
        while len(content) < size:
            try:
                more = self._link.recv(min(size - len(content), 1 << 16))
            except TimeoutError:  # A child of R's can keep the socket open after R has ended.
                if self.alive:
                    continue
                more = b""
            if not more:
                raise self._ended()
            content += more
        return bytes(content)

    def _ended(self) -> ForeignError:
        self.close()
        return ForeignError(f"R ended during the call, with status {self._process.returncode}.")

    def close(self) -> None:
        """End R, gently if it is idle, so that it removes its temporary folder."""
        atexit.unregister(self.close)
        if hasattr(self, "_link"):
            self._link.close()
        try:
            self._process.wait(0.3)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


def _text(text: str) -> bytes:
    content = text.encode()
    return struct.pack("=i", len(content)) + content


def _encode(value: Any) -> bytes:
    if value is None or isinstance(value, str):
        head = struct.pack("=3i", _NULL if value is None else _TEXT, 0, 0)
        return head if value is None else head + _text(value)
    array = np.asarray(value)
    kind = _LOGICAL if array.dtype == bool else _MATRIX if array.ndim == 2 else _NUMBERS
    if array.dtype.kind == "M":
        kind, array = _DATES, array.astype("M8[s]").astype(np.int64)
    head = struct.pack("=3i", kind, array.size, array.shape[-1] if array.ndim else 1)
    return head + array.astype(float).tobytes("F")
