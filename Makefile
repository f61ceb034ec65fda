PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Files keep their order, so that those of one folder share a running service.
PYTEST := $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

.PHONY: demo install quick test check docs pin

## Start the service on embedded Ray, submit an example over HTTP, print the verdict, and stop.
demo: $(VENV)/.installed
	$(BIN)/python examples/through_the_service.py

install: $(VENV)/.installed

## The tests that are not marked `slow`, which tests/conftest.py does for most.
quick: $(VENV)/.installed-for-tests
	$(PYTEST) -m 'not slow'

test: $(VENV)/.installed-for-tests
	$(BIN)/python -m compileall -q fewrs_ray services
	$(PYTEST)

## What CI runs besides the tests.
check: docs
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	nice $(BIN)/python -m validation --quick

## The manual as a searchable site in site/. A broken link fails it.
docs: $(VENV)/.installed-for-tests
	$(BIN)/python docs/write_options.py
	$(BIN)/sphinx-build --quiet --fail-on-warning --keep-going docs site

## Keep what this commit writes, answers and offers, for later releases to be tested against.
pin: $(VENV)/.installed-for-tests
	$(BIN)/python -m tests.releases.pin

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-for-tests: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[test]'
	$(BIN)/pip install --quiet pyfim || echo 'pyfim needs a C compiler, so its comparison will skip.'
	touch $@ $(VENV)/.installed
