# Each target sets up what it needs in .venv. Choose the interpreter with, for example, PYTHON=python3.12.

RECENT := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11 python; do \
	$$python -c '$(RECENT)' 2>/dev/null && echo $$python && break; done)
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: help demo test lint install

help:
	@echo "make demo      find a front on a real city and open the dashboard (ARGS=--no-serve only prints it)"
	@echo "make test      run the tests (ARGS goes to pytest)"
	@echo "make lint      check style, formatting, types and layers"
	@echo "make install   set up $(VENV) with every extra and the development tools"

demo: $(VENV)/.core
	$(BIN)/paretorisk demo $(ARGS)

# Without a browser, the tests that need one are skipped, and the summary says so.
test: $(VENV)/.all
	$(BIN)/python -m pytest -n 2 $(ARGS)

lint: $(VENV)/.all
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	.ci/joined "$(abspath $(BIN))/mypy" --cache-dir "$(CURDIR)/.mypy_cache"
	.ci/joined "$(abspath $(BIN))/lint-imports" --no-cache

install: $(VENV)/.all

# pip is the last thing that venv sets up, so a half-made environment is made again.
$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "paretorisk needs Python 3.11 or newer, and none was found." >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/pip
	@echo "Installing paretorisk and its libraries in $(VENV). The first time takes a minute or two."
	$(INSTALL) .
	@touch $@

$(VENV)/.all: pyproject.toml | $(BIN)/pip
	@echo "Installing paretorisk, its extras and the development tools in $(VENV). The first time takes a few minutes."
	$(INSTALL) '.[geo,cluster,dev]'
	@touch $@ $(VENV)/.core
