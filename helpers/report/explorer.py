"""Controls that redraw a figure in JupyterLab, and save the choices as a season file."""

import os
from collections.abc import Callable, Mapping
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import yaml
from IPython import get_ipython

from helpers.inputs.origins import KEYWORDS, resolve
from helpers.parameters import Settings
from helpers.workspace import run_folder, safe_name


def is_live() -> bool:
    """Whether a person is at the notebook. Papermill and nbconvert send their cells with input turned off."""
    kernel = getattr(get_ipython(), "kernel", None)
    return kernel is not None and not run_folder() and bool(kernel.get_parent()["content"].get("allow_stdin"))


class Explorer(widgets.VBox):
    """`draw` takes the controls' values and gives a PNG; `changes` takes them and gives parameter values."""

    def __init__(
        self,
        draw: Callable[..., bytes],
        changes: Callable[..., dict[str, Any]],
        controls: Mapping[str, widgets.ValueWidget],
        settings: Settings,
        folder: Path,
    ) -> None:
        self.draw, self.changes, self.controls, self.settings, self.folder = (draw, changes, controls, settings, folder)
        self.image, self.message = widgets.Image(layout={"max_width": "100%"}), widgets.HTML()
        self.file_name = widgets.Text("my-season", description="Season file")
        self.button = widgets.Button(description="Save season")
        self.button.on_click(self.save)
        for name, control in controls.items():
            control.description = name.replace("_", " ").capitalize()
            control.style.description_width = "initial"
            control.observe(self.redraw, "value")
        row = widgets.HBox(list(controls.values()), layout={"flex_flow": "row wrap"})
        super().__init__([row, self.image, widgets.HBox([self.file_name, self.button]), self.message])

    @property
    def chosen(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

    def redraw(self, _: object = None) -> None:
        """Draw again. Jupyter hides an error raised in a callback, so it is shown as the message."""
        try:
            self.image.value, self.message.value = self.draw(**self.chosen), ""
        except Exception as error:
            self.image.value, self.message.value = b"", f"<b>Cannot draw this:</b> {escape(str(error))}"

    def save(self, _: object = None) -> None:
        """Write every parameter, with the choices made here, to a new season file."""
        path = self.folder / f"{safe_name(self.file_name.value.removesuffix('.yaml'))}.yaml"
        try:
            sources = resolve(self.settings.inputs)
            files = {name: _from(self.folder, s) for name, s in sources.items() if s and s not in KEYWORDS}
            values = self.settings.values | sources | files | self.changes(**self.chosen)
            text = yaml.dump(values, Dumper=_Plain, sort_keys=False, allow_unicode=True, default_flow_style=None)
            self.folder.mkdir(parents=True, exist_ok=True)
            with path.open("x", encoding="utf-8") as file:
                file.write(text)
            said = f"Saved. To archive it: salmoncast run {self.folder.name} --season {path.stem}"
        except FileExistsError:
            said = f"{path.name} exists already. Choose another name."
        except Exception as error:
            said = f"Not saved: {error}"
        self.message.value = escape(said)


class _Plain(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


def _from(folder: Path, file: str) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another Windows drive
        return str(Path(file).resolve())
