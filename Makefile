# Every target sets up .venv first. It needs only Python, and fetches uv if there is none.
PYTHON ?= python3
UV := $(or $(shell command -v uv),.tools/bin/uv)
BIN := .venv/bin
NBVAL := $(BIN)/pytest -n 2 --dist loadscope --nbval --nbval-current-env --nbval-sanitize-with tests/nbval.cfg notebooks
# In a container everyone is root.
AS_ROOT = $(if $(filter 0,$(shell id -u)),--allow-root)

.PHONY: figures test check lab book claims bench lint notebooks examples setup

figures: setup
	$(BIN)/python run_all.py

# Two test processes fill two cores, and each of the many Pythons that they start imports rislib.
test: export OPENBLAS_NUM_THREADS = 1
test: export PYTHONPATH = $(CURDIR)/tests/startup
test: setup
	$(BIN)/python -m compileall -q rislib
	$(BIN)/pytest -n 2 --dist worksteal
	$(NBVAL)

# Only whether the notebooks reproduce their stored outputs.
check: setup
	$(NBVAL)

# Trusting the notebooks lets their explorers start before any cell is run.
lab: setup
	$(BIN)/jupyter trust notebooks/*.ipynb >/dev/null
	$(BIN)/jupyter lab notebooks/01_introduction.ipynb --notebook-dir=. $(AS_ROOT) $(LAB_FLAGS)

book: setup
	$(BIN)/python scripts/build_book.py

# The package carries a copy of the table, so that a run in any folder has the verdicts.
claims: setup
	$(BIN)/rislib claims --out figures
	cp figures/claims_over_seeds.json rislib/companion/verdicts/

bench: $(UV)
	$(UV) sync --locked --inexact --group bench
	$(BIN)/python -m benchmarks $(ONLY)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

notebooks: setup
	$(BIN)/python scripts/refresh_notebooks.py $(ONLY)

examples: setup
	set -e; for name in $(basename $(notdir $(wildcard examples/*.yaml))); do \
	    $(BIN)/rislib sweep --config examples/$$name.yaml --out sweeps/$$name; \
	    cp sweeps/$$name/summary.png docs/images/$$name.png; \
	done

setup: $(UV)
	$(UV) sync --locked --inexact

.tools/bin/uv:
	$(PYTHON) -m pip install --quiet --target .tools uv \
	    || { $(PYTHON) -m venv .tools && .tools/bin/python -m pip install --quiet uv; }
