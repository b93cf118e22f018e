"""Make .venv in this checkout, or bring it up to date. Further arguments go to ``uv export``.

It needs only Python, and fetches uv into .tools if there is none. It must start on any Python 3.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV, TOOLS = ROOT / ".venv", ROOT / ".tools"
STAMP = VENV / "checkout"  # the folder for which it was made
INSTALLED = VENV / "installed"  # what was last asked for
OLDEST, NEWEST = (3, 11), (3, 14)  # for these, uv.lock has a wheel of every package
LOCKED = ">={}.{},<{}.{}".format(*OLDEST, NEWEST[0], NEWEST[1] + 1)


def output_of(*command: object) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(
        words, cwd=ROOT, input=b"", stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    return done.stdout.decode(errors="replace")


def succeeds(*command: object, index: str = "") -> bool:
    """An index goes through the environment, and its password is taken out of what is printed."""
    settings = dict(os.environ, PYTHONUTF8="1")  # for the build, in a folder with any name
    settings.update({"UV_DEFAULT_INDEX": index} if index else {})
    words, said = [str(word) for word in command], subprocess.PIPE if "@" in index else None
    done = subprocess.run(words, cwd=ROOT, env=settings, stdout=subprocess.DEVNULL, stderr=said)
    sys.stderr.write(re.sub(r"://\S*@", "://****@", (done.stderr or b"").decode(errors="replace")))
    return done.returncode == 0


def pips_index(uv: str, python: str) -> str:
    """The mirror that is configured for pip, unless uv has one of its own."""
    own = output_of(
        uv, "pip", "compile", "-", "--emit-index-url", "--no-header", "--python", python
    )
    if re.search(r"--index-url (?!https://pypi.org/simple)", own):
        return ""
    found = [os.environ.get("PIP_INDEX_URL", "")]
    for each in filter(None, [sys.executable, python_in(TOOLS), python]):  # one may lack pip
        listed = output_of(each, "-m", "pip", "config", "list")
        for section in "install", "global":
            found += re.findall(rf"(?m)^{section}\.index-url='(.*)'", listed)
    return next(filter(None, found), "")


def python_in(folder: Path) -> "str | None":
    return shutil.which("python", path=f"{folder}/bin{os.pathsep}{folder}/Scripts")


def find_uv() -> "str | None":
    places = os.pathsep.join([os.environ.get("PATH", ""), f"{TOOLS}/bin", f"{TOOLS}/Scripts"])
    install = ("-m", "pip", "install", "--quiet", "uv")
    if not shutil.which("uv", path=places):
        has_pip = succeeds(sys.executable, *install, "--target", TOOLS)
        if not has_pip and succeeds(sys.executable, "-m", "venv", TOOLS):
            succeeds(python_in(TOOLS), *install)
    return shutil.which("uv", path=places)


def make_environment(uv: str) -> bool:
    """With this Python if the lock covers it, else with one that it covers, else with a newer."""
    own = [sys.executable] if sys.version_info[:2] >= OLDEST else []
    choices = [*own, LOCKED] if sys.version_info[:2] <= NEWEST else [LOCKED, *own]
    return any(succeeds(uv, "venv", "--quiet", "--python", python, VENV) for python in choices)


def cause_of_failure(is_new: bool) -> str:
    """Does the set-up. Returns what went wrong, or nothing."""
    uv = find_uv()
    if not uv:
        return "pip could not install uv, for the reason above. Install uv by hand"
    if is_new and not make_environment(uv):
        cause = f"{uv} could not make .venv"
        if sys.version_info[:2] < OLDEST:
            too_old = ". rislib needs Python {}.{} or later, and this is {}.{}"
            cause += too_old.format(*OLDEST, *sys.version_info[:2])
        return cause
    python = python_in(VENV)
    if not python:
        return ".venv has no Python. Delete .venv"
    # A copied or renamed environment's scripts still name the old folder.
    is_moved = not is_new and not (STAMP.exists() and STAMP.read_bytes() == os.fsencode(ROOT))
    if is_moved:
        base = os.path.realpath(python)
        succeeds(uv, "venv", "--quiet", "--allow-existing", "--python", base, VENV)
    # Not `uv sync`: the lock names its index, and the user may have to take a mirror.
    versions = VENV / "locked.txt"
    if not succeeds(uv, "export", "--quiet", "--frozen", "--output-file", versions, *sys.argv[1:]):
        return "uv could not read uv.lock, for the reason above"
    # Installing again would undo a version that the reader has chosen with pip.
    wanted = versions.read_bytes() + (ROOT / "pyproject.toml").read_bytes()
    if not is_moved and INSTALLED.exists() and INSTALLED.read_bytes() == wanted:
        return ""
    install = [uv, "pip", "install", "--python", python, "--no-deps", "--requirement", versions]
    if is_moved:
        install.append("--reinstall")
    if not succeeds(*install, index=pips_index(uv, python)):
        cause = "uv could not install the locked packages, for the reason above"
        if sys.version_info[:2] > NEWEST:
            too_new = (
                ". This Python is newer than {}.{}, the last for which all of them have a wheel"
            )
            cause += too_new.format(*NEWEST)
        return cause
    STAMP.write_bytes(os.fsencode(ROOT))
    INSTALLED.write_bytes(wanted)
    return ""


def main() -> int:
    is_new = not VENV.exists()
    cause = cause_of_failure(is_new)
    if cause:
        if is_new:
            shutil.rmtree(VENV, ignore_errors=True)
        print(f"The set-up failed: {cause}.", file=sys.stderr)
    return int(bool(cause))


if __name__ == "__main__":
    sys.exit(main())
