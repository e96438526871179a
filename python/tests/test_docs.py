"""The docstrings and the manual run, and the stubs are those of the module."""

import doctest
import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import CHECKOUT, EXAMPLES


@pytest.mark.parametrize("name", ["gmesp", "gmesp._api", "gmesp._call", "gmesp.sklearn"])
def test_docstrings(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert failed == 0 < attempted


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual(page, capsys, monkeypatch):
    """A page's blocks run in order, and each line of an output block must have been printed, up to any `…`."""
    monkeypatch.setenv("MPLBACKEND", "agg")
    Path("examples").symlink_to(EXAMPLES)
    blocks = re.findall(r"^```(.*?)\n(.*?)^```", (CHECKOUT / page).read_text(), re.MULTILINE | re.DOTALL)
    names, ran = {}, 0
    for (kind, code), (next_kind, shown) in zip(blocks, [*blocks[1:], ("", "")], strict=True):
        if kind == "python wheel":
            exec(code, names)  # noqa: S102
            printed, ran = capsys.readouterr().out.splitlines(), ran + 1
            for line in shown.splitlines() if next_kind == "text output" else []:
                start, dots, _ = line.partition("…")
                assert any(it.startswith(start) if dots else it == line for it in printed), "\n".join([line, *printed])
    assert ran > 0


def test_the_stubs_match_the_module_and_a_checker_sees_wrong_use():
    Path("mypy.ini").write_text("[mypy]\nignore_missing_imports = True\n")
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "gmesp._core", "--mypy-config-file", "mypy.ini"], check=True)
    Path("use.py").write_text(
        "import gmesp\nreveal_type(gmesp.solve([[1]], s=1).subset)\ngmesp.solve([[1]], 1, gap='0')\n"
    )
    report = subprocess.run(
        [sys.executable, "-m", "mypy", "use.py"], capture_output=True, text=True, check=False
    ).stdout
    assert "list[int]" in report and 'use.py:3: error: Argument "gap"' in report and "Found 1 error" in report
