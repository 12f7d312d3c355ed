"""Puts the engine and its runtime into the package, so a wheel is for one platform but for any Python."""

import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py
from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent
PROPERTIES = HERE.parent.parent / "Directory.Build.props"


class BuildWithEngine(build_py):  # type: ignore[misc]
    def run(self) -> None:
        if self.editable_mode:
            package = HERE / "qtt_gpu"
        else:
            package = Path(self.build_lib).resolve() / "qtt_gpu"
            shutil.rmtree(package, ignore_errors=True)

        super().run()
        subprocess.run([sys.executable, HERE / "bundle.py", package, HERE / "engine"], check=True)


class WithBinaries(Distribution):  # type: ignore[misc]
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):  # type: ignore[misc]
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


if not PROPERTIES.exists():
    raise SystemExit("qtt_gpu is built from the whole repository, and this folder is not in it")

setup(
    version=ElementTree.parse(PROPERTIES).findtext(".//Version"),
    distclass=WithBinaries,
    cmdclass={"build_py": BuildWithEngine, "bdist_wheel": WheelForAnyPython},
)
