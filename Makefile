PYTHON ?= python3
UV ?= uv
MICROMAMBA ?= micromamba
WORKERS ?= 4

BIN := .venv/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check$(if $(CI), --no-compile)
COMPILE_GROUP := $(UV) pip compile --quiet --universal --python-version 3.11 \
	--generate-hashes --custom-compile-command "make lock"
COMPILE := $(COMPILE_GROUP) pyproject.toml --extra demo
DEPLOY_TOOLS ?= .servers/conda
IEC104_LOCKS := requirements-iec104.lock requirements-iec104-peer.lock

# Tests start hundreds of processes, each of which would otherwise compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo test test-deploy lint format docs lock install install-dev
.NOTPARALLEL:

help: ## list these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-12s %s\n", $$1, $$2}' Makefile

demo: install ## run the service on simulated lines; ARGS go to `dlr demo`
	@$(BIN)/dlr demo $(ARGS)

test: lint ## lint, check types and run the tests; ARGS go to pytest
	@$(BIN)/python -m tests.support.servers
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n $(WORKERS) --dist worksteal -ra $(ARGS)

test-deploy: install-dev $(DEPLOY_TOOLS)/bin/kubectl ## try deploy/ on real tools (needs micromamba and strace)
	@$(BIN)/python -m tests.support.servers
	PATH="$(abspath $(DEPLOY_TOOLS))/bin:$$PATH" CI=true $(BIN)/pytest -m on_demand tests/test_deploy*.py $(ARGS)

lint: install-dev ## lint, and check the layers and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

format: install-dev ## format the code and apply the linter's fixes
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

docs: install-dev ## write docs/reference/ from the code
	$(BIN)/python -m docs.generate

lock: ## bring the lock files in line with pyproject.toml (needs uv); ARGS go to uv
	$(COMPILE) --output-file requirements.lock $(ARGS)
	$(COMPILE) --group dev --constraint requirements.lock --output-file requirements-dev.lock $(ARGS)
	for group in iec104 iec104-peer; do $(COMPILE_GROUP) --group $$group \
		--constraint requirements-dev.lock --output-file requirements-$$group.lock $(ARGS) || exit; done

install: .venv/requirements.lock .venv/pyproject.toml ## install dlr into .venv

install-dev: .venv/requirements-dev.lock $(IEC104_LOCKS:%=.venv/%) .venv/pyproject.toml ## the same, with the tools for tests

$(DEPLOY_TOOLS)/bin/kubectl:
	$(MICROMAMBA) create --yes --quiet --prefix $(abspath $(DEPLOY_TOOLS)) --override-channels \
		--channel conda-forge kubernetes-server=1.34 kubernetes-client=1.34 etcd docker-compose

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo "dlr needs Python 3.11 or later, but $(PYTHON) is $$($(PYTHON) -V 2>/dev/null || echo missing)."; \
		echo "Name another one: make $(MAKECMDGOALS) PYTHON=python3.12"; exit 1; } >&2
	$(PYTHON) -m venv .venv

# .venv keeps a copy of each file that it was built from, so only a real change installs again.
.venv/%.lock: %.lock | $(BIN)/pip
	@cmp -s $< $@ || { echo "Installing $< into .venv"; $(PIP_INSTALL) --require-hashes -r $<; }
	@cp $< $@

# Some platforms have no wheels for these. There the IEC 104 tests are skipped, but never in CI.
$(IEC104_LOCKS:%=.venv/%): .venv/%: % | $(BIN)/pip
	@cmp -s $< $@ || { echo "Installing $< into .venv"; \
		$(PIP_INSTALL) --require-hashes --only-binary :all: -r $< && cp $< $@; } || \
		{ [ "$$CI" != true ] && echo "Going on without $<: the tests that need it will be skipped."; }

.venv/pyproject.toml: pyproject.toml | $(BIN)/pip
	@cmp -s $< $@ || $(PIP_INSTALL) --no-deps --editable .
	@cp $< $@
