"""A worker process seen from outside: start it, talk to it, and end it if it overruns."""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..plugins.files import own_path
from . import worker

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "NUMBA_NUM_THREADS",
)
_START = (
    f"import sys; sys.path[:] = sys.argv[1:]; import {worker.__name__} as w; w.main({{}}, {{}})"
)
_WATCH_SECONDS = 0.05
# Ctrl-C is the command's to handle, and a plugin's children must end with the worker.
if sys.platform == "win32":
    _OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _OWN_GROUP: dict[str, Any] = {"start_new_session": True}


class WorkerLostError(Exception):
    """The worker ended before it answered. `overran` tells whether we ended it for that."""

    def __init__(self, code: int, overran: bool) -> None:
        cause = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        super().__init__(cause)
        self.overran = overran


class Sandbox:
    """One worker process, with one thread for its numerical libraries.

    It begins by preparing the `expected` methods, which are named as they are installed.
    """

    def __init__(self, echo: bool, expected: Sequence[str] = ()) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START.format(echo, list(expected)), *own_path()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | dict.fromkeys(_THREAD_LIMITS, "1"),
            **_OWN_GROUP,
        )
        self._deadline = math.inf
        self._overran = False
        self._used = time.monotonic()
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    @property
    def usable(self) -> bool:
        """Whether the worker is alive, and not about to end for idleness."""
        return self._watcher.is_alive() and time.monotonic() - self._used < worker.IDLE_SECONDS / 2

    def allow(self, seconds: float | None) -> None:
        """End the worker `seconds` from now unless this is called again; None for never."""
        self._deadline = time.monotonic() + (seconds or math.inf)

    def send(self, message: Any) -> None:
        """Send a task. If the worker is gone, the next `receive` says so."""
        assert self._process.stdin
        with suppress(OSError, ValueError):
            pickle.dump(message, self._process.stdin, 5)  # This protocol does not copy arrays.
            self._process.stdin.flush()

    def receive(self) -> Any:
        """Wait for the worker's next message, or raise `WorkerLostError`."""
        assert self._process.stdout
        try:
            message = pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            self.close()
            raise WorkerLostError(self._process.returncode, self._overran) from None
        self._used = time.monotonic()
        return message

    def stop(self) -> None:
        """Begin to end the worker and whatever it started."""
        self._closing.set()

    def close(self) -> None:
        """End the worker, and wait until it has gone."""
        self.stop()
        self._watcher.join()
        assert self._process.stdout
        self._process.stdout.close()

    def _watch(self) -> None:
        process = self._process
        while process.poll() is None and not self._closing.wait(_WATCH_SECONDS):
            if time.monotonic() > self._deadline:
                self._overran = True
                break
        assert process.stdin
        with suppress(OSError, subprocess.TimeoutExpired):
            if not self._overran:
                process.stdin.close()  # The worker then tidies up and ends by itself.
                process.wait(0.5)
        with suppress(OSError):
            if sys.platform == "win32":
                if process.poll() is None:
                    tree = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
                    subprocess.run(tree, capture_output=True, check=False)
            else:
                os.killpg(process.pid, signal.SIGKILL)
        process.kill()
        process.wait()
        with suppress(OSError):
            process.stdin.close()
