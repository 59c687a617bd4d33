"""Child processes that are restarted when they die, and that cannot outlive their parent."""

import logging
import os
import signal
import subprocess
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, Self

STOP_SECONDS = 2

# The shell becomes the command, and leaves behind a watcher that waits for the parent's pipe to close. That happens
# however the parent ends, even by kill -9. The watcher then ends the whole process group, itself last.
_TETHER = f"""
exec 9<&0 </dev/null
(
  trap '' TERM
  read -r _ <&9
  kill -TERM 0
  waited=0
  while [ $waited -lt {STOP_SECONDS * 10} ] && kill -0 $$ 2>/dev/null; do sleep 0.1; waited=$((waited + 1)); done
  kill -KILL 0
) >/dev/null 2>&1 &
exec "$@" 9<&-
"""

log = logging.getLogger(__name__)


class Child:
    def __init__(self, name: str, command: Sequence[str], environment: dict[str, str] | None = None) -> None:
        self.name, self._command, self._environment = name, command, environment
        self._process: subprocess.Popen[bytes] | None = None

    def start(self, **options: Any) -> None:
        self._process = subprocess.Popen(
            ["sh", "-c", _TETHER, "orderworth", *self._command],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            env=self._environment,
            start_new_session=True,
            **options,
        )

    def keep_running(self) -> None:
        if self._process and (status := self._process.poll()) is not None:
            log.warning("process ended; restarting it", extra={"fields": {"process": self.name, "status": status}})
            self.stop()
            self.after_crash(status)
        if self._process is None:
            self.start()

    def after_crash(self, status: int) -> None:
        pass

    def stop(self) -> None:
        """At once: a worker's job is safe in SQL, and is run again."""
        process, self._process = self._process, None
        if process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)
            process.communicate()


class Supervisor:
    def __init__(self, children: Sequence[Child]) -> None:
        self._children = children
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="supervisor", daemon=True)

    def __enter__(self) -> Self:
        for child in self._children:
            child.start()
        self._thread.start()
        return self

    def _watch(self) -> None:
        while not self._stopping.wait(1):
            for child in self._children:
                try:
                    child.keep_running()
                except OSError:
                    log.exception("could not start a process", extra={"fields": {"process": child.name}})

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        for child in reversed(self._children):
            child.stop()
