"""Every link in the README and the manual leads somewhere."""

import re
from collections import Counter

import pytest

from tests.docs.pages import CHECKOUT, PAGES, prose


def anchors(page):
    """As GitHub makes them from headings."""
    seen = Counter()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE):
        anchor = re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def links(page):
    """Each link within the project, with the file and the anchor that it names."""
    for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)):
        if not re.match(r"\w+:", link):
            path, _, anchor = link.partition("#")
            yield link, (page.parent / path).resolve() if path else page, anchor


def broken_links(page):
    return [link for link, file, anchor in links(page) if not file.exists() or (anchor and anchor not in anchors(file))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_link_is_broken(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# What `a_b` buys\n[a](#what-a_b-buys) [b](page.md#gone) [c](gone.md)\n", encoding="utf-8")
    assert broken_links(page) == ["page.md#gone", "gone.md"]


def test_the_readme_links_every_page_and_some_page_shows_every_picture():
    assert {page.resolve() for page in PAGES[1:]} <= {file for _, file, _ in links(PAGES[0])}
    pictures = {picture.resolve() for picture in (CHECKOUT / "docs" / "images").iterdir()}
    assert pictures <= {file for page in PAGES for _, file, _ in links(page)}
