"""The table of a comparison, as numbers and in words."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from rislib.checks import unknown_name
from rislib.experiment.results import Results

COLUMNS = {
    "minimum_se": "Minimum SE",
    "5th_percentile_se": "5th percentile",
    "median_se": "Median SE",
    "ripple_db": "Ripple (dB)",
    "seconds": "Time (s)",
}
_NULL_DB = 100  # a deeper dip is an exact null, and its depth only rounding
_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
}
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
    "sigma tau upsilon varphi chi psi omega"
)
_LATEX |= {chr(ord("α") + k): f"$\\{name}$" for k, name in enumerate(_GREEK.split()) if name != "o"}


def statistics(results: Results, against: str | None) -> list[dict[str, Any]]:
    """A row for each method: medians and percentiles over the seeds, and wins over one method."""
    se = results.se
    against = next(iter(se)) if against is None else against
    if against not in se:
        raise unknown_name("label", against, se)
    rows = []
    for label, trials in results.trials.items():
        by_seed = [
            *np.percentile(se[label], [0, 5, 50], axis=1),
            [t.ripple_db for t in trials],
            [t.seconds for t in trials],
        ]
        row: dict[str, Any] = {"method": label}
        for name, values in zip(COLUMNS, by_seed, strict=True):
            row |= zip(
                (name, f"{name}_p10", f"{name}_p90"),
                np.percentile(values, [50, 10, 90]).tolist(),
                strict=True,
            )
        # A lead of rounding noise is a tie.
        row["wins"] = int(np.sum(se[label].min(axis=1) > se[against].min(axis=1) + 1e-9))
        row["users_better_percent"] = 100 * float(np.mean(se[label] > se[against] + 1e-9))
        model = "coupled dipoles" if label in results.on_dipoles else "paper"
        rows.append(row | {"against": against, "seeds": len(trials), "model": model})
    return rows


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def cells(rows: Sequence[dict[str, Any]]) -> list[list[str]]:
    """The header and the rows, as plain text."""

    def spread(row: dict[str, Any], name: str) -> str:
        if np.isnan(row[name]):
            return "not known"
        if name == "ripple_db" and row[name] > _NULL_DB:
            return "a null"
        form = "z.1f" if name == "ripple_db" else "z.2f"
        ends = f" ({row[name + '_p10']:{form}} to {row[name + '_p90']:{form}})"
        return f"{row[name]:{form}}" + ends * (row["seeds"] > 1)

    lines = [["Method", *COLUMNS.values(), "Wins", "Users ahead"]]
    for row in rows:
        paired = [f"{row['wins']} of {row['seeds']}", f"{row['users_better_percent']:.0f} %"]
        label = _one_line(row["method"]) + " (on coupled dipoles)" * (row["model"] != "paper")
        lines.append(
            [
                label,
                *(spread(row, name) for name in COLUMNS),
                *(["", ""] if row["method"] == row["against"] else paired),
            ]
        )
    return lines


def caption(rows: Sequence[dict[str, Any]]) -> str:
    seeds = rows[0]["seeds"]
    over = f"Medians of {seeds} seeds (10th to 90th percentile)" if seeds > 1 else "One seed"
    return (
        f"{over}, in the paper's model. SE is in bit/s/Hz, and the ripple is the array factor's "
        f"over the users' sector. "
        f"A win is a seed with a higher minimum SE than under {_one_line(rows[0]['against'])}; "
        "users ahead have a higher SE than there."
    )


def text_table(rows: Sequence[dict[str, Any]]) -> str:
    lines = cells(rows)
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    padded = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
    return "\n".join([*padded, "", textwrap.fill(caption(rows), 100)]) + "\n"


def latex_table(rows: Sequence[dict[str, Any]]) -> str:
    escapes = str.maketrans(_LATEX)
    header, *body = (
        " & ".join(cell.translate(escapes) for cell in line) + r" \\" for line in cells(rows)
    )
    lines = [
        f"% {caption(rows).translate(escapes)}",
        r"\begin{tabular}{lrrrrrrr}",
        r"\hline",
        header,
        r"\hline",
    ]
    return "\n".join([*lines, *body, r"\hline", r"\end{tabular}"]) + "\n"
