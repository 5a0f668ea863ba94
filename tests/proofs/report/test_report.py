from html.parser import HTMLParser

import pytest

from twonstream.proofs import ascending, claim, corrected, paper_claims, printed, verify
from twonstream.proofs.report import headline, html_report
from twonstream.proofs.report.mathml import typeset

MARKUP = '"><script>alert(1)</script><a href="https://example.org">&amp; $title'


class Page(HTMLParser):
    """The tags, attributes and text that a browser would find."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes += attrs

    def handle_data(self, data):
        self.text += data

    def values(self, name):
        return [value for key, value in self.attributes if key == name]


def outcomes(text):
    """One that holds, an erratum and a failure, with `text` wherever a user's words go."""
    true, false = printed("1", 1, text), printed("2", 1, text)
    fix = corrected(text, true, consequence=text)
    return [
        verify(claim(f"a{text}", text, true, remark=text)),
        verify(claim(f"b{text}", text, false, correction=fix)),
        verify(claim(f"c{text}", text, false)),
    ]


def test_users_text_stays_text():
    plain, marked = (Page(html_report(outcomes(text), text)) for text in ("WORDS", MARKUP))
    assert marked.tags == plain.tags
    assert marked.text == plain.text.replace("WORDS", MARKUP)


def test_the_page_fetches_nothing_and_each_link_has_one_target():
    html = html_report(outcomes(MARKUP), "title")
    page = Page(html)
    assert not {"script", "link", "img"} & set(page.tags)
    assert "url(" not in html
    assert len(set(page.values("id"))) == len(page.values("id"))
    assert {link.removeprefix("#") for link in page.values("href")} <= set(page.values("id"))


def test_failures_and_errata_come_before_the_claims_in_order():
    ids = Page(html_report(outcomes(""), "title")).values("id")
    cards = [id for id in ids if not id.startswith("part")]
    assert cards == ["finding-c", "finding-b", "claim-a", "claim-b", "claim-c"]


@pytest.mark.parametrize(
    "latex",
    [
        r"\text{<script>alert(1)</script>}",
        r"\text{</math><img src=x>}",
        r"\text{&lt;b&gt;x&lt;/b&gt;}",
        r"\href{https://example.org}{x}",
        r"\style{background:url(https://example.org)}{x}",
        r"\class{badge}{x}",
        r'\color{red" onclick="x}{x}',
        r'\hspace{1em" onclick="x}',
        r"\operatorname{<b>}",
        r"\unicode{3C}b\unicode{3E}",
    ],
)
def test_latex_brings_no_markup_link_or_style(latex):
    page = Page(typeset(latex))
    assert all(tag == "code" or tag.startswith("m") for tag in page.tags)
    assert not {key for key, _ in page.attributes} & {"href", "style", "class", "onclick", "src"}


@pytest.mark.parametrize("latex", [r"\frac{a}", r"\left( x", "x^", r"\nosuch{a<b}", "{" * 5000])
def test_a_formula_that_does_not_convert_is_shown_as_its_source(latex):
    page = Page(typeset(latex))
    assert (page.tags, page.text) == (["code"], latex)


def test_a_formula_keeps_its_structure_and_symbols():
    page = Page(typeset(r"\frac{\eta_1}{2} < \mathcal{S}"))
    assert {"math", "mfrac", "msub"} <= set(page.tags)
    assert page.text == "η12<𝒮"


def test_a_chain_may_break_before_each_equals_sign_but_not_inside_a_limit():
    page = Page(typeset(r"a = \sum_{l=0}^{n} b_l = c"))
    assert page.tags.count("math") == 3
    assert page.text == "a=∑l=0nbl=c"


def test_every_formula_of_the_paper_is_typeset():
    claims = [*paper_claims(), *(claim.corrected for claim in paper_claims() if claim.corrected)]
    formulas = [line for claim in claims for line in claim.latex.splitlines()]
    assert formulas
    assert [line for line in formulas if not typeset(line).startswith("<math")] == []


def test_a_headline_ends_at_the_first_full_stop_that_ends_a_sentence():
    outcome = verify(claim("x", "Fig. 3 has 0.5, as Figs. 1 and 2 do. More.", ascending(1, 2, what="x")))
    assert headline(outcome) == "Fig. 3 has 0.5, as Figs. 1 and 2 do."
