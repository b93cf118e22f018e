"""Make .venv in this checkout, or bring it up to date. Further arguments go to ``uv sync``.

It needs only Python, and fetches uv into .tools if there is none.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV, TOOLS = ROOT / ".venv", ROOT / ".tools"
STAMP = VENV / "checkout"  # the folder for which it was made
OLDEST, NEWEST = (3, 11), (3, 14)  # for these, uv.lock has a wheel of every package
LOCKED = ">={}.{},<{}.{}".format(*OLDEST, NEWEST[0], NEWEST[1] + 1)


def succeeds(*command: object) -> bool:
    utf_8 = os.environ | {"PYTHONUTF8": "1"}  # for the build, in a folder with any name
    return subprocess.run([str(word) for word in command], cwd=ROOT, env=utf_8).returncode == 0


def find_uv() -> str:
    places = os.pathsep.join([os.environ.get("PATH", ""), f"{TOOLS}/bin", f"{TOOLS}/Scripts"])
    install = ("-m", "pip", "install", "--quiet", "uv")
    if not shutil.which("uv", path=places):
        has_pip = succeeds(sys.executable, *install, "--target", TOOLS)
        if not has_pip and succeeds(sys.executable, "-m", "venv", TOOLS):
            succeeds(
                shutil.which("python", path=f"{TOOLS}/bin{os.pathsep}{TOOLS}/Scripts"), *install
            )
    return shutil.which("uv", path=places) or sys.exit(
        "uv could not be installed; install it by hand"
    )


def make_environment(uv: str) -> bool:
    """With this Python if the lock covers it, else with one that it covers, else with this one."""
    choices = [LOCKED, sys.executable]
    if OLDEST <= sys.version_info[:2] <= NEWEST:
        choices.reverse()
    return any(succeeds(uv, "venv", "--quiet", "--python", python, VENV) for python in choices)


def main() -> int:
    uv, is_new = find_uv(), not VENV.exists()
    sync = [uv, "sync", "--locked", "--inexact", *sys.argv[1:]]
    if is_new:
        is_ready = make_environment(uv) and succeeds(*sync)
    elif STAMP.exists() and STAMP.read_bytes() == os.fsencode(ROOT):
        is_ready = succeeds(*sync)
    else:  # copied or renamed, so its scripts still name the old folder
        own = shutil.which("python", path=f"{VENV}/bin{os.pathsep}{VENV}/Scripts")
        if own:
            succeeds(
                uv, "venv", "--quiet", "--allow-existing", "--python", os.path.realpath(own), VENV
            )
        is_ready = succeeds(*sync, "--reinstall")
    if is_ready:
        STAMP.write_bytes(os.fsencode(ROOT))
        return 0
    if is_new:
        shutil.rmtree(VENV, ignore_errors=True)
    print(
        "The set-up failed. If a package has no wheel for this Python, delete any .venv, "
        "install Python {}.{}, and run this again.".format(*NEWEST),
        file=sys.stderr,
    )
    return 1


if __name__ == "__main__":
    sys.exit(main())
