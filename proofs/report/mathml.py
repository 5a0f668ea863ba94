"""LaTeX as MathML, which browsers typeset with no script.

The converter passes on markup in `\\text`, and links and styles from `\\href` and `\\style`. So its tree is
written out here, keeping only the elements and attributes that lay out mathematics.
"""

import re
import unicodedata
from html import escape, unescape
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element

_TOKENS = {"mi", "mn", "mo", "mtext", "mspace"}
_ROWS = {"mrow", "mstyle", "mpadded", "mphantom", "msqrt", "mtable", "mtr", "mtd"}
_ARITY = dict.fromkeys(("mfrac", "mroot", "msub", "msup", "munder", "mover"), 2) | {
    "msubsup": 3,
    "munderover": 3,
}
_ATTRIBUTES = {
    "accent",
    "columnalign",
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
    """One formula or, if it cannot be converted, its source as text.

    Browsers break no line inside `<math>`, so each link of a chain of equations gets one of its own.
    """
    try:
        (row,) = convert_to_element(latex, display="block")
        return "".join(f'<math displaystyle="true">{link}</math>' for link in _links(row))
    except Exception:  # The converter's errors share no base class, and it lets IndexError and others out.
        return f"<code>{escape(latex)}</code>"


def _links(row: Element) -> list[str]:
    links: list[list[str]] = [[]]
    for element in row:
        if _text(element) == "=":
            links.append([])
        links[-1].append(_markup(element))
    first, *rest = links
    # With an empty left operand and its right one in a row, "=" is spaced as a relation and "−" as a sign.
    return ["".join(first), *(f"<mi></mi>{sign}<mrow>{''.join(side)}</mrow>" for sign, *side in rest)]


def _markup(element: Element) -> str:
    tag, text = element.tag, _text(element)
    if tag not in _TOKENS | _ROWS and len(element) != _ARITY.get(tag):
        raise ValueError(f"<{tag}> is unknown or incomplete")
    if tag == "mi" and re.match(r"\\[A-Za-z]", text):
        raise ValueError(f"{text} is unknown")
    if tag == "msup" and _text(element[1]) in ("′", "″"):
        tag = "mrow"  # A prime's glyph is raised already.
    if tag in ("mi", "mo") and (mended := _mended(text)):
        return mended
    attributes = "".join(f' {key}="{escape(value)}"' for key, value in element.items() if key in _ATTRIBUTES)
    if tag == "mo" and text in ("|", "/"):
        attributes += ' lspace="0" rspace="0"'  # As TeX sets them. A browser would pull ⟨l|κ|l) apart.
    return f"<{tag}{attributes}>{escape(text)}{''.join(map(_markup, element))}</{tag}>"


def _mended(symbol: str) -> str | None:
    """A symbol that would show as a box without a maths font, and for `\\sim`, which converts badly."""
    name = unicodedata.name(symbol, "") if len(symbol) == 1 else ""
    if name.startswith("GREEK"):
        slant = ' class="slanted"' if symbol.islower() else ""
        return f'<mi mathvariant="normal"{slant}>{symbol}</mi>'
    if name.startswith(("MATHEMATICAL BOLD SMALL", "MATHEMATICAL BOLD CAPITAL")):
        return f'<mi mathvariant="normal" class="bold">{unicodedata.normalize("NFKC", symbol)}</mi>'
    return "<mo>∼</mo>" if symbol == "~" else None


def _text(element: Element) -> str:
    return unescape(element.text or "")
