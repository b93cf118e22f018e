"""Print the public API of the rislib that Python finds. At a release:

python scripts/list_public_names.py > tests/data/public_api/VERSION.json
"""

import importlib
import inspect
import json
import re
from pathlib import Path
from typing import Any

import rislib


def arguments_of(thing: Any) -> list[str] | None:
    """Their names, with a star before those that cannot be given by position."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None
    return [
        "*" * (each.kind is each.KEYWORD_ONLY) + each.name + "=" * (each.default is not each.empty)
        for each in parameters
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD) and each.name[0] != "_"
    ]


def public_api() -> dict[str, list[str] | None]:
    """By ``module:name``, with a class's members as ``module:name.member``."""
    page = (Path(rislib.__file__).parents[1] / "docs" / "api.md").read_text("utf-8")
    listed = re.findall(r"^\| `(rislib\.[\w.]+)` \| (.*?) \|", page, re.MULTILINE)
    modules = [(path, re.findall(r"`(\w+)`", names)) for path, names in listed]
    for path in ("rislib", "rislib.plots"):
        modules.append((path, importlib.import_module(path).__all__))
    if (Path(rislib.__file__).with_name("companion") / "helpers.py").exists():
        path = "rislib.companion.helpers"
        modules.append((path, list(vars(importlib.import_module(path)))))
    found = {}
    for path, names in modules:
        for name in (name for name in names if name[0] != "_"):
            thing = getattr(importlib.import_module(path), name)
            found[f"{path}:{name}"] = arguments_of(thing)
            for member in dir(thing) if inspect.isclass(thing) else ():
                if (
                    member[0] != "_"
                    and not hasattr(Exception, member)
                    and not hasattr(tuple, member)
                ):
                    found[f"{path}:{name}.{member}"] = arguments_of(getattr(thing, member))
    return found


if __name__ == "__main__":
    entries = sorted(public_api().items())
    print("{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in entries) + "\n}")
