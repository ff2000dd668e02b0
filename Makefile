# One cargo profile and one set of features throughout, since the solvers are built anew for each.
# The workspace has the Python module, which turns on the ASP engine.
CARGO_FLAGS := --release --locked --workspace
VENV := .venv
PYTHON := $(VENV)/bin/python
SYNTH := target/release/synth

# The local cmake comes last, so that the machine's own is used if it has one.
export PATH := $(PATH):$(abspath $(VENV))/bin
# Lets cmake 4 read clingo's build files.
export CMAKE_POLICY_VERSION_MINIMUM := 3.5

# An installed clingo, from conda for example, saves building one. CLINGO_LIBRARY_PATH can name its folder.
CLINGO_PREFIX := $(shell clingo --version 2>/dev/null | grep -qE '^clingo version 5\.([6-9]|[1-9][0-9])' && dirname "$$(dirname "$$(command -v clingo)")")
export CLINGO_LIBRARY_PATH ?= $(if $(CLINGO_PREFIX),$(dir $(firstword $(wildcard $(CLINGO_PREFIX)/lib/libclingo.so $(CLINGO_PREFIX)/lib/libclingo.dylib))))
ASP_FEATURE := $(if $(CLINGO_LIBRARY_PATH),clingo,asp)
ASP_TOOLS := $(if $(CLINGO_LIBRARY_PATH),,cmake)
BUILD_FLAGS := $(if $(CLINGO_LIBRARY_PATH),--release --locked --features clingo,$(CARGO_FLAGS))

.PHONY: quick build rlib install wheel test test-installs lint bench cmake

build: $(ASP_TOOLS)
	cargo build $(BUILD_FLAGS) --bins

# Prints the path of the library that `build` made, so that rustc can link a program without building the solvers again.
rlib: cmake
	@cargo build $(CARGO_FLAGS) --bins --quiet --message-format json | grep -o '[^"]*/libprn_synth[^"/]*\.rlib'

# The shortest way to a `synth` on the PATH: less optimised, and with no ASP engine.
quick:
	CXXFLAGS=-O1 cargo install --path . --locked --profile quick --target-dir target

install: $(ASP_TOOLS)
	cargo install --path . --locked --features $(ASP_FEATURE) --target-dir target

wheel: cmake $(VENV)/tools
	rm -rf target/wheels
	$(VENV)/bin/maturin build --release --interpreter $(PYTHON)

test: wheel
	cargo test $(CARGO_FLAGS)
	$(PYTHON) -m pip install --quiet --force-reinstall --no-deps target/wheels/*.whl
	$(PYTHON) -m pytest -q tests/outside
	$(PYTHON) -m pytest -q tests/oracle
	$(PYTHON) -m pytest -q python/tests

# Each way of installing, from the last commit. It builds everything twice more.
test-installs: wheel
	tests/installs.sh target/wheels/*.whl

lint: cmake $(VENV)/tools
	cargo fmt --check --all
	cargo clippy $(CARGO_FLAGS) --all-targets -- -D warnings
	cargo clippy $(CARGO_FLAGS) --all-targets --no-default-features -- -D warnings
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy

# NETWORKS names a folder of published networks and their questions; see docs/reference/performance.md.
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
