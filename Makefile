PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test quick lowest lint

run: $(VENV)/.run
	$(BIN)/dagprobit app $(ARGS)

test: $(VENV)/.dev
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(ARGS)

quick: $(VENV)/.dev
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 8 --dist loadfile --ignore tests/browser -m 'not slow' $(ARGS)

# The tests, with each of our own requirements at the lowest version that it allows.
lowest: | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python $(PYTHON) $(VENV)/lowest
	$(BIN)/uv pip install --quiet --python $(VENV)/lowest --resolution lowest-direct --editable '.[h5ad,cluster]'
	$(BIN)/uv pip install --quiet --python $(VENV)/lowest hypothesis openpyxl psutil pytest xlwt
	$(VENV)/lowest/bin/python -m pytest --ignore tests/browser -W default $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "dagprobit needs Python 3.11 or later. Name one: make PYTHON=python3.12 ..."; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv

$(VENV)/.run: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@echo 'Compiling the samplers. This is needed once, and takes under a minute.'
	-@$(BIN)/python -m dagprobit.precompiling
	@touch $@

# uv is several times as quick as pip, but does not read pip's settings, which may name the only index within reach.
$(VENV)/.dev: pyproject.toml requirements.txt | $(BIN)/uv
	$(BIN)/uv pip install --quiet --python $(VENV) --editable '.[dev]' || \
		$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ $(VENV)/.run
