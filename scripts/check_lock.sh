#!/usr/bin/env bash
# Check by uv's dry run that uv.lock gives wheels on Windows and both kinds of Mac, for each Python.
set -euo pipefail
cd "$(dirname "$0")/.."
uv=$(command -v uv || echo .tools/bin/uv)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$uv" export --quiet --locked --all-extras --no-emit-project --no-hashes >"$work/locked.txt"
for python in 3.11 3.12 3.13 3.14; do
    for platform in x86_64-pc-windows-msvc x86_64-apple-darwin aarch64-apple-darwin; do
        [ "$python $platform" != "3.14 x86_64-apple-darwin" ] || continue  # Numba has no wheel
        "$uv" pip install --quiet --dry-run --only-binary :all: --no-deps --target "$work/empty" \
            --python-version "$python" --python-platform "$platform" -r "$work/locked.txt"
        echo "Python $python on $platform gets wheels."
    done
done
