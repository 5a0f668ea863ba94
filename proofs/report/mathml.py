"""LaTeX as MathML, which browsers typeset with no script.

The converter passes on markup in `\\text`, and links and styles from `\\href` and `\\style`. So its tree is
written out here, keeping only the elements and attributes that lay out mathematics.
"""

import re
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_TOKENS = {"mi", "mn", "mo", "mtext", "mspace"}
_ROWS = {"math", "mrow", "mstyle", "mpadded", "mphantom", "msqrt", "mtable", "mtr", "mtd"}
_ARITY = dict.fromkeys(("mfrac", "mroot", "msub", "msup", "munder", "mover"), 2) | {
    "msubsup": 3,
    "munderover": 3,
}
_ATTRIBUTES = {
    "accent",
    "columnalign",
    "display",
    "displaystyle",
    "fence",
    "form",
    "linethickness",
    "mathvariant",
    "maxsize",
    "minsize",
    "movablelimits",
    "scriptlevel",
    "stretchy",
    "width",
}


def typeset(latex: str) -> str:
    """One displayed formula or, if it cannot be converted, its source as text."""
    try:
        return _markup(convert_to_element(latex, display="block"))
    except Exception:  # The converter's errors share no base class, and it lets IndexError and others out.
        return f"<code>{escape(latex)}</code>"


def _markup(element: Element) -> str:
    tag, text = element.tag, unescape(element.text or "")
    if tag not in _TOKENS | _ROWS and len(element) != _ARITY.get(tag):
        raise ValueError(f"<{tag}> is unknown or incomplete")
    if tag == "mi" and re.match(r"\\[A-Za-z]", text):
        raise ValueError(f"{text} is unknown")
    attributes = "".join(f' {key}="{escape(value)}"' for key, value in element.items() if key in _ATTRIBUTES)
    return f"<{tag}{attributes}>{escape(text)}{''.join(map(_markup, element))}</{tag}>"
