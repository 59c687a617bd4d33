import os
import subprocess
import sys
import tomllib

from app.runtime.workers import companions
from app.shared.settings import Settings
from tests.app.shops import ROOT


def test_the_command_and_its_workers_ignore_a_user_s_packages_of_the_same_names(tmp_path):
    for name in ("app", "solvers"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "__init__.py").write_text("raise SystemExit('the wrong package')")
    entry = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]["orderworth"]
    script = "from {0} import {1}; {1}()".format(*entry.split(":"))
    worker = companions(Settings(tmp_path, redis_url="redis://127.0.0.1"))[0]._command
    for command in ([sys.executable, "-c", script, "worker"], worker):
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        done = subprocess.run([*command, "--help"], cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.stdout.startswith("Usage: orderworth worker"), done.stderr
