"""The ready requests in `examples/`, which a wheel carries inside the package."""

import json
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parent.parent
FOLDER = _PACKAGE / "_examples" if (_PACKAGE / "_examples").is_dir() else _PACKAGE.parent / "examples"


def example(name: str) -> Any:
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))
