"""Numbers and verdicts in words, for the report, the gallery and the notebooks alike."""

import math
import tomllib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rislib.companion.showing import say
from rislib.companion.verdicts.assumptions import (
    BETTER_SOLVER,
    CHOICES,
    in_words,
    key_of,
    one_at_a_time,
)
from rislib.companion.verdicts.claims import CLAIM_OF, OF_FIGURE
from rislib.companion.verdicts.stored import (
    REPRODUCED,
    UNDER_A_READING,
    UNDER_NONE,
    VERDICTS,
    table_over_seeds,
)

Table = Mapping[str, Any]
SENTENCES = tomllib.loads(Path(__file__).with_name("sentences.toml").read_text("utf-8"))


def amount(value: float, unit: str) -> str:
    if math.isnan(value):
        return "none"
    digits = 0 if unit == "wavelengths" else 1 if unit == "%" and value >= 10 else 2
    return f"{value:z.{digits}f} {unit}".strip()


def with_interval(entry: Table, unit: str) -> str:
    """A median, with its 95 % confidence interval in square brackets."""
    ends = ", ".join(amount(entry[end], unit).split()[0] for end in ("low", "high"))
    median = amount(entry["median"], unit)
    return f"{median} [{ends}]" if entry["low"] < entry["high"] else median


@dataclass
class _Slot:
    """In a sentence, {name} is a median, {name.count} another field, and {name[key]} a reading."""

    entry: Table

    def __format__(self, form: str) -> str:
        if not self.entry["count"]:
            raise KeyError("not measured")
        return format(self.entry["median"], form)

    def __getitem__(self, key: str) -> "_Slot":
        return _Slot(self.entry["readings"][key])

    def __getattr__(self, name: str) -> Any:
        return self.entry[name]


def filled(sentence: str, table: Table) -> str:
    """With the table's numbers in its slots. What the table lacks raises ``KeyError``."""
    rows = table["claims"] | table["observations"] | table["epsilon_met"]
    counts = {name: table[name] for name in ("seeds", "reading_seeds")}
    verdicts = Counter(result["verdict"] for result in table["results"])
    counts["results"], counts["reproduced"] = verdicts.total(), verdicts[REPRODUCED]
    counts["under_another_assumption"] = verdicts[UNDER_A_READING]
    counts["not_reproduced"] = verdicts[UNDER_NONE]
    return sentence.format_map({name: _Slot(row) for name, row in rows.items()} | counts)


def measured_sentences(sentences: Iterable[str], table: Table) -> list[str]:
    """Those whose numbers the table has."""
    found = []
    for sentence in sentences:
        with suppress(LookupError):
            found.append(filled(sentence, table))
    return found


def verdict_of(result: Table) -> str:
    """In bold, and followed by the assumption that it needs."""
    words = f"**{VERDICTS[result['verdict']]}**"
    if result["in_words"]:
        words += f", if {result['in_words']}"
    return f"{words} (close)" if result["is_close"] else words


def first_number(result: Table) -> int:
    return CLAIM_OF[result["claims"][0]].number


def changes(result: Table, key: str, table: Table) -> Iterator[tuple[bool, bool, str]]:
    """For each claim that an assumption moves: whether it held, whether it holds, and its values.

    A share is read as the result's verdict reads it.
    """
    crossing = {"counting": "crossing"}
    at_the_crossing = in_words(crossing) in result["in_words"] and key != key_of(crossing)
    for name in result["claims"]:
        claim, judged = CLAIM_OF[name], name.replace("share_over", "crossing")
        row = (table["claims"] | table["observations"])[judged if at_the_crossing else name]
        if (entry := row["readings"].get(key)) and entry["count"]:
            before, after = entry["baseline"], entry["median"]
            values = f"{amount(before, claim.unit).split()[0]} → {amount(after, claim.unit)}"
            yield claim.holds(before), claim.holds(after), f"claim {claim.number}: {values}"


def losses(result: Table, table: Table) -> list[str]:
    """The assumptions that the authors may have made, and that undo a verdict."""
    others = one_at_a_time(CHOICES) if result["verdict"] != UNDER_NONE else []
    return [
        in_words(other)
        for other in others
        if other != BETTER_SOLVER
        and any(held and not holds for held, holds, _ in changes(result, key_of(other), table))
    ]


def figure_verdict(figure: int, table: Table, page: str) -> str:
    """For each result that a figure shows: what the paper says, what we measure, the verdict."""
    lines = ["*Our verdict, which is for the paper's settings and not for this run:*", ""]
    for name in OF_FIGURE[figure]:
        result = next(each for each in table["results"] if name in each["claims"])
        own, number = SENTENCES[str(first_number(result))], CLAIM_OF[name].number
        verdict = f"{verdict_of(result)}; see [claim {number}]({page}#claim-{number})."
        said = measured_sentences([*own["summary"], verdict, *own.get("caveats", ())], table)
        if reversing := "; or if ".join(losses(result, table)):
            said.append(f"The verdict [is reversed]({page}#other-assumptions) if {reversing}.")
        lines.append("- " + " ".join(said))
    return "\n".join(lines)


def show_verdict(figure: int) -> None:
    """Our verdict on a figure of the paper. It is over many seeds, at the paper's settings."""
    say(figure_verdict(figure, table_over_seeds(), "../figures/claims.md"))
