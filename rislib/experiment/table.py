"""The table of a comparison, as numbers, as text and as LaTeX."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rislib.checks import require_choice, unknown_name
from rislib.experiment.metrics import (
    METRICS,
    by_seed,
    checked_columns,
    confidence_interval,
    reference_label,
)
from rislib.experiment.results import Results

# The endings of its two columns in CSV, its short name, and its full name.
INTERVALS = {
    "spread": (("_p10", "_p90"), "10th-90th pct.", "10th to 90th percentile"),
    "confidence": (("_ci95_low", "_ci95_high"), "95 % CI", "95 % bootstrap confidence interval"),
}
_COLUMN_PT, _PAGE_PT = 252, 516  # of IEEEtran
_LETTER_PT, _GAP_PT = 4, 3  # a digit of 8 pt Times, which is wider than the average letter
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


_ESCAPES = str.maketrans(_LATEX)


class Table:
    """A row for each method. A metric is its median over the seeds, with an interval."""

    def __init__(
        self,
        results: Results,
        against: str | None = None,
        columns: Sequence[str] | None = None,
        interval: str = "spread",
    ) -> None:
        self.results, self.against = results, reference_label(results, against)
        self.interval = require_choice("interval", interval, INTERVALS)
        self.columns = checked_columns(columns)
        self.seeds = len(results.seeds)
        self.rows = [self._row(label) for label in results.trials]

    def _row(self, label: str) -> dict[str, Any]:
        row: dict[str, Any] = {"method": label}
        for name in self.columns:
            values = by_seed(self.results, name, label, self.against)
            row[name] = (
                int(np.count_nonzero(values))
                if name == "wins"
                else float(METRICS[name].summary(values))
            )
            if not METRICS[name].is_paired:
                is_spread = self.interval == "spread"
                ends = (
                    np.percentile(values, [10, 90])
                    if is_spread
                    else confidence_interval(values, name)
                )
                row |= {
                    name + end: float(v)
                    for end, v in zip(INTERVALS[self.interval][0], ends, strict=True)
                }
        model = "coupled dipoles" if label in self.results.on_dipoles else "paper"
        row |= {"against": self.against, "seeds": self.seeds, "model": model}
        if self.results.scenario.bits:
            row |= {"bits": self.results.scenario.bits, "rounded": label in self.results.rounded}
        return row

    def _cell(self, row: Mapping[str, Any], name: str, brackets: str) -> str:
        value = row[name]
        if METRICS[name].is_paired:
            text = f"{value} of {self.seeds}" if name == "wins" else f"{value:.0f} %"
            return "" if row["method"] == self.against else text
        if np.isnan(value):
            return "not known"
        if name == "ripple_db" and value > _NULL_DB:
            return "a null"
        ends = (row[name + end] for end in INTERVALS[self.interval][0])
        middle, low, high = (f"{v:z.{1 if name == 'ripple_db' else 2}f}" for v in (value, *ends))
        return middle + brackets.format(low, high) * (self.seeds > 1)

    def cells(self, brackets: str = " ({} to {})") -> list[list[str]]:
        """The header and the rows, as plain text."""
        units = {"ripple_db": " (dB)", "seconds": " (s)", "users_better_percent": " (mean)"}
        header = ["Method", *(METRICS[name].words + units.get(name, "") for name in self.columns)]
        return [header] + [
            [
                self.results.full_label(row["method"]),
                *(self._cell(row, name, brackets) for name in self.columns),
            ]
            for row in self.rows
        ]

    def caption(self) -> str:
        scenario, against = self.results.scenario, self.results.full_label(self.against)
        over = f"Medians of {self.seeds} seeds ({INTERVALS[self.interval][2]})"
        notes = {
            "ripple_db": "The ripple is the array factor's over the users' sector.",
            "wins": f"A win is a seed with a higher minimum SE than under {against}.",
            "users_better_percent": "Users ahead is the share with a higher SE than under "
            f"{against}, as a mean over the seeds.",
        }
        sentences = [
            f"{over if self.seeds > 1 else 'One seed'}, in the paper's model. SE is in bit/s/Hz."
        ]
        sentences += [notes[name] for name in self.columns if name in notes]
        if scenario.bits:
            sentences.append(f"The phases are {scenario.bits}-bit; rounded designs are marked.")
        if scenario.csi == "los":
            sentences.append("The methods know only the LoS component of the channel.")
        if scenario.csi_error_db is not None:
            sentences.append(f"The channel estimate has an NMSE of {scenario.csi_error_db:g} dB.")
        return " ".join(sentences)

    def text(self) -> str:
        lines = self.cells()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        padded = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
        return "\n".join([*padded, "", textwrap.fill(self.caption(), 100)]) + "\n"

    def _latex_header(self) -> list[list[str]]:
        """Names, units, and what the brackets hold."""
        short = f"[{INTERVALS[self.interval][1]}]" * (self.seeds > 1)
        paired = {"wins": ("Wins", "", ""), "users_better_percent": ("Users", "ahead", "(mean)")}
        columns = [
            paired.get(n, (METRICS[n].words, f"({METRICS[n].unit})", short)) for n in self.columns
        ]
        lines = [list(line) for line in zip(("Method", "", ""), *columns, strict=True)]
        return [line for line in lines if any(line)]

    def latex(self, latex_labels: bool | Mapping[str, str]) -> str:
        """Up to two metrics fit one IEEEtran column, and more fit two. A long label wraps."""
        own = (
            latex_labels
            if isinstance(latex_labels, Mapping)
            else {k: k for k in self.results.trials if latex_labels}
        )
        for label in own.keys() - self.results.trials.keys():
            raise unknown_name("label", label, self.results.trials)
        header = self._latex_header()
        lines = header + self.cells(" [{}, {}]")[1:]
        label_pt, *others = (
            _LETTER_PT * max(map(len, column)) + 2 * _GAP_PT for column in zip(*lines, strict=True)
        )
        room = (_COLUMN_PT if len(others) <= 2 else _PAGE_PT) - sum(others)
        wraps = label_pt > room
        escaped = [[cell.translate(_ESCAPES) for cell in line] for line in lines]
        for line, label in zip(escaped[len(header) :], self.results.trials, strict=True):
            if label in own:
                line[0] = own[label] + self.results.full_label(label)[len(label) :]
            line[0] = r"\raggedright " * wraps + line[0]
        rows = [" & ".join(line) + r" \\" for line in escaped]
        first = f"p{{{max(room - 2 * _GAP_PT, 40)}pt}}" if wraps else "l"
        return "\n".join(
            [
                f"% {self.caption().translate(_ESCAPES)}",
                rf"{{\footnotesize\setlength{{\tabcolsep}}{{{_GAP_PT}pt}}%",
                rf"\begin{{tabular}}{{{first}{'r' * len(others)}}}",
                r"\hline",
                *rows[: len(header)],
                r"\hline",
                *rows[len(header) :],
                r"\hline",
                "\\end{tabular}}\n",
            ]
        )
