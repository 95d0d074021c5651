"""The package layout and the kernels' build. Metadata is in pyproject.toml.

SEQDEC_SANITIZE=1 builds with bounds checks, AddressSanitizer and UBSan.
"""

import multiprocessing
import os
import re
from pathlib import Path

import numpy as np
from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

KERNELS = Path("cython_ext/seqdec_kernels")
SANITIZE = os.environ.get("SEQDEC_SANITIZE") == "1"
GENERATED = Path("build/cython-checked" if SANITIZE else "build/cython")
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-O1", "-g1"] if SANITIZE else []
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()

# No fused multiply-add, so that every instruction set computes the same bits.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": SANITIZE,
    "initializedcheck": SANITIZE,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "show_performance_hints": not SANITIZE,
}


def versions(source: Path) -> list[str]:
    """A file of vector code, once for each instruction set. See common/versions.h."""
    wrappers = []
    for lanes in (16, 8, 4):
        body = f'#define LANES {lanes}\n#include "{source.relative_to(KERNELS).as_posix()}"\n'
        # The compiler decides, since on a Mac one build may be for another processor, or for two.
        text = f"#if defined(__x86_64__) || {lanes} == 4\n{body}#endif\n"
        wrapper = GENERATED / f"{source.stem}_{lanes}.c"
        if not wrapper.exists() or wrapper.read_text() != text:
            wrapper.write_text(text)
        wrappers.append(str(wrapper))
    return wrappers


def headers(source: Path) -> set[Path]:
    """A C file, and all that it includes: from its own folder, or as folder/name.h."""
    included = re.findall(r'#include "(.+)"', source.read_text())
    return {source}.union(*(headers((KERNELS if "/" in name else source.parent) / name) for name in included))


def shared_headers() -> set[Path]:
    """Those that any kernel may reach through a cimport, where Cython does not find them."""
    declarations = "".join(path.read_text() for path in KERNELS.rglob("*.pxd"))
    names = re.findall(r'extern from "(\w+/.+?)"', declarations)
    return set().union(*(headers(KERNELS / name) for name in names))


def kernel(source: Path) -> Extension:
    vector_code = source.with_name(f"{source.stem}_loops.c")
    has_own = vector_code.exists()
    return Extension(
        ".".join(source.relative_to(KERNELS.parent).with_suffix("").parts),
        [str(source), *(versions(vector_code) if has_own else [])],
        depends=sorted(map(str, shared_headers().union(headers(vector_code) if has_own else []))),
        include_dirs=[str(KERNELS), np.get_include()],
        libraries=["m"],
        # The kernels' small functions only specialise, and keep nodes in registers, if they are inlined.
        define_macros=[("CYTHON_INLINE", "inline __attribute__((always_inline))")],
        extra_compile_args=FLAGS + SANITIZERS,
        extra_link_args=SANITIZERS,
    )


# Cython's memoryview support, compiled once and not into every kernel.
GENERATED.mkdir(parents=True, exist_ok=True)
runtime = Extension(
    "seqdec_kernels._cython", [str(GENERATED / "_cython.c")], extra_compile_args=["-O1", "-g0"]
)

setup(
    package_dir={
        "seqdec": "framework/seqdec",
        "seqdec_plugins": "plugins/seqdec_plugins",
        "seqdec_kernels": str(KERNELS),
        "seqdec_codes": "codes",
        "seqdec_experiments": "experiments",
    },
    packages=[
        *find_packages("framework"),
        *find_packages("plugins"),
        *find_packages("cython_ext"),
        "seqdec_codes",
        "seqdec_experiments",
    ],
    package_data={
        "": ["py.typed", "*.pyi", "*.yaml", "*.csv", "*.html"],
        "seqdec_experiments": ["published/*"],
    },
    include_package_data=False,
    ext_modules=cythonize(
        [*map(kernel, sorted(KERNELS.rglob("*.pyx"))), runtime],
        include_path=["cython_ext"],
        build_dir=str(GENERATED),
        shared_utility_qualified_name=runtime.name,
        compiler_directives=DIRECTIVES,
        # Workers that are not forked, as on macOS, would each run this file again.
        nthreads=CORES if multiprocessing.get_start_method() == "fork" else 0,
    ),
    options={"build_ext": {"parallel": CORES}},
)
