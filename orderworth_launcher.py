"""Starts the `orderworth` command and its workers with our own `app` and `solvers`, whatever PYTHONPATH holds."""

import sys
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path


class OwnPackages:
    """Looks for these two beside this file, and leaves the search for all others as it is."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(Path(__file__).parent)]) if name in ("app", "solvers") else None


def main() -> None:
    sys.meta_path.insert(0, OwnPackages)
    from app import cli

    cli.main(prog_name="orderworth")


if __name__ == "__main__":
    main()
