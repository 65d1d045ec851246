"""The whole Python package as users get it, used outside the checkout.

The build's compiled module is reused. scripts/check-install.sh has pip compile it from nothing.
"""

import os
import re
import shutil
import subprocess
import venv
from pathlib import Path

import pytest

from support.system import BIN, ROOT, environment, run

BUILD = BIN.parent

pytestmark = pytest.mark.skipif(
    "BMS_SANITIZE:STRING=\n" not in (BUILD / "CMakeCache.txt").read_text(),
    reason="a sanitizer build has no Python module",
)


def install(folder, requirement, **env):
    """Gives a new environment's interpreter. Only the dependencies come from the system."""
    venv.create(folder / "venv", system_site_packages=True, symlinks=True)
    python = folder / "venv/bin/python"
    run(python, "-Im", "pip", "install", "--no-index", "--no-build-isolation", requirement,
        env=environment(env), timeout=600)
    return python


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    wheels = run(ROOT / "scripts/build-wheels.sh", BUILD, folder, timeout=600).split()
    whole, client = sorted(Path(wheel).name for wheel in wheels)
    assert client.startswith("bms_client-") and client.endswith("-none-any.whl")
    return install(folder, folder / whole)


def test_the_manuals_examples_print_what_it_says(python, tmp_path):
    page = (ROOT / "docs/python.md").read_text()
    code, printed = ("".join(re.findall(f"```{kind}\n(.*?)```", page, re.S))
                     for kind in ("python", "text"))
    env = environment({"MPLBACKEND": "agg"})
    assert run(python, "-Ic", code, cwd=tmp_path, env=env) == printed
    assert (tmp_path / "monitor.png").stat().st_size > 10_000


def test_it_loads_no_library_of_the_build(python):
    [module] = python.parents[1].glob("lib/*/site-packages/bms/_core*.so")
    loaded = [os.path.realpath(path) for path in re.findall(r"=> (\S+)", run("ldd", module))]
    outside = {Path(path).name.split(".so")[0] for path in loaded
               if not path.startswith(str(module.parent.resolve()))}
    assert "libc" in outside and outside <= {"libc", "libgcc_s", "libm", "libstdc++"}


def test_pandas_and_matplotlib_are_optional(python, tmp_path):
    code = """
import sys
sys.modules["pandas"] = sys.modules["matplotlib"] = None
import bms, random
random.seed(1)
found = bms.detect([random.gauss(9 * (i >= 70), 1) for i in range(200)])
print(found)
found.to_frame()
"""
    done = subprocess.run([python, "-Ic", code], cwd=tmp_path, capture_output=True, text=True)
    assert re.match(r"1 change in 200 readings.*\nindex .*\n +70 +69\.", done.stdout)
    assert done.stderr.endswith("ImportError: this needs pandas: pip install pandas\n")


def test_it_carries_its_types(python):
    [package] = python.parents[1].glob("lib/*/site-packages/bms")
    assert (package / "py.typed").exists() and (package / "_core.pyi").exists()


def test_pip_builds_it_from_a_git_url(tmp_path):
    checkout = tmp_path / "checkout"
    shutil.copytree(ROOT / "client/python", checkout / "client/python")
    for name in ("CMakeLists.txt", "pyproject.toml", "setup.py"):
        shutil.copy(ROOT / name, checkout)
    identity = ("-c", "user.name=test", "-c", "user.email=test@localhost")
    for command in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "."]):
        run("git", *command, cwd=checkout)
    python = install(tmp_path, f"git+{checkout.as_uri()}", BMS_BUILD_DIR=str(BUILD))
    shutil.rmtree(checkout)
    assert "still learning" in run(python, "-Ic", "import bms; print(bms.Detector())")
