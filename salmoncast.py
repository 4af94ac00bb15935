"""A notebook imports this first, to learn if something of the analyst's is hiding the helpers package."""

import importlib.util
from pathlib import Path

_found = importlib.util.find_spec("helpers")
_taken = Path(_found.origin) if _found and _found.origin else None
if _taken and not (_taken.parent / "workspace.py").is_file():
    _own = _taken.parent if _taken.name == "__init__.py" else _taken
    raise ImportError(
        f"{_own} hides Salmoncast's own package, which is also called helpers. Rename yours, as to "
        f"my_{_own.name}, and restart the kernel."
    )
