PYTHON ?= python3
BIN := .venv/bin
PIP := pip install --quiet --disable-pip-version-check --constraint constraints.txt
INSTALL := $(BIN)/python -m $(PIP)
# The tests start the command again and again, and each start would compile it anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo check coverage test test-lowest lint format docs tools bench constraints

demo: .venv/.product
	@$(BIN)/zoho-access demo

test: lint tools
	$(BIN)/pytest --numprocesses auto

# For everyday work: lint, types, and the tests that are quick and need no program from outside Python.
check: lint
	$(BIN)/pytest --numprocesses auto -m "not slow"

# With branches, and with the commands that tests start.
coverage: tools
	rm -rf build/coverage
	COVERAGE_HOME=$(CURDIR) $(BIN)/coverage run -m pytest --numprocesses auto $(TESTS)
	COVERAGE_HOME=$(CURDIR) $(BIN)/coverage combine --quiet
	COVERAGE_HOME=$(CURDIR) $(BIN)/coverage report

# The tests on the lowest version that pyproject.toml allows of each dependency. TESTS narrows them.
test-lowest:
	$(PYTHON) -m venv --clear build/lowest
	$(PYTHON) tools/floors.py > build/lowest/floors.txt
	build/lowest/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint build/lowest/floors.txt --editable '.[dev,crossguard,rego]'
	build/lowest/bin/python tools/programs.py
	build/lowest/bin/pytest --numprocesses auto $(TESTS)

lint: .venv/.development
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

format: .venv/.development
	$(BIN)/ruff check --fix --quiet --exit-zero
	$(BIN)/ruff format

# A test fails when this page no longer matches the commands' help.
docs: .venv/.product
	$(BIN)/python tools/commands.py > docs/commands.md

tools: .venv/.development
	@$(BIN)/python tools/programs.py

# Installed as users do, and apart: deepdiff would import the numpy that a test tool brings.
bench:
	@$(PYTHON) -m venv build/bench
	@build/bench/bin/python -m $(PIP) . pytest openpyxl
	@build/bench/bin/python tools/programs.py pulumi pulumi-language-yaml opa
	@build/bench/bin/python -m tests.benchmarks.run $(PARTS)

# Pins whatever is newest today.
constraints:
	$(PYTHON) -m venv --clear build/pins
	build/pins/bin/python -m pip install --quiet --editable '.[dev,crossguard,rego]'
	build/pins/bin/python -m pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	@$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing zoho-access into .venv ..." >&2
	@$(INSTALL) --editable .
	@touch $@

.venv/.development: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing zoho-access and its test tools into .venv ..." >&2
	@$(INSTALL) --editable '.[dev,crossguard,rego]'
	@touch $@ .venv/.product
