PYTHON ?= python3
BIN := .venv/bin
READER := .venv/.reader
TESTER := .venv/.tester
DEV_EXTRAS := book,dask,dev,peers
AXE := tests/browser/node_modules/axe-core/axe.min.js
CORE_TESTS := $(addprefix tests/,test_model.py test_rule.py test_societies.py test_measures.py thresholds theory) \
  $(addprefix tests/simulation/,kernels test_runs.py test_laws.py test_released.py)

.PHONY: book lab test quick lint unit notebooks pasted browser bench paper clean
.NOTPARALLEL:

book: $(READER)
	$(BIN)/jupyter-book build . --warningiserror --keep-going

# The server starts here, above the notebooks, so that their links to the glossary work.
lab: $(READER)
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks

test: lint unit notebooks pasted browser

# The core, without the tests that start other processes or libraries.
quick: lint
	$(BIN)/pytest -q -n auto --dist worksteal $(CORE_TESTS)

lint: $(TESTER)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

unit: $(TESTER)
	$(BIN)/pytest -n auto --dist worksteal --ignore tests/browser --ignore tests/book/test_as_a_reader.py --doctest-modules tests tamlib

notebooks: $(TESTER)
	$(BIN)/pytest -n auto --dist loadscope --nbval-lax --nbval-current-env notebooks

pasted: $(TESTER) book
	$(BIN)/pytest -n auto --dist worksteal tests/book/test_as_a_reader.py

browser: $(TESTER) book $(if $(shell command -v npm),$(AXE))
	$(BIN)/pytest -n auto --dist worksteal tests/browser

bench: $(TESTER)
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.switching
	$(BIN)/python -m benchmarks.networks
	$(BIN)/python -m benchmarks.reading
	$(MAKE) book
	$(BIN)/python -m benchmarks.explorers
	$(BIN)/python -m benchmarks.playground
	$(BIN)/python -m benchmarks.loading

paper: $(READER)
	$(BIN)/python -m tamlib.reproduce

clean:
	rm -rf _build

is_recent = $(shell $(1) -c "import sys; sys.version_info >= (3, 11) and print('yes')" 2>/dev/null)
TOO_OLD = Python 3.11 or newer is needed, and "$(PYTHON)" is older or missing. Name another, as in: make book PYTHON=python3.12

# A .venv that is too old or half made is replaced. Its own Python must not answer for $(PYTHON).
SYSTEM_PYTHON := PATH="$(PATH)" $(PYTHON)
define make_venv
$(if $(call is_recent,$(SYSTEM_PYTHON)),,$(error $(TOO_OLD)))
@$(SYSTEM_PYTHON) -m venv --clear .venv || { rm -rf .venv; exit 1; }
endef

# $(call install,pinned requirements,the same as extras). A pin without a wheel would need a compiler.
define install
@$(BIN)/python -m pip install --only-binary :all: --requirement $(1) || { \
  echo "The tested versions could not be installed here. Trying the newest that have wheels."; \
  $(BIN)/python -m pip install --prefer-binary --editable ".[$(2)]"; }
touch $@
endef

$(READER): requirements.txt pyproject.toml
	$(if $(and $(wildcard $(BIN)/pip),$(call is_recent,$(BIN)/python)),,$(make_venv))
	$(call install,requirements.txt,book)

$(TESTER): $(READER) requirements-dev.txt
	$(call install,requirements-dev.txt,$(DEV_EXTRAS))

$(AXE): tests/browser/package.json
	cd tests/browser && npm install --no-package-lock --no-audit --no-fund --ignore-scripts
	touch $@

# Idle BLAS threads would spin on the cores that the parallel tests need.
quick unit notebooks pasted browser: export OPENBLAS_NUM_THREADS := 1

# A notebook's kernel is the first "python" on the PATH.
export PATH := $(CURDIR)/$(BIN):$(PATH)
