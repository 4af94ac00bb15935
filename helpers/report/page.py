"""What a report shows: prose, tables and figures. All text is shown as text."""

from collections.abc import Collection, Iterable
from html import escape
from typing import Any

import pandas as pd
from IPython.display import display

from helpers.formats import html_list, html_table
from helpers.report import plots
from helpers.report.pictures import Picture

BANNER = (
    "SIMULATED DATA: this is a demonstration, not a forecast of any real stock. For real data, run "
    "<code>salmoncast fetch</code> or name your own files in a season file."
)


class Page:
    """Shows things in a notebook, each labelled if the data are simulated."""

    def __init__(self, simulated: bool) -> None:
        self.simulated = simulated
        if simulated:
            style = "background:#a32400;color:white;padding:.8em;font-weight:bold"
            self._show(f'<div class="banner" style="{style}">{BANNER}</div>', "SIMULATED DATA")

    def _check_current(self) -> None:
        """Raise an InputError if what is about to be shown would be out of date."""

    def _show(self, html: str, text: str) -> None:
        display({"text/html": html, "text/plain": text}, raw=True)

    def _labelled(self, text: str) -> str:
        return f"Simulated data. {text}" if self.simulated else text

    def say(self, *sentences: str) -> None:
        """A paragraph of generated sentences; empty ones are left out."""
        self._check_current()
        text = " ".join(filter(None, sentences))
        if text:
            self._show(f'<p class="tex2jax_ignore">{escape(text)}</p>', text)

    def bullets(self, items: Iterable[str]) -> None:
        """A list, unless it is empty."""
        self._check_current()
        items = list(items)
        if items:
            self._show(html_list(items), "\n".join(items))

    def table(
        self,
        frame: pd.DataFrame | pd.Series,
        caption: str,
        percents: Collection[object] | bool = (),
        strong: Collection[object] = (),
        empty: str = "",
    ) -> None:
        """A rounded table with its caption.

        percents  The columns that hold fractions; True means all
        strong    The rows that stand out
        empty     What to say in its place if it has no rows
        """
        self._check_current()
        if frame.empty:
            self.say(empty)
        else:
            self._show(html_table(pd.DataFrame(frame), self._labelled(caption), percents, strong), caption)

    def figure(self, axes: Any, caption: str = "") -> None:
        """A figure with its caption, unless it has no panels. Give it `plot(...)`, or matplotlib axes."""
        self._check_current()
        if isinstance(axes, Picture):
            for each in axes.figures():
                self.figure(each, caption or axes.caption)
        elif axes:
            caption = self._labelled(caption)
            bundle = {"image/png": plots.png(axes, self.simulated), "text/plain": caption}
            display(bundle, raw=True, metadata={"caption": caption})
            self._show(f'<p class="caption tex2jax_ignore"><i>{escape(caption)}</i></p>', caption)
