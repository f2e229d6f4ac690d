# Needs Python 3.11 and make. Each target installs what it needs into .venv.
PYTHON ?= $(shell command -v python3.11 || command -v python3)
HOST ?= 127.0.0.1
PORT ?= 8000
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check
# For the page's scripts and styles. Only `make lint` needs Node.
BIOME := npx --yes @biomejs/biome@2.6.11

.PHONY: run worker test lint kernels spec lock bench

run: $(VENV)/product
	exec $(BIN)/truckload serve --host $(HOST) --port $(PORT)

worker: $(VENV)/product
	exec $(BIN)/truckload worker

test: $(VENV)/tools kernels
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder $(ARGS)

lint: $(VENV)/tools
	$(BIN)/ruff check . .ci
	$(BIN)/ruff format --check . .ci
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIOME) ci --error-on-warnings --colors=off
	$(BIN)/hadolint Dockerfile
	$(BIN)/python -m truckload.api.print_spec | diff -u openapi/openapi.json - \
		|| { echo "openapi/openapi.json is stale: run make spec"; exit 1; }

# Once here, or else once in each test process.
kernels: $(VENV)/product
	$(BIN)/python -c "from truckload.operations.warmup import warm_up; warm_up()"

spec: $(VENV)/product
	$(BIN)/python -m truckload.api.print_spec > openapi/openapi.json

lock: $(BIN)/python
	$(INSTALL) uv
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock

bench: $(VENV)/tools $(VENV)/yardstick
	PYTHONPATH=$(VENV)/yardstick $(BIN)/python -m benchmarks.speed $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' \
		|| { echo "Python 3.11 or later is needed: name one with PYTHON=/path/to/python"; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/product: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) --constraint requirements.lock --editable .
	touch $@

$(VENV)/tools: pyproject.toml requirements.lock | $(BIN)/python
	$(INSTALL) --constraint requirements.lock --editable '.[dev]'
	touch $@ $(VENV)/product

# In a folder of its own, so that nothing else can come to depend on it, and with only the
# dependencies that it imports: the rest build its documentation.
$(VENV)/yardstick: | $(BIN)/python
	$(INSTALL) --no-deps --target $@ stockpyl==1.0.2 jsonpickle networkx tabulate tqdm
