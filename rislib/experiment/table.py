"""The table of a comparison, as numbers, as text and as LaTeX."""

import html
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from rislib.checks import require_choice, unknown_name
from rislib.experiment.intervals import FEWEST_SEEDS, median_interval, spread_of
from rislib.experiment.latex import as_latex
from rislib.experiment.metrics import (
    METRICS,
    by_seed,
    checked_columns,
    reference_label,
)
from rislib.experiment.results import Results
from rislib.units import to_db

# The endings of its two columns in CSV, its function, its short name, and its full name.
INTERVALS = {
    "spread": (("_p10", "_p90"), spread_of, "10th-90th pct.", "10th to 90th percentile"),
    "confidence": (
        ("_ci95_low", "_ci95_high"),
        median_interval,
        "95 % CI",
        "95 % confidence interval",
    ),
}
_COLUMN_PT, _PAGE_PT = 252, 516  # of IEEEtran
_LETTER_PT, _GAP_PT = 4, 3  # a digit of 8 pt Times, which is wider than the average letter


class ShownTable(str):
    """A table as text, which Jupyter draws as a table."""

    drawn = ""

    def _repr_html_(self) -> str:
        return self.drawn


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
        self.has_intervals = self.seeds >= (2 if interval == "spread" else FEWEST_SEEDS)
        self.rows = [self._row(label) for label in results.trials]

    def _row(self, label: str) -> dict[str, Any]:
        row: dict[str, Any] = {"method": label}
        for name in self.columns:
            values = by_seed(self.results, name, label, self.against)
            if METRICS[name].is_paired:
                row[name] = (
                    int(np.count_nonzero(values)) if name == "wins" else float(values.mean())
                )
            else:
                endings, band, *_ = INTERVALS[self.interval]
                low, row[name], high = band(values)
                row |= {
                    name + ending: end for ending, end in zip(endings, (low, high), strict=True)
                }
        model = "coupled dipoles" if label in self.results.on_dipoles else "paper"
        row |= {"against": self.against, "seeds": self.seeds, "model": model}
        if self.results.scenario.bits:
            row |= {"bits": self.results.scenario.bits, "rounded": label in self.results.rounded}
        if self.results.exact_restore:
            row["exact_restore"] = label in self.results.exact_restore
        return row

    def _cell(self, row: Mapping[str, Any], name: str, brackets: str) -> str:
        value = row[name]
        if METRICS[name].is_paired:
            text = f"{value} of {self.seeds}" if name == "wins" else f"{value:.0f} %"
            return "" if row["method"] == self.against else text
        if np.isnan(value):
            return "not known"
        digits = 1 if name == "ripple_db" else 2
        middle, low, high = (
            "a null" if np.isinf(v) else f"{v:z.{digits}f}"
            for v in (value, *(row[name + ending] for ending in INTERVALS[self.interval][0]))
        )
        if self.has_intervals and low != "a null":
            return middle + brackets.format(low, high)
        return middle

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
        interval = INTERVALS[self.interval][3]
        if not self.has_intervals:
            interval = f"too few for a {interval}"
        over = f"Medians of {self.seeds} seeds ({interval})"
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
        if self.results.exact_restore:
            sentences.append(
                "The exact restore departs from line 16 of the paper's Algorithm 1, and is weaker."
            )
        if scenario.bits:
            sentences.append(f"The phases are {scenario.bits}-bit; rounded designs are marked.")
        if scenario.csi == "los":
            sentences.append("The methods know only the LoS component of the channel.")
        if scenario.csi == "los" and scenario.csi_error_db is not None:
            sentences.append(
                f"A white error of {scenario.csi_error_db:g} dB, relative to the true channel, is "
                f"added to it. In all, that estimate has an NMSE of {self._nmse_db():z.1f} dB."
            )
        elif scenario.csi_error_db is not None:
            sentences.append(f"The channel estimate has an NMSE of {scenario.csi_error_db:g} dB.")
        return " ".join(sentences)

    def _nmse_db(self) -> float:
        scenario, ratios = self.results.scenario, []
        for seed in self.results.seeds:
            h = scenario.draw_channel(seed)
            ratios.append(np.linalg.norm(scenario.estimate_channel(seed) - h) / np.linalg.norm(h))
        return float(to_db(np.mean(np.square(ratios))))

    def _html(self) -> str:
        lines = (
            "".join(f'<{tag} style="white-space: nowrap">{html.escape(c)}</{tag}>' for c in line)
            for line, tag in zip(self.cells(), ["th"] + ["td"] * len(self.rows), strict=True)
        )
        rows = "".join(f"<tr>{line}</tr>" for line in lines)
        body = f"<table>{rows}</table><p>{html.escape(self.caption())}</p>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'  # $ is no formula

    def text(self) -> ShownTable:
        lines = self.cells()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        padded = ("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
        text = ShownTable("\n".join([*padded, "", textwrap.fill(self.caption(), 100)]) + "\n")
        text.drawn = self._html()
        return text

    def _latex_header(self) -> list[list[str]]:
        """Names, units, and what the brackets hold."""
        short = f"[{INTERVALS[self.interval][2]}]" if self.has_intervals else ""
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
        escaped = [[first, *map(as_latex, rest)] for first, *rest in lines]
        for line, label in zip(escaped[len(header) :], self.results.trials, strict=True):
            if label in own:
                text = as_latex(own[label], is_latex=True) + line[0][len(label) :]
            else:
                text = as_latex(line[0])
            line[0] = rf"\raggedright {text}" if wraps else text
        rows = [" & ".join(line) + r" \\" for line in escaped]
        first = f"p{{{max(room - 2 * _GAP_PT, 40)}pt}}" if wraps else "l"
        return "\n".join(
            [
                f"% {as_latex(self.caption(), refuses=False)}",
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
