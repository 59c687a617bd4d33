"""Odoo 19 Community from Debian's package, unpacked outside the tree with a Python environment of its own.

Only Debian unstable has it. It is downloaded through a private list of sources and never installed, since its
dependencies are unstable's. `python -m tests.odoo.installation` exits with GONE if the package can no longer be had.
"""

import os
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

PACKAGE, GONE = "odoo-19", 75
HOME = Path(os.environ.get("ODOO_TEST_HOME") or Path.home() / ".cache" / "orderworth" / "odoo-19")
CODE, PYTHON = HOME / "code", HOME / "venv" / "bin" / "python"
REQUIREMENTS = Path(__file__).with_name("requirements.txt")
_KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
_UNUSED = re.compile(r"/(i18n|static/tests)/|/addons/l10n_")
_NOT_THERE = re.compile(r"Unable to locate package|has no candidate|Can't select|\b404 +Not Found|NO_PUBKEY")


class Gone(Exception):
    pass


def install():
    """Each step is done once."""
    HOME.mkdir(parents=True, exist_ok=True)
    if not CODE.exists():
        _unpack(next(HOME.glob("*.deb"), None) or _download())
    installed = HOME / "venv" / REQUIREMENTS.name
    if not installed.exists() or installed.read_text() != REQUIREMENTS.read_text():
        subprocess.run([sys.executable, "-m", "venv", HOME / "venv"], check=True)
        pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        subprocess.run([*pip, "-r", REQUIREMENTS], check=True)
        shutil.copy(REQUIREMENTS, installed)


def _mirror():
    """The one from which this machine gets Debian."""
    files = [Path("/etc/apt/sources.list"), *sorted(Path("/etc/apt/sources.list.d").glob("*"))]
    lines = (line for file in files if file.is_file() for line in file.read_text().splitlines())
    found = (re.search(r"https?://\S+/debian/?(?=\s|$)", line) for line in lines if not line.startswith("#"))
    return next((each[0] for each in found if each), "http://deb.debian.org/debian")


def _download():
    state = HOME / "apt"
    for folder in ("lists/partial", "cache/archives/partial", "none"):
        (state / folder).mkdir(parents=True, exist_ok=True)
    (state / "sources.list").write_text(f"deb [signed-by={_KEYRING}] {_mirror()} sid main\n")
    (state / "status").touch()
    settings = {
        "Dir::Etc::SourceList": state / "sources.list",
        "Dir::Etc::SourceParts": state / "none",
        "Dir::State::Lists": state / "lists",
        "Dir::State::Status": state / "status",
        "Dir::Cache": state / "cache",
        "Acquire::Languages": "none",
        "Acquire::Retries": 3,
    }
    apt = ["apt-get", "-qq", *(f"-o{name}={value}" for name, value in settings.items())]
    for step in (["update", "--error-on=any"], ["download", PACKAGE]):
        done = subprocess.run([*apt, *step], cwd=HOME, env=os.environ | {"LC_ALL": "C"}, capture_output=True, text=True)
        if done.returncode:
            # A mirror that is down, or a full disk, is a failure like any other.
            failure = Gone if _NOT_THERE.search(done.stderr) else RuntimeError
            raise failure(f"apt-get {step[0]} failed: {done.stderr.strip()}")
    shutil.rmtree(state)
    return next(HOME.glob("*.deb"))


def _unpack(package):
    """Only the Python package, without translations and country modules: a fifth of the whole."""
    partial, root = HOME / "unpacking", None
    shutil.rmtree(partial, ignore_errors=True)
    with (
        subprocess.Popen(["dpkg-deb", "--fsys-tarfile", package], stdout=subprocess.PIPE) as unpacking,
        tarfile.open(fileobj=unpacking.stdout, mode="r|") as archive,
    ):
        for member in archive:
            found = re.match(r"(.*?/)(odoo/.*)", member.name) if "/usr/lib/" in member.name else None
            if found and member.isfile() and not _UNUSED.search(member.name) and found[1] == (root := root or found[1]):
                member.name = found[2]
                archive.extract(member, partial, filter="data")
    assert (partial / "odoo" / "__main__.py").exists(), f"{package.name} is not laid out as expected"
    partial.rename(CODE)


if __name__ == "__main__":
    try:
        install()
    except Gone as error:
        print(f"Debian's {PACKAGE} cannot be had. {error}", file=sys.stderr)
        sys.exit(GONE)
