"""The user's own modules, which a point's result depends on as it does on the notebook."""

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

from rislib.runner.notebooks import Notebook, code_of


def first_changed(modules: Mapping[str, str], beside: Path) -> str | None:
    """A module that no longer has its hash. Names are absolute, or relative to ``beside``."""
    for name, digest in modules.items():
        try:
            if hashlib.sha256((beside / name).read_bytes()).hexdigest() != digest:
                return name
        except OSError:
            if not Path(name).is_absolute():  # the others may be a Dask worker's
                return name
    return None


def modules_to_send(notebook: Notebook) -> dict[str, bytes]:
    """The sources beside a notebook that its imports name, and those that theirs name."""
    beside, sources = notebook.path.parent, dict[str, bytes]()
    unread, seen = [code_of(notebook.text)], {"rislib"}
    while unread:
        lines = re.findall(r"^.*(?:import|%run).*$", unread.pop(), re.MULTILINE)
        for word in set(re.findall(r"\w{1,200}", " ".join(lines))) - seen:
            seen.add(word)
            for path in [
                *beside.glob(f"{word}.py"),
                *beside.glob(f"{word}.ipy"),
                *beside.glob(f"{word}/**/*.py"),
            ]:
                content = sources[path.relative_to(beside).as_posix()] = path.read_bytes()
                unread.append(content.decode(errors="replace"))
    return sources
