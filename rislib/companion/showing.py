"""Results as sentences and small tables, in a notebook or in a script exported from one."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

CHECKED = "text/vnd.rislib.checked"  # nbval compares this type of output, and no page shows it
_BEFORE_A_UNIT = r"(?<=≈) |(?<=\d) (?=dB|%|bit/s/Hz|λ|[MG]Hz|(?:ns|ms|mm|cm|m|s|rad|wavelengths)\b)"


def hidden(text: str) -> dict[str, str]:
    """An output that only nbval reads. Some pages, such as GitHub's, would show plain text."""
    return {"text/html": "<span hidden></span>", "text/plain": "", CHECKED: text}


def show_bundle(bundle: Mapping[str, Any], metadata: Mapping[str, Any] | None = None) -> None:
    """Display one output in several forms. A script prints the text, unless it is hidden."""
    ipython = sys.modules.get("IPython")
    if ipython and ipython.get_ipython():
        from IPython.display import display

        display(dict(bundle), metadata=dict(metadata or {}), raw=True)
    elif CHECKED not in bundle:
        print(bundle["text/plain"])


def with_units_bound(text: str) -> str:
    """With spaces that do not break between a number and its unit."""
    return re.sub(_BEFORE_A_UNIT, "\u00a0", text)


def say(*sentences: str) -> None:
    """Show sentences, in Markdown. nbval skips a number that follows ≈ and a space."""
    text = " ".join(sentences)
    show_bundle({"text/markdown": with_units_bound(text), "text/plain": text})


def as_text(text: object) -> str:
    """A user's text, such as a file's name, made safe to put into ``say`` or ``table``."""
    return re.sub(
        r"[^\w .,:=+-]|(?<![^\W_])_|_(?![^\W_])", lambda match: f"&#{ord(match[0])};", str(text)
    )


def table(
    header: Sequence[str], rows: Iterable[Iterable[Any]], form: str = "{:z.2f}", varies: str = ""
) -> None:
    """Show a table. ``form`` formats every cell that is not text already.

    A number gets a ≈ if the name of its row or its column has the pattern ``varies``.
    """
    lines = [list(header), ["---", *["--:"] * (len(header) - 1)]]
    for row in map(list, rows):
        texts = [cell if isinstance(cell, str) else form.format(cell) for cell in row]
        for k, column in enumerate(header[1:] if varies else (), 1):
            if not isinstance(row[k], str) and re.search(varies, f"{texts[0]} {column}"):
                texts[k] = f"≈ {texts[k]}"
        lines.append(texts)
    say("\n".join("| " + " | ".join(line) + " |" for line in lines))
