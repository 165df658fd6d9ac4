"""Without the deep extra, only pdrlib.nets is lost."""

import subprocess
import sys

SCRIPT = """
import importlib, pkgutil, sys

class NoTorch:
    def find_spec(self, name, path=None, target=None):
        if name == "torch":
            raise ModuleNotFoundError("No module named 'torch'", name="torch")

sys.meta_path.insert(0, NoTorch())
import pdrlib
for module in pkgutil.iter_modules(pdrlib.__path__):
    if module.name not in ("nets", "__main__"):
        importlib.import_module(f"pdrlib.{module.name}")
print("the rest imports")
import pdrlib.nets
"""


def test_the_rest_imports_and_nets_gives_the_install_line():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.stdout.strip() == "the rest imports"
    assert done.stderr.splitlines()[-1].startswith("ModuleNotFoundError: pdrlib.nets needs PyTorch")
    assert "pip install" in done.stderr.splitlines()[-1]
