PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed

.PHONY: book lab test lint unit notebooks browser bench paper clean
.NOTPARALLEL:

book: $(READY)
	$(BIN)/jupyter-book build . --warningiserror --keep-going

lab: $(READY)
	$(BIN)/jupyter lab notebooks

test: lint unit notebooks browser

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

unit: $(READY)
	$(BIN)/pytest -n auto --ignore tests/browser --doctest-modules tests tamlib

notebooks: $(READY)
	$(BIN)/pytest -n auto --dist loadscope --nbval-lax --nbval-current-env notebooks

browser: book
	$(BIN)/pytest -n auto tests/browser

bench: $(READY)
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.reading
	$(MAKE) book
	$(BIN)/python -m benchmarks.explorers

paper: $(READY)
	$(BIN)/python -m tamlib.reproduce

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --requirement requirements.txt
	touch $@

# Idle BLAS threads would spin on the cores that the parallel tests need.
unit notebooks browser: export OPENBLAS_NUM_THREADS := 1

# A notebook's kernel is the first "python" on the PATH.
export PATH := $(CURDIR)/$(BIN):$(PATH)
