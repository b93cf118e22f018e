"""The findings in a few sentences. Each follows from a table's numbers, or is left out."""

from collections.abc import Iterable
from contextlib import suppress

from rislib.companion.verdicts.claims import OF_FIGURE
from rislib.companion.verdicts.stored import AS_PRINTED, VERDICTS
from rislib.companion.verdicts.wording import Table, condition_of, result_of_figure, rounded
from rislib.runner.verdicts.assumptions import BETTER_SOLVER, Assumptions

_LINE_16 = {"restore": "printed"}


def _entry(table: Table, name: str, assumptions: Assumptions | None = None) -> Table:
    """What a table lacks, or did not measure, raises ``KeyError``."""
    row = (table["claims"] | table["observations"])[name]
    if assumptions:
        row = {str(each["readings"]): each for each in row["each_reading"]}[str(assumptions)]
    if not row["count"]:
        raise KeyError(name)
    return row


def _db(table: Table, name: str, assumptions: Assumptions | None = None) -> str:
    return rounded(_entry(table, name, assumptions), "dB")


def _se(table: Table, name: str, assumptions: Assumptions | None = None) -> str:
    return f"{_entry(table, name, assumptions)['median']:z.1f} bit/s/Hz"


def _figures(numbers: Iterable[int]) -> str:
    *first, last = map(str, numbers)
    return f"Figs. {', '.join(first)} and {last}" if first else f"Fig. {last}"


def verdicts_on_figures(table: Table) -> list[str]:
    """A sentence for each group of figures that have one verdict under one condition."""
    groups: dict[tuple[int, str], list[int]] = {}
    results = {figure: result_of_figure(figure, table)[0] for figure in OF_FIGURE}
    for figure, result in results.items():
        key = list(VERDICTS).index(result["verdict"]), condition_of(result)
        groups.setdefault(key, []).append(figure)
    sentences = []
    for _, figures in sorted(groups.items()):
        result, close = results[figures[0]], [k for k in figures if results[k]["is_close"]]
        words = f"**{_figures(figures)}: {VERDICTS[result['verdict']].lower()}**"
        words += f", {condition_of(result)}" * bool(condition_of(result)) + "."
        if close:
            words += f" The verdict is close{f' for {_figures(close)}' * (close != figures)}."
        if 8 in figures and result["verdict"] == AS_PRINTED:
            words += " For Fig. 8, that is by our rule for coverage, which allows a few deep dips."
        sentences.append(words)
    return sentences


def _line_16(table: Table) -> str:
    ripple, se = "upa_ripple_db", "rician_proposed_min_se"
    printed, exact = _entry(table, ripple, _LINE_16), _entry(table, ripple)
    helps = printed["middle"] < exact["middle"]
    return (
        f"Rounding errors {'help' if helps else 'do not help'} Algorithm 1. With line 16 as "
        f"printed, it leaves {rounded(printed, 'dB')} of ripple on the 16 x 16 UPA "
        f"({printed['middle']:.0f} dB from the 5th to the 95th percentile of directions), and the "
        f"worst user gets {_se(table, se, _LINE_16)}. rislib's quicker default restores a phase "
        f"exactly, and gives {rounded(exact, 'dB')} ({exact['middle']:.0f} dB) and "
        f"{_se(table, se)}."
    )


def _gradient(table: Table) -> str:
    return (
        "From the same random phases, rislib's gradient method leaves "
        f"{_db(table, 'descent_random_start_ripple_db')} of ripple, against "
        f"{_db(table, 'upa_ripple_db', _LINE_16)} as printed. From the same Golay pair it leaves "
        f"{_db(table, 'descent_golay_start_ripple_db')}, against "
        f"{_db(table, 'upa_golay_start_ripple_db', _LINE_16)}."
    )


def _epsilon_pairs(table: Table) -> str:
    pairs = _entry(table, "ula_epsilon_pair_ripple_db")
    exact, printed = (entry["draws"] for entry in table["epsilon_met"]["ula"][:2])
    return (
        f"ULA pairs that satisfy the paper's condition (49) have {rounded(pairs, 'dB')} of ripple. "
        f"Algorithm 1 found one in {exact} of {table['seeds']} realizations, and in {printed} as "
        "printed; the paper warns that ε may not be reached. The gradient method found one in "
        f"{pairs['count'] - exact} more."
    )


def _benchmarks(table: Table) -> str:
    lead = "los_proposed_over_best_se"
    return (
        "The paper names no solver for its benchmarks, and the choice matters. On the LoS channel, "
        f"the Golay pair's lead in minimum SE is {_se(table, lead)} with ours, "
        f"{_se(table, lead, BETTER_SOLVER)} with the gradient method, and "
        f"{_se(table, lead, {'maxmin_element_gain': False})} if they ignore the element gain."
    )


def takeaways(table: Table) -> list[str]:
    """Our own findings."""
    paragraphs = []
    for write in (_line_16, _gradient, _epsilon_pairs, _benchmarks):
        with suppress(KeyError, ValueError):
            paragraphs.append(write(table))
    return paragraphs
