# One cargo profile and one set of features throughout, since clingo is built anew for each.
CARGO_FLAGS := --release --locked --features asp
VENV := .venv
PYTHON := $(VENV)/bin/python
SYNTH := target/release/synth

# The local cmake comes last, so that the machine's own is used if it has one.
export PATH := $(PATH):$(abspath $(VENV))/bin
# Lets cmake 4 read clingo's build files.
export CMAKE_POLICY_VERSION_MINIMUM := 3.5

.PHONY: build install test lint bench cmake

build: cmake
	cargo build $(CARGO_FLAGS)

install: cmake
	cargo install --path . --locked --features asp --target-dir target

test: build $(VENV)/tools
	cargo test $(CARGO_FLAGS)
	$(PYTHON) -m pytest -q tests/outside

lint: cmake $(VENV)/tools
	cargo fmt --check
	cargo clippy $(CARGO_FLAGS) --all-targets -- -D warnings
	cargo clippy --release --locked --all-targets -- -D warnings
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy --strict bench

# NETWORKS names a folder of published networks and their questions; see docs/performance.md.
bench: build $(VENV)/tools
	$(PYTHON) bench/run.py $(SYNTH) $(NETWORKS)

cmake: $(if $(shell command -v cmake),,$(VENV)/bin/cmake)

$(VENV)/bin/cmake: | $(PYTHON)
	$(PYTHON) -m pip install --quiet 'cmake>=3.20,<4'

$(VENV)/tools: requirements-dev.txt | $(PYTHON)
	$(PYTHON) -m pip install --quiet -r requirements-dev.txt
	touch $@

$(PYTHON):
	python3 -m venv $(VENV)
