"""Text as ASCII LaTeX that compiles with no package and no font encoding.

pylatexenc is of no help here: it drops the tilde of ω̃, and much of what it writes needs other packages.
"""

import re
import unicodedata

_TEXT = {c: f"\\{c}" for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "[": "{[}",
    "]": "{]}",
    "–": "--",
    "—": "---",
    "…": r"\dots{}",
}
_TEXT |= dict(zip("“”‘’", ["{``}", "{''}", "{`}", "{'}"], strict=True))
_TEXT |= {"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}", "œ": r"\oe{}"}
_MATH = {"−": "-", "°": r"^\circ", "′": "'", "±": r"\pm", "×": r"\times", "·": r"\cdot", "∞": r"\infty"}
_MATH |= {"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≈": r"\approx", "∼": r"\sim", "≪": r"\ll", "≫": r"\gg"}
_MATH |= {"→": r"\to", "↑": r"\uparrow", "↓": r"\downarrow", "√": r"\surd", "∫": r"\int", "∂": r"\partial"}
_MATH |= {"ℓ": r"\ell", "ϖ": r"\varpi", "ϕ": r"\phi", "ς": r"\varsigma", "½": r"\frac12"}
_ACCENTS = {  # in text and in formulas
    "\u0300": ("`", "grave"),
    "\u0301": ("'", "acute"),
    "\u0302": ("^", "hat"),
    "\u0303": ("~", "tilde"),
    "\u0304": ("=", "bar"),
    "\u0306": ("u", "breve"),
    "\u0307": (".", "dot"),
    "\u0308": ('"', "ddot"),
    "\u030a": ("r", "mathring"),
    "\u030b": ("H", ""),
    "\u030c": ("v", "check"),
    "\u0327": ("c", ""),
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_LETTER = re.compile(".[\u0300-\u036f]*", re.DOTALL)


def escaped(text: str) -> str:
    r"""What has no spelling shows its code point.

    >>> print(escaped("5 µm, 60°, ω̃₀ & Größe"))
    5 $\mu$m, 60$^\circ$, $\tilde{\omega}$$_{0}$ \& Gr\"{o}\ss{}e
    """
    return "".join(map(_letter, _LETTER.findall(unicodedata.normalize("NFD", text))))


def _letter(letter: str) -> str:
    """A character with its accents."""
    base, marks = letter[0], [_ACCENTS.get(mark, ("", "")) for mark in letter[1:]]
    if base.isascii() or base in _TEXT:
        if not marks:
            return _TEXT.get(base, base)
        if len(marks) == 1 and marks[0][0] and base.isascii() and base.isalpha():
            return rf"\{marks[0][0]}{{{base}}}"
    elif (formula := _formula(base)) and all(accent for _, accent in marks):
        for _, accent in marks:
            formula = rf"\{accent}{{{formula}}}"
        return f"${formula}$"
    return "".join(
        _TEXT.get(c, c) if c.isascii() else f"(U+{ord(c):04X})" for c in unicodedata.normalize("NFC", letter)
    )


def _formula(c: str) -> str | None:
    if c in _MATH:
        return _MATH[c]
    kind, plain = unicodedata.decomposition(c).partition(" ")[0], unicodedata.normalize("NFKC", c)
    if kind in ("<super>", "<sub>"):
        inner = plain if plain.isascii() else _formula(plain) if len(plain) == 1 else None
        return inner and f"{'^' if kind == '<super>' else '_'}{{{inner}}}"
    if len(plain) != 1 or plain not in _GREEK:
        return None
    name = unicodedata.name(plain).split()[-1].lower().replace("lamda", "lambda")
    return "\\" + (name.capitalize() if plain.isupper() else name)
