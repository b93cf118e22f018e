#!/usr/bin/env bash
# Install rislib with no extras, away from the checkout, and regenerate every figure there.
# The numbers must match the reference run, on an imitated older CPU.
#   check_package.sh          from a wheel built here, with the locked versions
#   check_package.sh git      from this repository's git URL
#   check_package.sh lowest   from the wheel, with the lowest versions that pyproject.toml allows
# UV_PYTHON chooses the Python.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
uv=$(command -v uv || echo "$root/.tools/bin/uv")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$uv" venv --quiet --python "${UV_PYTHON:-$root/.venv/bin/python}" env
install=("$uv" pip install --quiet --compile-bytecode --python env/bin/python)
"$uv" build --quiet --out-dir dist "$root"
case "${1:-wheel}" in
    wheel)
        (cd "$root" && "$uv" export --quiet --frozen --no-dev --no-emit-project --no-hashes) >locked.txt
        "${install[@]}" --constraint locked.txt dist/*.whl ;;
    git) "${install[@]}" "git+file://$root" ;;
    lowest)
        "${install[@]}" --resolution lowest-direct -r "$root/pyproject.toml"
        "${install[@]}" --no-deps dist/*.whl ;;
    *) echo "usage: $0 [wheel|git|lowest]" >&2; exit 2 ;;
esac

env/bin/rislib notebooks reading
for notebook in "$root"/notebooks/*.ipynb; do cmp "$notebook" "reading/$(basename "$notebook")"; done
if [ "$(uname -m)" = x86_64 ]; then
    # NumPy's names for the newer instructions change between its versions.
    newer='import numpy; print(*numpy.show_config("dicts")["SIMD Extensions"].get("found", ()))'
    NPY_DISABLE_CPU_FEATURES=$(env/bin/python -c "$newer")
    export OPENBLAS_CORETYPE=Nehalem NUMBA_CPU_NAME=generic GLIBC_TUNABLES=glibc.cpu.hwcaps=-AVX2,-FMA
    export NPY_DISABLE_CPU_FEATURES
fi
env/bin/rislib run --check --out figures | tee said.txt
grep -q '^11 of 11 figures match' said.txt
grep -q '^The other results of 11 of 11 notebooks match' said.txt
for figure in "$root"/figures/{fig,extra}*; do
    test -s "figures/$(basename "$figure")" || { echo "missing: $(basename "$figure")" >&2; exit 1; }
done
echo "The installed package regenerates every figure."
