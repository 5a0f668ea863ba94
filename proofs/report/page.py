"""The page: what did not pass, then the errata, then every claim in order."""

from collections.abc import Sequence
from html import escape
from importlib.metadata import version
from importlib.resources import files
from itertools import groupby
from string import Template
from urllib.parse import quote

from ..claims.verifying import Outcome
from ..deciding.verdicts import Verdict
from .digest import tally
from .mathml import typeset


def html_report(outcomes: Sequence[Outcome], title: str) -> str:
    """A whole HTML document, with no script and nothing to fetch."""
    sections = [
        ("Not confirmed", [_card(o, full=True) for o in outcomes if not o.verdict.passes]),
        ("Errata", [_card(o, full=True) for o in outcomes if o.verdict is Verdict.ERRATUM]),
    ]
    for name, members in groupby(outcomes, key=lambda outcome: outcome.claim.section):
        sections.append((name or "Claims", [_card(outcome, full=False) for outcome in members]))
    filled = list(enumerate(section for section in sections if section[1]))
    folder = files(__package__)
    return Template((folder / "page.html").read_text("utf-8")).substitute(
        title=escape(title),
        style=(folder / "page.css").read_text("utf-8"),
        version=version("twonstream"),
        counts="\n".join(
            f"<tr><td>{count}</td><td>{_badge(verdict)}</td><td>{verdict.meaning}</td></tr>"
            for verdict, count in tally(outcomes).items()
        ),
        contents="\n".join(f'<li><a href="#part-{i}">{escape(name)}</a></li>' for i, (name, _) in filled),
        sections="\n".join(
            f'<section id="part-{i}"><h2>{escape(name)}</h2>\n{"".join(cards)}</section>'
            for i, (name, cards) in filled
        ),
    )


def _card(outcome: Outcome, *, full: bool) -> str:
    """A claim. One that is wrong appears twice: in full at the top, and in its place with a link up."""
    claim = outcome.claim
    wrong = outcome.verdict is Verdict.ERRATUM or not outcome.verdict.passes
    key = quote(claim.id, safe="", errors="replace")
    label = f"<code>{escape(claim.label)}</code>" if claim.label != claim.id else ""
    body = _statement(outcome)
    if full:
        body += _verdict_in_full(outcome)
    elif wrong:
        body += f'<p><a href="#finding-{key}">See the finding</a></p>'
    else:
        body += _note("Remark", claim.remark) + _evidence(outcome, "Evidence")
    return (
        f'<article id="{"finding" if full else "claim"}-{key}" class="{outcome.verdict}">'
        f"<header><h3>{escape(claim.title)}</h3>{_badge(outcome.verdict)}{label}</header>"
        f"<div>{body}</div></article>\n"
    )


def _verdict_in_full(outcome: Outcome) -> str:
    parts = [_note("Counterexample", outcome.counterexample)]
    if fix := outcome.correction:
        parts.append(f'<div class="fix"><p><b>Corrected</b> {_badge(fix.verdict)}</p>{_statement(fix)}</div>')
        parts.append(_note("Consequences", outcome.consequence))
    parts.append(_evidence(outcome, "Evidence", opened=not outcome.verdict.passes))
    if fix:
        parts.append(_evidence(fix, "Evidence for the corrected form"))
    return "".join(parts)


def _statement(outcome: Outcome) -> str:
    lines = [line for line in outcome.claim.latex.splitlines() if line.strip()]
    formulas = "".join(f'<div class="formula">{typeset(line)}</div>' for line in lines)
    return f"<p>{escape(outcome.claim.statement)}</p>{formulas}"


def _note(heading: str, text: str) -> str:
    return f"<p><b>{heading}.</b> {escape(text)}</p>" if text else ""


def _evidence(outcome: Outcome, heading: str, *, opened: bool = False) -> str:
    steps = "".join(f"<li>{escape(step)}</li>" for step in outcome.evidence)
    return f"<details{' open' * opened}><summary>{heading}</summary><ol>{steps}</ol></details>"


def _badge(verdict: Verdict) -> str:
    return f'<span class="badge {verdict}">{verdict}</span>'
