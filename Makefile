PYTHON ?= python3
BIN := .venv/bin

.PHONY: run compile test test-odoo lint lint-js openapi pins

run: .venv/.run
	$(BIN)/orderworth serve --demo $(ARGS)

compile: .venv/.test
	$(BIN)/python -m compileall -q app solvers
	$(BIN)/orderworth compile

# The tests start many processes, and in each the idle threads of OpenBLAS would spin for a while.
test: compile
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder -rs $(ARGS)

test-odoo: compile
	$(BIN)/python -m tests.odoo.installation
	$(BIN)/pytest -rs tests/odoo $(ARGS)

lint: .venv/.lint .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lint-js: node_modules/.package-lock.json
	node_modules/.bin/eslint --max-warnings 0 app/console/static

node_modules/.package-lock.json: package.json package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund

openapi: .venv/.run
	$(BIN)/orderworth openapi > openapi/openapi.json

pins: .venv/.run
	$(BIN)/pip install --quiet uv
	$(BIN)/uv export --all-extras --no-hashes --no-emit-project --no-header --no-annotate --quiet -o constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Orderworth needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Orderworth into .venv"
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e .
	@touch $@

.venv/.test .venv/.lint .venv/.benchmarks: .venv/.%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[$*]'
	@touch $@
