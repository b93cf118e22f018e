# Runs the README's commands on three systems. This workflow has not been run yet.
name: README

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  with-make:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.x"
      - run: make figures
      - run: make check
      - run: make test
      - run: make book

  without-make:
    runs-on: windows-latest
    timeout-minutes: 60
    defaults:
      run:
        shell: cmd
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.x"
      - run: python scripts\set_up.py
      - run: .venv\Scripts\python run_all.py
      - run: .venv\Scripts\python -m pytest -n 2
      - run: .venv\Scripts\python -m pytest --nbval --nbval-current-env --nbval-sanitize-with tests/nbval.cfg notebooks
      - run: .venv\Scripts\python scripts\build_book.py
