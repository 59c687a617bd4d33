"""A real Odoo on loopback, with its cron, mail and publisher calls off."""

import os
import subprocess
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import httpx

from tests.odoo.installation import CODE, HOME, PYTHON
from tests.servers import Postgres, eventually, free_port

MODULES = "web,rpc,sale_management,sale_mrp,sale_margin,mrp_account"
DUMP = HOME / "empty.sql"


class Odoo:
    """On a new database that holds the modules and nothing else. Installing them is slow, so that is done once."""

    def __init__(self, postgres, folder):
        self.database_url, self.folder, self.port = postgres.new_database(), Path(folder), free_port()
        self.database, self.url = urlsplit(self.database_url).path[1:], f"http://127.0.0.1:{self.port}"
        self.log, self.process = self.folder / "odoo.log", None
        settings = {
            "db_host": "127.0.0.1",
            "db_port": postgres.port,
            "db_user": "orderworth",
            "db_name": self.database,
            "http_interface": "127.0.0.1",
            "http_port": self.port,
            "max_cron_threads": 0,
            # Whatever it tries to send goes to its own port, which takes no mail.
            "smtp_server": "127.0.0.1",
            "smtp_port": self.port,
            "publisher_warranty_url": f"{self.url}/none",
            "data_dir": self.folder,
            "logfile": self.log,
        }
        self.configuration = self.folder / "odoo.conf"
        self.configuration.write_text(
            "[options]\n" + "".join(f"{name} = {value}\n" for name, value in settings.items())
        )
        if DUMP.exists():
            self._postgres("psql", "--quiet", "--set=ON_ERROR_STOP=1", f"--file={DUMP}")
        else:
            self._run("server", "-i", MODULES, "--skip-auto-install", "--stop-after-init", "--no-http")
            self._postgres("pg_dump", "--no-owner", f"--file={DUMP}.partial")
            Path(f"{DUMP}.partial").rename(DUMP)

    def _postgres(self, program, *arguments):
        command = [Path(Postgres.INITDB).resolve().with_name(program), *arguments, self.database_url]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)

    def _command(self, verb, *arguments):
        environment = os.environ | {"PYTHONPATH": str(CODE)}
        return {"args": [PYTHON, "-m", "odoo", verb, "-c", self.configuration, *arguments], "env": environment}

    def _run(self, *arguments, script=None):
        done = subprocess.run(
            **self._command(*arguments), input=script, capture_output=True, text=True, cwd=self.folder
        )
        assert done.returncode == 0, done.stderr + self.log.read_text()[-3000:]
        return done.stdout

    def shell(self, script):
        """Run Python with `env` as the superuser, commit, and return what it printed."""
        return self._run("shell", "--no-http", script=f"{script}\nenv.cr.commit()\n")

    def start(self):
        self.process = subprocess.Popen(**self._command("server"), cwd=self.folder, stderr=subprocess.DEVNULL)
        eventually(self._answers, 180)
        return self

    def _answers(self):
        assert self.process.poll() is None, self.log.read_text()[-3000:]
        with suppress(httpx.TransportError):
            return httpx.get(f"{self.url}/web/version", trust_env=False).is_success

    def stop(self):
        if self.process and self.process.poll() is None:
            self.process.kill()
            self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
