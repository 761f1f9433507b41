"""What is this model?"""

from __future__ import annotations

import html
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ._options import checked
from ._results import Path, save

if TYPE_CHECKING:
    import pandas

_SHOWN_FEATURES = 15
_FACTS = {
    "objective": "Objective",
    "steps": "Steps",
    "outputs": "Outputs",
    "scale": "Values are in",
    "trees": "Trees",
    "leaves": "Leaves",
    "maxDepth": "Greatest depth",
    "terms": "Terms",
}


class Inspection:
    """A model's kind, size and features."""

    def __init__(
        self, summary: dict[str, Any], files: Sequence[str] = (), top: int | None = None
    ) -> None:
        #: All that is known, under the names of the command line's JSON.
        self.summary = summary
        self.library: str = summary["library"]
        self.features: list[str] = list(summary["features"])
        self.outputs: list[str] = list(summary["outputs"])
        self.scale: str = summary["scale"]
        self.trees: int = summary["trees"]
        self.max_depth: int = summary["maxDepth"]
        self.warnings: list[str] = list(summary["warnings"])
        self._files, self._top = files, top

    def to_frame(self) -> pandas.DataFrame:
        """Each feature's kind, its labels where the model stored them, and its count of splits."""
        import pandas

        columns = ["name", "kind", "labels", "splits"]
        frame = pandas.DataFrame(self.summary["featureDetails"], columns=columns)
        return frame.set_index("name").rename_axis("feature")

    def save(self, path: Path, format: str | None = None) -> None:
        """Writes the command line's JSON, CSV or Parquet, as the extension or `format` says."""
        save({"result": self.summary}, path, format, self._files)

    def show(self, top: int | None = None) -> None:
        """Lists the `top` features with the most splits."""
        checked({"top": top})
        bundle = Inspection(self.summary, top=top or self._top)._repr_mimebundle_()
        ipython = sys.modules.get("IPython")
        if ipython and ipython.get_ipython():
            ipython.display.display(bundle, raw=True)
        else:
            print(bundle["text/plain"])

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> dict[str, str]:
        cell = '<td style="text-align:left">{}</td>'
        rows = "".join(
            f"<tr>{cell.format(html.escape(name))}{cell.format(html.escape(text))}</tr>"
            for name, text in self._lines()
        )
        markup = f"<p><strong>{html.escape(self._title)}</strong></p><table>{rows}</table>"
        return {"text/plain": repr(self), "text/html": markup}

    def __repr__(self) -> str:
        lines = self._lines()
        width = max(len(name) for name, _ in lines)
        return "\n".join([self._title, *(f"{name:{width}}  {text}" for name, text in lines)])

    @property
    def _title(self) -> str:
        about = self.summary
        library = " ".join(filter(None, [self.library, about.get("version")]))
        return f"{about['file']}: {library}, {about['algorithm']}"

    def _lines(self) -> list[tuple[str, str]]:
        def spelled(fact: Any) -> str:
            if isinstance(fact, list):
                return ", ".join(fact)
            return f"{fact:,}" if isinstance(fact, int) else str(fact)

        about = self.summary
        lines = [(label, spelled(about[name])) for name, label in _FACTS.items() if about.get(name)]
        listed = about.get("ruleList", {"ruleCount": 0, "rules": [], "lines": []})
        if "ruleList" in about:
            lines.append(("Rules", f"{listed['ruleCount']:,}"))
        for term in (*listed["rules"], *listed["lines"]):
            effects = ", ".join(f"{effect:+.3g}" for effect in term["effect"])
            reach = f" \u00b1 {term['halfWidth']:.3g}" if "halfWidth" in term else ""
            support = f", in {term['support']:.1%} of rows" if "support" in term else ""
            lines.append((f"  {effects}{reach}", term["text"] + support))
        ranked = sorted(about["featureDetails"], key=lambda feature: -feature["splits"])
        shown = ranked[: self._top or _SHOWN_FEATURES]
        noun = "split" if self.trees else "term"
        which = f", of which these have the most {noun}s" * (len(shown) < len(ranked))
        lines.append(("Features", f"{len(ranked):,}{which}"))
        for feature in shown:
            count = f"{feature['splits']:,} {noun}{'s' * (feature['splits'] != 1)}"
            lines.append((f"  {feature['name']}", f"{feature['kind']}, {count}"))
        return lines
