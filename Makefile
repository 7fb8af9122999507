# `make` runs the whole replication; `make test` the tests. Each first installs what it needs
# into .venv, from the locks in envs/.
# ARGS goes to `stablesize reproduce`, as in: make ARGS="--set q=0.2 --directory study"
PYTHON ?= python3
CORES ?= all
ARGS ?=
export PATH := $(CURDIR)/.venv/bin:$(PATH)
BIN := .venv/bin
PYTEST := pytest --numprocesses 2 --dist worksteal
READY := .venv/.ready
LOCKED := $(BIN)/python -m pip install --quiet --no-deps --require-hashes --requirement

.PHONY: all quick install install-all tutorial test test-all test-lowest test-newest test-slurm lint \
	bench accuracy validation mutants docs site lock

all: $(READY)
	@$(BIN)/stablesize reproduce --cores $(CORES) $(ARGS)

quick: $(READY)
	@$(BIN)/stablesize reproduce --preset quick --cores $(CORES) $(ARGS)

install: $(READY)

install-all: .venv/.test .venv/.lint .venv/.site

# The stamp is written last, and an interrupted installation starts afresh. The bytecode is for a
# Python that may not write its own, which would compile the library again in every job.
$(READY): envs/requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "stablesize needs Python 3.11 or later: make PYTHON=/path/to/python")'
	base=$$($(PYTHON) -c 'import sys; print(sys._base_executable)') && "$$base" -m venv --clear .venv
	$(LOCKED) envs/requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q src
	touch $@

.venv/.test .venv/.lint: .venv/.%: envs/%.lock $(READY)
	$(LOCKED) $<
	touch $@

# JupyterLab is large and only this needs it, so it is not in the lock.
tutorial: $(READY)
	@test -x $(BIN)/jupyter-lab || $(BIN)/python -m pip install --quiet jupyterlab
	$(BIN)/jupyter-lab examples/tutorial.ipynb $(ARGS)

test: .venv/.test
	OMP_NUM_THREADS=1 $(BIN)/$(PYTEST) -m "not slow" $(ARGS)

test-all: .venv/.test
	OMP_NUM_THREADS=1 $(BIN)/$(PYTEST) $(ARGS)

# The quick run and the fast tests in an environment of their own, with the lowest versions that
# pyproject.toml allows, or with the newest.
test-lowest: PINS = grep -o '"[a-z][a-z0-9-]*>=[0-9.]*' pyproject.toml | sed 's/"//; s/>=/==/'
test-newest: PINS = true
test-lowest test-newest: test-%:
	$(PYTHON) -m venv --clear .venv-$*
	$(PINS) > .venv-$*/pins.txt
	.venv-$*/bin/python -m pip install --quiet --constraint .venv-$*/pins.txt --editable ".[build,firms,parquet,test]"
	.venv-$*/bin/stablesize reproduce --preset quick --directory .venv-$*/run
	OMP_NUM_THREADS=1 .venv-$*/bin/$(PYTEST) -m "not slow" $(ARGS)

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

bench: .venv/.test
	$(BIN)/python -m benchmarks $(ARGS)

accuracy validation mutants: .venv/.test
	OMP_NUM_THREADS=1 $(BIN)/python -m benchmarks.$@ $(ARGS)

test-slurm: .venv/.test
	$(BIN)/pytest tests/slurm/cluster_checks.py --verbose $(ARGS)

# Copies the verdicts and figures of the default run into docs/ and the README, and names the
# figures whose pixels have changed. Needs Graphviz, and the extra `panels`.
docs: $(READY)
	$(BIN)/stablesize reproduce all real_panels --cores $(CORES)
	$(BIN)/python -m docs.refresh

# Writes the manual to site/. Its tools are the extra `site`, which nothing else installs.
site: .venv/.site
	$(BIN)/python -m docs.site.build

.venv/.site: $(READY) docs/site/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --requirement docs/site/requirements.txt
	touch $@

# Needs uv. Add ARGS=--upgrade for newer versions. The other locks keep to the versions of the first,
# and leave out its packages.
COMPILE = uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate $(ARGS) pyproject.toml
FURTHER = --constraint envs/requirements.lock $$(sed -n 's/^\([a-z][^=]*\)==.*/--no-emit-package \1/p' envs/requirements.lock)
lock:
	$(COMPILE) --generate-hashes --extra build --extra firms --extra parquet --output-file envs/requirements.lock
	$(COMPILE) --generate-hashes --extra test $(FURTHER) --output-file envs/test.lock
	$(COMPILE) --generate-hashes --extra lint $(FURTHER) --output-file envs/lint.lock
	$(COMPILE) --extra site $(FURTHER) --output-file docs/site/requirements.txt
	sed -i.old '/^      - /d' envs/environment.yaml && rm envs/environment.yaml.old
	sed -n 's/^\([a-z].*==.*\) \\$$/      - "\1"/p' envs/requirements.lock >> envs/environment.yaml
