PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
PYTEST := $(BIN)/pytest --numprocesses auto --dist worksteal

# The tests start many processes, and each would otherwise compile bugcast again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow lint install pins

demo: $(INSTALLED)
	$(BIN)/bugcast demo

test: $(INSTALLED)
	$(PYTEST) -m "not slow"

test-slow: $(INSTALLED)
	$(PYTEST) -m slow

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(INSTALLED)

$(INSTALLED): pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --require-hashes --requirement requirements-dev.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

# Needs uv. Existing pins stay; pass UPGRADE="-P numpy" to move one.
pins:
	uv pip compile --quiet pyproject.toml --group dev --extra dask --extra postgres --universal --generate-hashes --python-version 3.11 \
		--no-header $(UPGRADE) --output-file requirements-dev.txt
