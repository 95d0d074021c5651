"""import-linter cannot see a cimport or an include, so these tests hold the kernels' layout."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

KERNELS = Path(__file__).parents[2] / "cython_ext" / "seqdec_kernels"
FOLDERS = sorted(path.parent for path in KERNELS.glob("*/__init__.py"))
USES = re.compile(r'(?:from seqdec_kernels\.|#include "|extern from ")(\w+)[./](?!h")')


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_folder_uses_only_itself_and_common(folder):
    sources = [path for path in folder.iterdir() if path.suffix in {".pyx", ".pxd", ".c", ".h"}]
    used = {name for path in sources for name in USES.findall(path.read_text())}
    assert used - {folder.name} == {"common"} - {folder.name}


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_the_guides_name_every_folder_and_kernel(folder):
    assert f"| {folder.name} " in (KERNELS / "__init__.py").read_text()
    guide = (folder / "__init__.py").read_text()
    assert [path.name for path in folder.glob("*.pyx") if path.name not in guide] == []


# In the other folders, some headers continue the C file that includes them.
ALONE = {*KERNELS.glob("ldpc/*.h"), *KERNELS.glob("branch_and_cut/*.h"), *KERNELS.glob("*/*_loops.h")}


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("header", sorted(ALONE), ids=lambda header: f"{header.parent.name}/{header.name}")
def test_a_header_compiles_alone_and_twice(header):
    flags = ["-fsyntax-only", "-Werror=implicit-function-declaration", "-DLANES=4", f"-I{KERNELS}"]
    source = f'#include "{header}"\n' * 2
    done = subprocess.run(["cc", *flags, "-xc", "-"], input=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
