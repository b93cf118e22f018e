"""Put findings.md into the README, with the numbers of the shipped table in its slots."""

from pathlib import Path

from rislib.companion.verdicts.stored import table_over_seeds
from rislib.companion.verdicts.wording import filled
from rislib.files.writing import write_atomically

README = Path(__file__).parents[1] / "README.md"
START, END = "## What we found\n\n", "\nThe [table of claims]"


def with_findings(readme: str) -> str:
    findings = filled(
        Path(__file__).with_name("findings.md").read_text("utf-8"), table_over_seeds()
    )
    return readme[: readme.index(START)] + START + findings + readme[readme.index(END) :]


if __name__ == "__main__":
    write_atomically(README, with_findings(README.read_text("utf-8")))
