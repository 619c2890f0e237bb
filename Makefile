PYTHON ?= python3
BIN := .venv/bin
# The tests start many processes, each of which would compile the sources again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint

run: .venv/.run
	$(BIN)/python -m ghp.sweep -m 'setting=glob(*)' site=paper_stated,paper_fitted

# More workers than cores, as many tests wait for other processes.
test: .venv/.dev
	$(BIN)/python -m pytest -n 3 --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile -e '.[dev]'
	touch $@ .venv/.run
