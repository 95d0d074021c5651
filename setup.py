"""The package layout and the kernels' build. Metadata is in pyproject.toml.

SEQDEC_SANITIZE=1 builds with bounds checks, AddressSanitizer and UBSan.
"""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

KERNELS = Path("cython_ext/seqdec_kernels")
SANITIZE = os.environ.get("SEQDEC_SANITIZE") == "1"
GENERATED = Path("build/cython-checked" if SANITIZE else "build/cython")
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-g"] if SANITIZE else []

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


def kernel(source: Path) -> Extension:
    vector_code = sorted(map(str, KERNELS.glob("vector/*.c"))) if source.stem == "simd" else []
    return Extension(
        ".".join(source.relative_to(KERNELS.parent).with_suffix("").parts),
        [str(source), *vector_code],
        depends=sorted(map(str, KERNELS.glob("vector/*.h" if vector_code else "vector/routines.h"))),
        include_dirs=[str(KERNELS)],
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
    package_data={"": ["py.typed", "*.pyi", "*.yaml", "*.csv"]},
    include_package_data=False,
    ext_modules=cythonize(
        [*map(kernel, sorted(KERNELS.rglob("*.pyx"))), runtime],
        include_path=["cython_ext"],
        build_dir=str(GENERATED),
        shared_utility_qualified_name=runtime.name,
        compiler_directives=DIRECTIVES,
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
