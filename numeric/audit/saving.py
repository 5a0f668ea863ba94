"""A report as a file: its maps as a picture, or a page that holds them and the findings."""

import io
from pathlib import Path

from ..errors import InputError
from ..extras import require
from .reporting import maps
from .reporting.page import page
from .reporting.report import Report
from .two_stream.reporting import maps as layer_maps
from .two_stream.reporting.report import LayerReport

_FORMATS = (".html", ".png", ".svg", ".pdf")


def check_destination(path: Path) -> None:
    """Refuse, before an audit is run, a file that could not be drawn after it."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: a report's name must end in {', '.join(_FORMATS[:-1])} or {_FORMATS[-1]}")
    if not path.parent.is_dir():
        raise InputError(f"{path.parent}: no such folder")
    require("matplotlib", "plot")


def save(report: Report, path: Path) -> None:
    """In the format that its name ends in."""
    figure = require("matplotlib.figure", "plot").Figure(figsize=(12, 8.4), layout="constrained")
    if isinstance(report, LayerReport):
        layer_maps.draw(report, figure)
    else:
        maps.draw(report, figure)
    if path.suffix.lower() == ".html":
        figure.savefig(picture := io.BytesIO(), format="png", dpi=150)
        path.write_text(page(report._content(), picture.getvalue()), encoding="utf-8")
    else:
        figure.suptitle(f"Correct digits of {report.solver}", fontsize=14, parse_math=False)
        figure.savefig(path, dpi=100)
