"""Runs the commands in the README and the manual.

In a `console` block, a line that starts with `$ ` is a command, and the lines after it are its standard output, give or
take white space; `...` stands for anything. A block of another language whose first line is `# NAME.EXT` is a file
that later commands use. Each page has a scratch folder of its own.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FILE_NAME = re.compile(r"# ([\w-]+\.\w+)\n")
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def matches(expected, printed):
    pattern = ".*".join(re.escape("".join(part.split())) for part in expected.split("..."))
    return re.fullmatch(pattern, "".join(printed.split())) is not None


@pytest.mark.parametrize("page", [page for page in PAGES if "```console" in page.read_text()], ids=lambda p: p.name)
def test_commands_print_what_the_page_shows(ulpine, page):
    build = Path(ulpine.path).parents[1]
    folders = [build / "bin", Path(sys.executable).parent, os.environ["PATH"]]
    environment = os.environ | {"PATH": os.pathsep.join(map(str, folders)), "PYTHONPATH": str(build / "python")}
    for language, text in blocks(page):
        if language != "console":
            if name := FILE_NAME.match(text):
                ulpine.file(name[1], text)
            continue
        for exchange in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
            command, expected = re.split(r"(?<!\\)\n", exchange, maxsplit=1)
            done = subprocess.run(
                ["bash", "-c", command], cwd=ulpine.folder, env=environment, capture_output=True, text=True, timeout=300
            )
            # A page that shows a failure shows its message or its status too.
            assert done.returncode == 0 or "2>&1" in command, f"{command}\n{done.stderr}"
            assert matches(expected, done.stdout), f"{command}\n{done.stdout}"


@every_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"```.*?```", "", page.read_text(), flags=re.DOTALL), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@every_page
def test_links_to_sections_find_their_headings(page):
    links = re.findall(r"\]\(([\w./-]+\.md)?#([^)]+)\)", page.read_text())
    assert [(name, part) for name, part in links if part not in anchors(page.parent / (name or page.name))] == []


def test_each_block_of_the_tutorial_is_run_or_saved():
    for language, text in blocks(ROOT / "docs/tutorial.md"):
        assert text.startswith("$ ") if language == "console" else FILE_NAME.match(text), text


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
