PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PINS = --constraint envs/requirements.txt
DEV = $(VENV)/.installed-dev
PYTEST = $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile

.PHONY: install demo test test-slow lint format docs wheel-check oldest-check open-check reference pins

install: $(VENV)/.installed

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "tailshift needs Python 3.11 or later: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; false; }

$(VENV)/.installed: pyproject.toml envs/requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(PINS) --editable .
	touch $@

# uv installs in seconds what takes pip minutes.
$(DEV): pyproject.toml envs/requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet $(PINS) uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode $(PINS) --editable ".[dev,grib,open]"
	touch $(VENV)/.installed $@

demo: install
	$(BIN)/tailshift demo

test: $(DEV)
	$(PYTEST) -m "not slow"

test-slow: $(DEV)
	$(PYTEST) -m slow

lint: $(DEV)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

format: $(DEV)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow

# The manual as a web site, in build/site. A broken link fails it.
docs: $(DEV)
	$(BIN)/mkdocs build --strict

wheel-check: $(DEV)
	PATH="$(abspath $(BIN)):$$PATH" bash tests/package/check_install.sh wheel

oldest-check: $(DEV)
	PATH="$(abspath $(BIN)):$$PATH" bash tests/package/check_oldest.sh

open-check: $(DEV)
	PATH="$(abspath $(BIN)):$$PATH" bash tests/package/check_open.sh

# Rewrites the files that are made from the study model.
reference: install
	$(BIN)/python -m tailshift.config.reference

# Adds what pyproject.toml newly needs, and keeps the other versions. `make pins UPGRADE=--upgrade` renews them all.
# Only some of eccodes' wheels name eccodeslib, so uv would overlook it.
pins:
	echo 'eccodeslib; sys_platform == "linux"' | $(BIN)/uv pip compile --quiet --universal --python-version 3.11 \
		--all-extras --no-annotate $(UPGRADE) --custom-compile-command "make pins" \
		--output-file envs/requirements.txt pyproject.toml -
