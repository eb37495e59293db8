"""The manual agrees with the product's labels and flags, and its links lead somewhere."""

import re

import make_reference
import pytest

from pathsight.core.common.settings import flag
from pathsight.core.jobs.options import SPECS, label
from pathsight.core.study.input_labels import INPUTS
from pathsight.core.tables.columns import COLUMNS
from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
OPTIONS = [*INPUTS, *SPECS, *COLUMNS]
LABELS = {flag(name): label(name) for name in OPTIONS}
CHOICE_LABELS = {
    f"{flag(name)} {choice}": text
    for name, spec in SPECS.items()
    if isinstance(spec.kind, dict)
    for choice, text in spec.kind.items()
}
COMMAND_FLAGS = {
    "--out",
    "--format",
    "--quiet",
    "--help",
    "--version",
    "--plan-again",
    "--every-step",
}
# The flags of pip, of the test scripts and of the benchmark tools, by the page that names them.
OTHER_PROGRAMS = {
    "architecture.md": "--no-deps --quick",
    "benchmarks.md": "--only --resume --faults --rate --know --unstated --misread",
    "methods.md": "--tune-raps",
}

FLAG = r"--[a-z][a-z-]*"
LABELLED_FLAG = re.compile(rf"\*([^*]+)\* \(`({FLAG}[^`]*)`\)")  # *Label* (`--flag`)
LINK = re.compile(r"\]\(([^)\s]+)\)")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    """Return the text of a page without its blocks of code."""
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))


def labelled_flags(text):
    """Return each label with the flag beside it, also where a line ends between their words."""
    return LABELLED_FLAG.findall(" ".join(text.split()))


def anchors(page):
    """Return the anchors of a page's headings, as GitHub and the plugin's window spell them."""
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", make_reference.PAGES)
def test_the_reference_pages_are_those_of_the_declarations(name):
    written = (ROOT / "docs" / name).read_text(encoding="utf-8")
    assert written == make_reference.PAGES[name](), "Run scripts/make_reference.py."


def test_the_page_of_options_has_every_option():
    listed = labelled_flags(prose(ROOT / "docs" / "options.md"))
    assert sorted(listed) == sorted((label(name), flag(name)) for name in OPTIONS)


@each_page
def test_each_label_is_the_one_that_the_dialog_shows(page):
    """Beside a flag with a value, such as `--target od`, the label may be that of the choice."""
    wrong = [
        (text, words)
        for text, words in labelled_flags(prose(page))
        if text not in (LABELS.get(words.split()[0]), CHOICE_LABELS.get(words))
    ]
    assert wrong == []


@each_page
def test_each_flag_exists(page):
    named = set(re.findall(rf"(?<![\w-]){FLAG}", page.read_text(encoding="utf-8")))
    assert named - {*LABELS, *COMMAND_FLAGS, *OTHER_PROGRAMS.get(page.name, "").split()} == set()


@each_page
def test_each_link_leads_to_a_file_and_a_heading(page):
    broken = []
    for link in LINK.findall(re.sub(r"`[^`]*`", "", prose(page))):
        if not re.match(r"https?:", link):
            file, _, anchor = link.partition("#")
            target = page.parent / file if file else page
            if not target.is_file() or (anchor and anchor not in anchors(target)):
                broken.append(link)
    assert broken == []


def test_the_readme_links_to_every_page():
    readme, *others = PAGES
    assert set(others) - {ROOT / link for link in LINK.findall(prose(readme))} == set()
