# make tune ARGS="study=standard instances=my/folder"     make test ARGS="-k formats"     make dashboard STUDY=path
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4

# Many containers set this. As set-up compiles no library, every process that a test starts would compile them anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: tune test test-slow test-ci test-exhaustive lint docs dashboard setup

# The tutorial's study, unless ARGS says what to tune.
EXAMPLE := objective=solve instances=examples/workshop.csv column.instance=Week budget=2m
tune: $(READY)
	$(BIN)/python -m tuner.run stage=tuning $(if $(filter instances=% problem=% scenario=% study=%,$(ARGS)),,$(EXAMPLE)) $(ARGS)

test: $(READY)
	$(PYTEST) -m "not slow and not exhaustive" $(ARGS)

test-slow: $(READY)
	$(PYTEST) -m "slow and not exhaustive" $(ARGS)

# Both of those in one run, so that no worker waits between them.
test-ci: $(READY)
	$(PYTEST) -m "not exhaustive" $(ARGS)

test-exhaustive: $(READY)
	$(PYTEST) -m exhaustive $(ARGS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(READY)
	$(BIN)/python -m solver.cli.manual > docs/parameters.md

dashboard: $(READY)
	$(BIN)/python -m tuner.reporting.dashboard $(STUDY)

setup: $(READY)

# The mark is written last, so an interrupted set-up is done again.
$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "Python 3.11 to 3.14 is needed: make PYTHON=python3.11 ...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --disable-pip-version-check --progress-bar off --no-compile -q -c constraints.txt -e '.[dev]'
	@touch $@
