"""From a fresh clone to the first quote: `make run`, with nothing installed and nothing compiled."""

import json
import os
import signal
import subprocess
import tempfile
import time
import urllib.request
from contextlib import suppress
from pathlib import Path

from benchmarks.measure import table
from tests.app.shops import ROOT, example
from tests.servers import eventually, free_port


def seconds_to_quote(clone: Path) -> float:
    port, started = free_port(), time.monotonic()
    body, headers = json.dumps(example("rfq")).encode(), {"Content-Type": "application/json"}
    request = urllib.request.Request(f"http://127.0.0.1:{port}/v1/resources/demo/quotes", body, headers)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def answered() -> object:
        assert run.poll() is None, "make run has failed"
        time.sleep(0.2)
        with suppress(OSError):
            return json.load(opener.open(request))["decision"]

    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(["make", "run", f"ARGS=--port {port}"], cwd=clone, start_new_session=True, **quiet) as run:
        try:
            eventually(answered, 600)
            return time.monotonic() - started
        finally:
            os.killpg(run.pid, signal.SIGINT)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        clone, started = Path(folder, "orderworth"), time.monotonic()
        subprocess.run(["git", "clone", "--quiet", ROOT, clone], check=True)
        subprocess.run(["make", "--silent", ".venv/.run"], cwd=clone, check=True)
        steps = {"Install": time.monotonic() - started, "First start to first quote": seconds_to_quote(clone)}
        steps["Later start to first quote"] = seconds_to_quote(clone)
    table(["Step", "Seconds"], ((name, f"{seconds:.0f}") for name, seconds in steps.items()))


if __name__ == "__main__":
    main()
