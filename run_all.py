"""Regenerate every figure: ``rislib run``, with this checkout's figures/ as the default folder."""

import sys
from pathlib import Path

from rislib.cli import main

if __name__ == "__main__":
    sys.exit(main(["run", "--out", str(Path(__file__).parent / "figures"), *sys.argv[1:]]))
