"""``python -m pdrlib`` is the ``pdrlib`` command."""

from pdrlib.cli import app

if __name__ == "__main__":
    app(prog_name="pdrlib")
