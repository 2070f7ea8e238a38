import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
LEVELS = {"core": 0, "models": 1, "routing": 1, "dispatch": 1, "tasks": 2, "flows": 3, "app": 4}


def imports_of(path):
    package = ["saferoutes", *path.relative_to(ROOT).parts[:-1]]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            yield from (
                [*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names
            )


@pytest.mark.parametrize("folder", LEVELS)
def test_imports_run_one_way(folder):
    found = [(path, parts) for path in (ROOT / folder).rglob("*.py") for parts in imports_of(path)]
    assert found
    for path, parts in found:
        if parts[0] == "saferoutes" and parts[1] != folder:
            assert LEVELS[parts[1]] < LEVELS[folder], f"{path} imports {'.'.join(parts)}"
        if parts[0].startswith("prefect"):
            assert folder in ("flows", "tasks"), f"{path} imports Prefect"


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import saferoutes.routing", {"prefect", "torch"}),
        (
            "from saferoutes.app.cli import build_parser; build_parser()",
            {"numpy", "pandas", "pydantic", "prefect"},
        ),
    ],
)
def test_light_paths_load_nothing_heavy(code, unwanted):
    script = f"{code}; import sys; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "saferoutes" in loaded and not unwanted & set(loaded)
