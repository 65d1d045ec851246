"""Builds bms._core with CMake, and packs it with the libraries that it needs.

BMS_BUILD_DIR names a build that is already configured for it, whose compiled core is then reused.
"""

import hashlib
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
# Every Linux has these. The names of the others' copies get a mark of their own, so that they are
# not taken for another version that some other module loads.
SYSTEM_LIBRARY = re.compile(r"ld-linux|lib(c|dl|gcc_s|m|pthread|rt|stdc\+\+)\.so")
LIBRARY_FOLDER = "_libraries"
# The Debian packages whose code ends up in the wheel.
NOTICES = "libabsl-dev libeigen3-dev libfmt-dev libhwy-dev nlohmann-json3-dev pybind11-dev".split()


def output_of(*command: object) -> str:
    return subprocess.check_output([str(word) for word in command], text=True)


def configure(folder: Path) -> Path:
    flags = [f"-DBMS_BUILD_{part}=OFF" for part in ("SERVER", "CLIENT", "CLI", "TESTS")]
    flags += ["-DBMS_BUILD_PYTHON=ON", f"-DPython_EXECUTABLE={sys.executable}"]
    if importlib.util.find_spec("pybind11"):
        flags.append(f"-Dpybind11_DIR={importlib.import_module('pybind11').get_cmake_dir()}")
    if shutil.which("ninja"):
        flags.append("-GNinja")
    subprocess.check_call(["cmake", "-S", ROOT, "-B", folder, *flags])
    return folder


def bundle(module: Path) -> None:
    """Copies the libraries that the module loads to its side, and points it at them."""
    folder = module.parent / LIBRARY_FOLDER
    folder.mkdir(exist_ok=True)
    copies = {}
    for name, path in re.findall(r"(\S+) => (\S+)", output_of("ldd", module)):
        if not SYSTEM_LIBRARY.match(name):
            mark = hashlib.sha256(Path(path).read_bytes()).hexdigest()[:8]
            copies[name] = Path(shutil.copyfile(path, folder / name.replace(".so", f"-{mark}.so")))
    for file in [module, *copies.values()]:
        if file != module:
            output_of("patchelf", "--set-soname", file.name, file)
        for name in output_of("patchelf", "--print-needed", file).split():
            if name in copies:
                output_of("patchelf", "--replace-needed", name, copies[name].name, file)
        home = f"$ORIGIN/{LIBRARY_FOLDER}" if file == module else "$ORIGIN"
        output_of("patchelf", "--force-rpath", "--set-rpath", home, file)
    for package in NOTICES:
        notice = Path("/usr/share/doc", package, "copyright")
        if notice.exists():
            shutil.copyfile(notice, folder / f"{package}.copyright")


class BuildCore(build_ext):
    def build_extension(self, extension: Extension) -> None:
        given = os.environ.get("BMS_BUILD_DIR")
        folder = Path(given) if given else configure(Path(self.build_temp))
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(os.cpu_count() or 1)
        subprocess.check_call(["cmake", "--build", folder, "--target", "bms_python", "-j", jobs])
        module = Path(self.get_ext_fullpath(extension.name))
        built = folder / "python" / module.name
        if not built.exists():
            raise SystemExit(f"{folder} is configured for another Python than {sys.executable}")
        module.parent.mkdir(parents=True, exist_ok=True)
        output_of("strip", "--strip-unneeded", "-o", module, built)
        bundle(module)


[VERSION] = re.findall(r"project\(bms VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())

# Its own build folder would be CMake's, and would keep files that the source has lost.
with tempfile.TemporaryDirectory() as scratch:
    setup(
        version=VERSION,
        ext_modules=[Extension("bms._core", sources=[])],
        cmdclass={"build_ext": BuildCore},
        options={"build": {"build_base": scratch}},
    )
