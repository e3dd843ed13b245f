PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: site test test-fast lint schemas runtime-libraries test-libraries

site: .venv/runtime | runtime-libraries
	$(BIN)/python examples/simulated_clone.py build/simulated-clone
	$(BIN)/reportgen build datasets build/simulated-clone examples/dependencies --out site

test: lint | test-libraries
	$(BIN)/pytest -n auto --dist loadgroup

test-fast: .venv/dev | runtime-libraries
	$(BIN)/pytest -n auto --dist worksteal -q -m "not slow"

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

schemas: .venv/dev
	for name in manifest report portfolio; do \
	  $(BIN)/reportgen schema $$name > docs/schemas/$$name.schema.json; \
	done
	$(BIN)/python -m tests.interface

runtime-libraries test-libraries:
	@PYTHON=$(PYTHON) scripts/system-libraries.sh $(@:-libraries=)

$(BIN)/python: | runtime-libraries
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/runtime: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

.venv/dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	@touch $@ .venv/runtime
