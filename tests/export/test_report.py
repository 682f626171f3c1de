from html.parser import HTMLParser

import pandas as pd

from dagprobit import export
from dagprobit.posterior import sentences
from tests.small_runs import AWKWARD, AWKWARD_OUTCOME, awkward, known, tiniest


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href", "xlink:href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_whole_in_itself_and_shows_names_as_text():
    page = Page(export.report(awkward()))
    assert page.tags.count("svg") >= 7
    assert not {"script", "link", "b", "i"} & set(page.tags)
    assert all(link.startswith(("#", "data:")) for link in page.links)
    expected = [*AWKWARD, AWKWARD_OUTCOME, sentences.CAVEAT, awkward().diagnostics().verdict, export.methods(awkward())]
    assert [text for text in expected if text not in page.text] == []


def test_every_kind_of_block_is_escaped():
    name = "<b>x</b>"
    table = pd.DataFrame({name: [name]}, index=pd.Index([name], name=name))
    section = export.Section(name, [name, export.Answer(name), export.Bullets([name]), table])
    page = Page(export.report(known(), [section]))
    assert page.text.count(name) == 9
    assert "Not converged" not in page.text


def test_further_sections_come_before_the_methods():
    titles = [section.title for section in export.sections(tiniest(), more=[export.Section("More", [])])]
    assert titles.index("Effects") < titles.index("More") < titles.index("Methods")


def test_the_methods_paragraph_tells_what_was_done():
    text = export.methods(known(), threshold=0.7)
    for part in ("6 genes in 300 samples", "prior probability 0.2", "The run converged", "above 0.7", "seed 0"):
        assert part in text
    assert "1 required edge" in export.methods(awkward())
    assert "had not converged" in export.methods(awkward())
