# Every target sets up .venv first. It needs only Python, and fetches uv if there is none.
PYTHON ?= python3
# Not the scripts in .venv/bin, which name their Python by its absolute path.
RUN := .venv/bin/python
NBVAL := $(RUN) -m pytest -n 2 --dist loadscope --nbval --nbval-current-env --nbval-sanitize-with tests/nbval.cfg notebooks
# In a container everyone is root.
AS_ROOT = $(if $(filter 0,$(shell id -u)),--allow-root)

.PHONY: figures test check lab book claims bench lint notebooks examples setup

figures: setup
	$(RUN) run_all.py

# Two test processes fill two cores, and each of the many Pythons that they start imports rislib.
test: export OPENBLAS_NUM_THREADS = 1
test: export PYTHONPATH = $(CURDIR)/tests/startup
test: setup
	$(RUN) -m compileall -q rislib
	$(RUN) -m pytest -n 2 --dist worksteal
	$(NBVAL)

# Only whether the notebooks reproduce their stored outputs.
check: setup
	$(NBVAL)

# Trusting the notebooks lets their explorers start before any cell is run.
lab: setup
	$(RUN) -m nbformat.sign notebooks/*.ipynb >/dev/null
	$(RUN) -m jupyterlab notebooks/01_introduction.ipynb --notebook-dir=. --config=scripts/jupyter_config.py $(AS_ROOT) $(LAB_FLAGS)

book: setup
	$(RUN) scripts/build_book.py

# The package carries a copy of the table, so that a run in any folder has the verdicts.
claims: setup
	$(RUN) -m rislib claims --out figures
	cp figures/claims_over_seeds.json rislib/companion/verdicts/

bench:
	$(PYTHON) scripts/set_up.py --group bench
	$(RUN) -m benchmarks $(ONLY)

lint: setup
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy
	$(RUN) -m mypy --platform win32 --cache-dir .mypy_cache/win32
	.venv/bin/lint-imports --no-cache --no-logo

notebooks: setup
	$(RUN) scripts/refresh_notebooks.py $(ONLY)

examples: setup
	set -e; for name in $(basename $(notdir $(wildcard examples/*.yaml))); do \
	    $(RUN) -m rislib sweep --config examples/$$name.yaml --out sweeps/$$name; \
	    cp sweeps/$$name/summary.png docs/images/$$name.png; \
	done

setup:
	$(PYTHON) scripts/set_up.py
