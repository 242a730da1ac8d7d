PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
PYTEST := $(BIN)/pytest --numprocesses auto --dist worksteal

# The tests start many processes, and each would otherwise compile bugcast again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow test-floors lint install pins

demo: $(INSTALLED)
	$(BIN)/bugcast demo

test: $(INSTALLED)
	$(PYTEST) -m "not slow"

test-slow: $(INSTALLED)
	$(PYTEST) -m slow

# Needs uv. It runs the quick tests with each library at the oldest release that pyproject.toml allows.
test-floors:
	uv venv --quiet --clear --python $(PYTHON) .venv-floors
	sed -nE 's/.*"([a-z0-9-]+)(\[[a-z]+\])?>=([0-9.]+).*/\1==\3/p' pyproject.toml > .venv-floors/floors.txt
	uv pip install --quiet --python .venv-floors --constraint .venv-floors/floors.txt --group dev --editable '.[dask,postgres]'
	.venv-floors/bin/pytest --numprocesses auto --dist worksteal -m "not slow"

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: $(INSTALLED)

# Most of the libraries' modules are never imported, so they are compiled only when they are.
$(INSTALLED): pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --require-hashes --requirement requirements-dev.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

# Needs uv. Existing pins stay; pass UPGRADE="-P numpy" to move one.
pins:
	uv pip compile --quiet pyproject.toml --group dev --extra dask --extra postgres --universal --generate-hashes --python-version 3.11 \
		--no-header $(UPGRADE) --output-file requirements-dev.txt
