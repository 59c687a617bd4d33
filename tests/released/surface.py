"""Everything that a user can call by name, as lines of `thing: its parts`. It must suit the release as well as today.

To record the release, from the root of a checkout:

    here=$PWD release=$(mktemp -d)
    git archive b805f04 | tar -x -C "$release" && cp -r tests/released "$release/tests"
    cd "$release" && "$here/.venv/bin/python" -m tests.released.surface > "$here/tests/released/b805f04.txt"
"""

import dataclasses
import importlib
import inspect
import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from app import api, cli
from app.shared.settings import PREFIX, Settings

ROOT = Path(api.__file__).parents[1]


def routes(document):
    """A schema's name is no promise, so a field is found by the path that leads to it: `plan.allocation.period`."""
    schemas, found = document["components"]["schemas"], defaultdict(set)

    def walk(schema, path, within=()):
        if (name := schema.get("$ref", "").rpartition("/")[2]) and name not in within:
            walk(schemas[name], path, (*within, name))
        inner = [*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())]
        for each in (*inner, schema.get("items"), schema.get("additionalProperties")):
            if isinstance(each, dict):
                walk(each, path, within)
        for field, each in schema.get("properties", {}).items():
            found[path].add(field + "!" * (" takes" in path and field in schema.get("required", ())))
            walk(each, f"{path}.{field}", within)
        for word in schema.get("enum", [schema["const"]] if "const" in schema else []):
            found[path].add(f"={word}")

    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            found[route] |= {*operation["responses"], operation["operationId"]}
            for each in operation.get("parameters", ()):
                found[route].add(f"{each['in']}-{each['name']}" + "!" * each.get("required", False))
                walk(each["schema"], f"{route} ?{each['name']}")
            answers = [("gives", answer) for answer in operation["responses"].values()]
            for way, message in [("takes", operation.get("requestBody", {})), *answers]:
                for media_type, content in message.get("content", {}).items():
                    found[f"{route} {way}"].add(media_type)
                    walk(content.get("schema", {}), f"{route} {way}")
    return found


def commands(command=cli.main, name="orderworth"):
    found = {name: {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}}
    for word, each in getattr(command, "commands", {}).items():
        found |= commands(each, f"{name} {word}")
    return found


def settings():
    return {"settings": {PREFIX + field.name.upper() for field in dataclasses.fields(Settings)}}


def parts_of(thing):
    """Parameters with their positions, `!` marking the required, and a class's public attributes."""
    parts = set()
    if inspect.isclass(thing):
        own = (each for each in thing.__mro__ if each.__module__.split(".")[0] in ("app", "solvers"))
        names = (name for each in own for name in (*vars(each), *inspect.get_annotations(each)))
        parts = {f".{name}" for name in names if not name.startswith("_")}
    if inspect.isclass(thing) or inspect.isfunction(thing):
        with suppress(ValueError):
            for index, each in enumerate(inspect.signature(thing).parameters.values()):
                required = each.default is each.empty and each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
                parts.add(each.name + "!" * required)
                if each.kind is each.POSITIONAL_OR_KEYWORD:
                    parts.add(f"{index}={each.name}")
    return parts


def find(name):
    """`module#attribute.attribute`."""
    module, _, path = name.partition("#")
    thing = importlib.import_module(module)
    for attribute in path.split("."):
        thing = getattr(thing, attribute)
    return thing


def public_names():
    """What the packages export, what the manual imports, and all of `solvers.common`, `app.api` and `app.cli`."""
    names = set()
    for file in (*ROOT.glob("solvers/*/__init__.py"), *ROOT.glob("solvers/common/*.py"), "app/api.py", "app/cli.py"):
        dotted = ".".join((ROOT / file).relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        module = importlib.import_module(dotted)
        own = [name for name, each in vars(module).items() if getattr(each, "__module__", "") == dotted]
        constants = re.findall(r"^([A-Z]\w*)(?::.*)? = ", (ROOT / file).read_text(), re.MULTILINE)
        names |= {f"{dotted}#{name}" for name in (*getattr(module, "__all__", own), *constants) if name[0] != "_"}
    for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md")):
        for module, listed in re.findall(r"from ((?:solvers|app)\.[\w.]+) import ([\w, ]+)", page.read_text()):
            names |= {f"{module}#{name.strip()}" for name in listed.split(",")}
    for name in list(names):
        if inspect.isclass(thing := find(name)):
            methods = (part[1:] for part in parts_of(thing) if part[0] == ".")
            names |= {f"{name}.{each}" for each in methods if inspect.isfunction(getattr(thing, each, None))}
    return names


def lines(found):
    """Things with the same parts share a line, which keeps the record short."""
    alike = defaultdict(list)
    for thing, parts in sorted(found.items()):
        alike[" ".join(sorted(parts))].append(thing)
    return [f"{' | '.join(things)}: {parts}".rstrip() for parts, things in alike.items()]


def parsed(text):
    pairs = (line.split(":", 1) for line in text.splitlines())
    return {thing: set(parts.split()) for things, parts in pairs for thing in things.split(" | ")}


if __name__ == "__main__":
    python = {name: parts_of(find(name)) for name in public_names()}
    print("\n".join(lines(routes(api.describe().openapi()) | commands() | settings() | python)))
