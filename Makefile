# Every target sets up .venv first. It needs only Python, and fetches uv if there is none.
PYTHON ?= python3
# Not the scripts in .venv/bin, which name their Python by its absolute path.
RUN := .venv/bin/python
NBVAL := $(RUN) -m pytest -n 2 --dist loadscope --nbval --nbval-current-env --nbval-sanitize-with tests/nbval.cfg notebooks
# In a container everyone is root.
AS_ROOT = $(if $(filter 0,$(shell id -u)),--allow-root)

# pytest loads every plugin that it finds on PYTHONPATH, such as those of ROS.
quick check: export PYTHONPATH =

.PHONY: figures quick test check lab book claims bench lint notebooks examples setup

figures: setup
	$(RUN) run_all.py

# The paper's equations, the fast routines and the methods, with no browser and no notebook.
QUICK := paper geometry channels patterns golay algorithm_1 baselines sidepeak expansion region_design
quick: export OPENBLAS_NUM_THREADS = 1
quick: setup
	$(RUN) -m pytest -q -n 2 --dist worksteal $(QUICK:%=tests/test_%.py) rislib/methods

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
	$(RUN) scripts/write_findings.py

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

# $(1) is an example, and $(2) the figures whose cells record what it plots.
define example
	$(RUN) -m rislib sweep --config examples/$(1).yaml --figure $(2) --no-figures --out sweeps/$(1)
	cp sweeps/$(1)/summary.png docs/images/$(1).png
endef

examples: setup
	$(call example,ripple_against_rician_factor,5 6)
	$(call example,minimum_se_against_size,9 10)
	$(call example,algorithm_1_against_budget,5 6)

setup:
	$(PYTHON) scripts/set_up.py
