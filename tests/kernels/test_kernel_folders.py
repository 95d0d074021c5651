"""import-linter cannot see a cimport or an include, so these tests hold the kernels' layout."""

import re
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
