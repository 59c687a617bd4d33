"""Fails unless the service gets as far as a solved demo with nothing but its own dependencies."""

import socket
import subprocess
import sys
import tempfile
import time
import urllib.request

with socket.create_server(("127.0.0.1", 0)) as probe:
    port = probe.getsockname()[1]
opener, deadline = urllib.request.build_opener(urllib.request.ProxyHandler({})), time.monotonic() + 180
command = [sys.executable, "-m", "app", "serve", "--demo", "--port", str(port), "--data-dir"]
with tempfile.TemporaryDirectory() as folder, subprocess.Popen([*command, folder]) as service:
    try:
        while service.poll() is None and time.monotonic() < deadline:
            try:
                opener.open(f"http://127.0.0.1:{port}/readyz", timeout=30)
                sys.exit()
            except OSError:
                time.sleep(1)
        sys.exit("The service did not become ready.")
    finally:
        service.terminate()
