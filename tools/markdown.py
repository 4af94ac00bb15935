"""Writing the generated pages under docs/."""

from collections.abc import Iterable, Sequence

from helpers.workspace import SHIPPED


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(str(cell).replace('|', '/') for cell in line)} |" for line in lines)


def page(title: str, command: str, blocks: Iterable[str]) -> str:
    """A page that names the command that writes it."""
    return "\n\n".join([f"# {title}", f"`{command}` writes this page.", *blocks]) + "\n"


def write(name: str, text: str) -> None:
    """Replace a page."""
    (SHIPPED / "docs" / name).write_bytes(text.encode())
    print(f"Wrote docs/{name}")
