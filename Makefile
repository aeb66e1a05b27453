PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
STAMP := $(VENV)/.installed

.PHONY: setup run test lint bench constraints

setup: $(STAMP)

$(STAMP): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo "Plantwright needs Python 3.11 or newer, but $(PYTHON) gives: $$($(PYTHON) --version 2>&1)" >&2; \
		echo "Name another one like this: make setup PYTHON=python3.12" >&2; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e ".[arms,dev,bench]"
	@touch $@

run: setup
	$(BIN)/plantwright run mill --speed 10 --panels 30

test: setup
	$(BIN)/pytest

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# WOOD=FOLDER plans real defect outlines in place of generated ones.
bench: setup
	$(BIN)/python -m benchmarks $(if $(WOOD),--wood "$(WOOD)")

# Not after `setup`, which would put back the very versions that this is meant to replace.
constraints:
	$(BIN)/pip list --format=freeze --exclude-editable --exclude pip --exclude setuptools \
		--disable-pip-version-check > constraints.txt.new
	mv constraints.txt.new constraints.txt
