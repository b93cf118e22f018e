"""Print the public API of the rislib that Python finds. At a release:

python scripts/list_public_names.py > tests/data/public_api.json
"""

import importlib
import inspect
import json
from typing import Any


def arguments_of(thing: Any) -> list[str] | None:
    """Their names, with a star before those that need their name, and = after optional ones."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return None
    names = []
    for each in parameters:
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD) and each.name[0] != "_":
            star = "*" if each.kind is each.KEYWORD_ONLY else ""
            equals = "" if each.default is each.empty else "="
            names.append(star + each.name + equals)
    return names


def public_api() -> dict[str, list[str] | None]:
    """By ``module:name``, with a class's members as ``module:name.member``."""
    found = {}
    for path in ("rislib", "rislib.plots", "rislib.companion.helpers"):
        module = importlib.import_module(path)
        names = getattr(module, "__all__", vars(module))
        for name in (name for name in names if name[0] != "_"):
            thing = getattr(module, name)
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
