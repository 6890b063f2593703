# Each target makes .venv and installs what it needs. Choose the interpreter with PYTHON=...
SUPPORTED = import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11 python; do \
	$$p -c '$(SUPPORTED)' 2>/dev/null && echo $$p && break; done)
BIN = .venv/bin
PIP = $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test test-all lint install

demo: .venv/.base
	$(BIN)/python -m pyflex $(ARGS)

test: SELECT = -m "not slow"
test test-all: .venv/.test
	@$(BIN)/python -m compileall -q pyflex # for the many processes that the tests start
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(SELECT) $(ARGS)

lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

install: .venv/.base

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "pyflex needs Python 3.11, 3.12 or 3.13." >&2; exit 1; }
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/pip
	@echo "Installing pyflex into .venv, which takes a minute or two the first time."
	$(PIP) --editable .
	@touch $@

.venv/.test .venv/.lint: .venv/.%: pyproject.toml | $(BIN)/pip
	$(PIP) --editable ".[$*]"
	@touch $@ .venv/.base
