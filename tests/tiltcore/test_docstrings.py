"""Every public function and class of tiltcore is documented."""

import ast
from pathlib import Path

import tiltcore


def test_public_functions_and_classes_have_docstrings():
    package = Path(tiltcore.__file__).parent
    docstrings = {
        f"{path.relative_to(package)}: {node.name}": ast.get_docstring(node)
        for path in package.rglob("*.py")
        for node in ast.parse(path.read_text(encoding="utf-8")).body
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith("_")
    }
    assert "uv.py: wald" in docstrings
    assert [name for name, docstring in docstrings.items() if not docstring] == []
