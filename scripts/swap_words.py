"""Mutation test of the report's wording: swap words for their opposites, and expect a failure.

Each swap is made in one file of a copy of the package. Run it from the checkout.
"""

import ast
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TESTS = [f"tests/report/test_{name}.py" for name in ("headlines", "advice", "review")]
TESTS += ["tests/assessments/test_covariates.py", "tests/dependencies/test_site.py"]
WORDING = ("report/sections/*.py", "report/*_page.py", "assessments/verdict.py")
OPPOSITES = (
    "faster slower, fastest slowest, soonest latest, rising falling, Rising Falling, risen fallen, "
    "grew shrank, Up Down, heating cooling, Heating Cooling, seldom often, Hold Keep, Stay Wait"
)


def swapped(source: str, one: str, other: str) -> str:
    """`source` with the words exchanged in its text, but not in keys or comparisons."""
    tree = ast.parse(source)
    spared: set[ast.AST | None] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare):
            spared.update(node.comparators)
        elif isinstance(node, ast.Dict):
            spared.update(node.keys)
        elif isinstance(node, ast.Expr):  # a docstring
            spared.add(node.value)
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in spared:
            node.value = re.sub(
                rf"\b({one}|{other})\b", lambda word: other if word[0] == one else one, node.value
            )
    return ast.unparse(tree)


def main() -> int:
    unnoticed = 0
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("reportgen", "templates", "tests", "examples", "action"):
            shutil.copytree(folder, Path(copy, folder), ignore=shutil.ignore_patterns("*.pyc"))
        for name in ("pyproject.toml", "action.yml"):
            shutil.copy(name, copy)
        command = [sys.executable, "-B", "-m", "pytest", "-x", "-n", "auto", *TESTS]
        subprocess.run(command, cwd=copy, capture_output=True, check=True)
        for path in sorted(path for each in WORDING for path in Path(copy, "reportgen").glob(each)):
            source = path.read_text("utf-8")
            for one, other in map(str.split, OPPOSITES.split(",")):
                if (mutant := swapped(source, one, other)) == swapped(source, one, one):
                    continue
                path.write_text(mutant, "utf-8")
                done = subprocess.run(command, cwd=copy, capture_output=True)
                noticed = b"\nFAILED " in done.stdout
                unnoticed += not noticed
                print("noticed" if noticed else "MISSED ", one, other, path.relative_to(copy))
            path.write_text(source, "utf-8")
    return int(unnoticed > 0)


if __name__ == "__main__":
    sys.exit(main())
