# make run        reproduce the paper's six figures     make lint      ruff, cython-lint, mypy, import-linter
# make test       run the tests, but for the slow ones  make wheel     build a wheel, and try it elsewhere
# make test-slow  the long tests, mostly statistical    make sanitize  the kernel tests under ASan and UBSan
# make bench      measure speed beside the peers        make clang     the kernel tests, built with Clang
# make docs       build the manual in build/site        make oldest    the tests, on the oldest dependencies
#
# macOS has GNU make 3.81 and BSD's tools, so this file uses nothing that they lack.

PYTHON ?= python3
BIN := .venv/bin
# pip would compile thousands of modules that never run. Python caches those that do, unless this is set.
unexport PYTHONDONTWRITEBYTECODE
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
KERNELS := $(wildcard $(addprefix cython_ext/seqdec_kernels/*/,*.pyx *.pxd *.h *.c))
UNBUILD := rm -rf build *.egg-info && find cython_ext -name '*.so' -delete
# The compilers print nothing, so the command that follows this gets a line every quarter of a minute.
TICKING = (s=0; while sleep 15 >/dev/null 2>&1; do echo "Still compiling, after $$((s += 15)) s."; done) & trap "kill $$!" EXIT
PYTEST := $(BIN)/python -m pytest --numprocesses logical --dist worksteal --quiet
KERNEL_TESTS := -m "not slow" tests/kernels

.PHONY: run test test-slow bench docs lint oldest sanitize clang wheel build clean

run: build
	$(BIN)/seqdec run paper

test: build .venv/.dev
	$(PYTEST) -m "not slow"

test-slow: build .venv/.dev
	$(PYTEST) -m slow

bench: build .venv/.bench
	$(BIN)/python benchmarks/bench.py $(ROWS)

docs: build .venv/.docs
	$(BIN)/python docs/generate.py
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

# The oldest versions that pyproject.toml allows go to a folder of their own, which PYTHONPATH puts first.
oldest: build .venv/.dev
	rm -rf build/oldest
	$(PIP) --target build/oldest $$($(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"])' | sed 's/>=/==/g')
	PYTHONPATH="$(CURDIR)/build/oldest" $(PYTEST) -m "not slow"

lint: build .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint cython_ext
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The checked kernels go to a folder of their own, which PYTHONPATH puts first.
sanitize: build .venv/.dev
	@test "$$(uname)" = Linux || { echo "make sanitize needs Linux and GCC" >&2; exit 1; }
	SEQDEC_SANITIZE=1 $(BIN)/python setup.py --quiet build --build-base build/checked --build-lib build/checked/lib
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 PYTHONMALLOC=malloc \
	PYTHONPATH="$(CURDIR)/build/checked/lib" $(PYTEST) --capture=sys $(KERNEL_TESTS)

# Clang's kernels too go to a folder of their own, from the same generated C. They must give GCC's answers.
clang: build .venv/.dev
	CC=clang $(BIN)/python setup.py --quiet build --build-base build/clang --build-lib build/clang/lib
	PYTHONPATH="$(CURDIR)/build/clang/lib" $(PYTEST) $(KERNEL_TESTS)

wheel: build .venv/.dev
	bash .ci/check-wheel

# Installing builds the kernels too. Only a second make sees that, and does not build them again.
build: .venv/.installed
	@$(MAKE) --silent .venv/.built

# What an older version built goes first, since its modules may have moved.
.venv/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "seqdec needs Python 3.11 or later: set PYTHON=...")'
	@$(UNBUILD)
	@echo "Making the environment .venv, and installing the build tools."
	@$(PYTHON) -m venv .venv
	@$(PIP) "setuptools>=77" "cython>=3.1" "numpy>=2"
	@echo "Installing the dependencies, and compiling $(words $(filter %.pyx,$(KERNELS))) kernels. This takes a few minutes, once."
	@$(TICKING); $(PIP) --no-build-isolation --editable .
	@touch $@ .venv/.built

.venv/.built: setup.py $(KERNELS)
	@echo "Compiling the kernels that have changed."
	for built in $$(find cython_ext -name '[!_]*.so'); do test -e "$${built%%.*}.pyx" || rm "$$built"; done
	$(BIN)/python setup.py --quiet build_ext --inplace $(if $(filter setup.py,$?),--force)
	touch $@

# An extra's requirements are installed alone, since asking for ".[extra]" would compile everything again.
.venv/.dev .venv/.bench .venv/.docs: .venv/.%: .venv/.installed
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	$(PIP) --requirement $@.txt
	touch $@

clean:
	$(UNBUILD)
	rm -rf .venv dist
