# make run      reproduce the paper's six figures       make lint      ruff, cython-lint, mypy, import-linter
# make test     run the tests                           make wheel     build a wheel, and try it elsewhere
# make bench    measure speed beside the peers          make sanitize  the kernel tests under ASan and UBSan
# make clang    the kernel tests, built with Clang

PYTHON ?= python3
BIN := .venv/bin
# pip would compile thousands of modules that never run. Python caches those that do, unless this is set.
unexport PYTHONDONTWRITEBYTECODE
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
KERNELS := $(wildcard $(addprefix cython_ext/seqdec_kernels/*/,*.pyx *.pxd *.h *.c))

.PHONY: run test bench lint sanitize clang wheel build clean

run: build
	$(BIN)/seqdec run paper

test: build .venv/.dev
	$(BIN)/python -m pytest --numprocesses auto --quiet

bench: build .venv/.bench
	$(BIN)/python benchmarks/bench.py $(ROWS)

lint: build .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint cython_ext
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The checked kernels go to a folder of their own, which PYTHONPATH puts first.
sanitize: build .venv/.dev
	SEQDEC_SANITIZE=1 $(BIN)/python setup.py --quiet build --build-base build/checked --build-lib build/checked/lib
	LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 PYTHONMALLOC=malloc PYTHONPATH=build/checked/lib \
	$(BIN)/python -m pytest --numprocesses auto --quiet --capture=sys tests/kernels

# Clang's kernels too go to a folder of their own. They must give the same answers as GCC's.
clang: build .venv/.dev
	CC=clang LDSHARED="clang -shared" $(BIN)/python setup.py --quiet build --build-base build/clang --build-lib build/clang/lib
	PYTHONPATH=build/clang/lib $(BIN)/python -m pytest --numprocesses auto --quiet tests/kernels

wheel: build .venv/.dev
	bash .ci/check-wheel

# Installing builds the kernels too. Only a second make sees that, and does not build them again.
build: .venv/.installed
	@$(MAKE) --silent .venv/.built

.venv/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "seqdec needs Python 3.11 or later: set PYTHON=...")'
	$(PYTHON) -m venv .venv
	$(PIP) "setuptools>=77" "cython>=3.1"
	$(PIP) --no-build-isolation --editable .
	touch $@ .venv/.built

.venv/.built: setup.py $(KERNELS)
	$(BIN)/python setup.py --quiet build_ext --inplace $(if $(filter setup.py,$?),--force)
	touch $@

# An extra's requirements are installed alone, since asking for ".[extra]" would compile everything again.
.venv/.dev .venv/.bench: .venv/.%: .venv/.installed
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	$(PIP) --requirement $@.txt
	touch $@

clean:
	rm -rf .venv build dist *.egg-info
	find cython_ext -name '*.so' -delete
