"""An executed notebook as one self-contained HTML file, and the archive's index."""

import json
import re
import secrets
from collections.abc import Mapping
from contextlib import suppress
from html import escape
from pathlib import Path
from typing import Any

import jinja2
import mistune
import nbformat
from latex2mathml.converter import convert
from nbconvert.exporters.templateexporter import TemplateExporter

from helpers.archive import runs
from helpers.errors import InputError

TEMPLATES = Path(__file__).parent / "templates"


class _Prose(mistune.HTMLRenderer):
    """Markdown with numbered anchors for the contents, and equations as MathML, which browsers draw unaided."""

    def __init__(self) -> None:
        super().__init__(escape=False)
        self.contents: list[tuple[int, str, str]] = []

    def heading(self, text: str, level: int, **attrs: Any) -> str:
        anchor = f"section-{len(self.contents)}"
        self.contents.append((level, anchor, text))
        return f'<h{level} id="{anchor}">{text}</h{level}>'

    def block_math(self, text: str) -> str:
        return _mathml(text, "block")

    def inline_math(self, text: str) -> str:
        return _mathml(text, "inline")


def _mathml(latex: str, display: str) -> str:
    try:
        return re.sub(r' xmlns="[^"]*"', "", convert(latex, display=display))
    except Exception:  # latex2mathml's errors share no base class; the source is still readable
        return f"<code>{escape(latex)}</code>"


def report(
    notebook: nbformat.NotebookNode, record: Mapping[str, Any], values: Mapping[str, Any], meanings: Mapping[str, str]
) -> str:
    """The title, then the cells tagged `answer`, then the rest in order, the parameters and the provenance.

    Cells tagged `analyst` speak to whoever edits the notebook, and are left out.
    """
    prose = _Prose()
    markdown = mistune.create_markdown(renderer=prose, plugins=["math", "table"])
    cells = [cell for cell in notebook.cells[1:] if not _for_the_analyst(cell)]
    cells = sorted(cells, key=lambda cell: "answer" not in cell.metadata.get("tags", ()))
    cells = [*notebook.cells[:1], *cells]
    resources = {
        "prose": {at: markdown(cell.source) for at, cell in enumerate(cells) if cell.cell_type == "markdown"},
        "contents": prose.contents,
        "record": record,
        "parameters": [(name, _plain(name, value, record), meanings.get(name, "")) for name, value in values.items()],
    }
    exporter = TemplateExporter(
        template_file="report.html.j2", extra_template_paths=[str(TEMPLATES)], default_preprocessors=[]
    )
    return exporter.from_notebook_node(nbformat.NotebookNode(notebook, cells=cells), resources)[0]


def _for_the_analyst(cell: nbformat.NotebookNode) -> bool:
    return cell.cell_type == "markdown" and "analyst" in cell.metadata.get("tags", ())


def _plain(name: str, value: Any, record: Mapping[str, Any]) -> str:
    """A value as a season file would have it. Of an input's path, reviewers need only the file's name."""
    if isinstance(value, str):
        return Path(value).name if name in record["inputs"] else value
    return json.dumps(value, ensure_ascii=False).replace('"', "")


def write_index(archive: Path) -> None:
    """List every run in index.html, the newest first."""
    listed = []
    for path in sorted(archive.glob("*/*/*/run.json"), key=lambda path: path.parent.name, reverse=True):
        with suppress(InputError):  # a damaged run should not hide the rest
            listed.append(runs.read_record(path.parent) | {"link": path.parent.relative_to(archive).as_posix()})
    failed = sorted(path.relative_to(archive).as_posix() for path in archive.glob(f"{runs.FAILED}/*/failed.ipynb"))
    pages = jinja2.Environment(loader=jinja2.FileSystemLoader(TEMPLATES), autoescape=True)
    draft = archive / f".index-{secrets.token_hex(4)}"
    try:
        draft.write_text(pages.get_template("index.html.j2").render(runs=listed, failed=failed), encoding="utf-8")
        runs.patiently(lambda: draft.replace(archive / "index.html"))
    finally:
        draft.unlink(missing_ok=True)
