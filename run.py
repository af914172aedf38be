"""Set Ogive up in `.venv`, if that has not been done, and then run its demonstration or its tests.

    python3 run.py demo
    python3 run.py test [PYTEST ARGUMENTS]

Only Python 3.11 or later is needed. OGIVE_VENV names another place for the environment.
"""

import os
import shlex
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = Path(os.environ.get("OGIVE_VENV", ROOT / ".venv"))
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

DEMONSTRATION = (
    "verify examples/manuscript.tex --report demo/report.html",
    "import examples/manuscript.tex -o demo/manuscript.toml --force",
    "derive demo/manuscript.toml pdf hazard",
    "generate demo/manuscript.toml --out demo/generated",
    "latex demo/manuscript.toml --document -o demo/formulas.tex",
)


def python(*arguments: str) -> None:
    if status := subprocess.call([PYTHON, *arguments], cwd=ROOT):
        sys.exit(status)


def install(target: str) -> None:
    """Install again only when the project's requirements have changed."""
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    record = ENVIRONMENT / "ogive-installed.txt"
    wanted = f"{ROOT} {target}\n{(ROOT / 'pyproject.toml').read_text(encoding='utf-8')}"
    if not record.exists() or record.read_text(encoding="utf-8") != wanted:
        python("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", target)
        record.write_text(wanted, encoding="utf-8")


def main() -> None:
    match sys.argv[1:]:
        case ["demo"]:
            install(".")
            for command in DEMONSTRATION:
                print(f"\n$ ogive {command}", flush=True)
                python("-m", "ogive", *shlex.split(command))
        case ["test", *arguments]:
            install(".[dev]")
            python("-m", "pytest", "-q", "-n", "auto", "--dist", "worksteal", *arguments)
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
