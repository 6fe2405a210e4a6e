"""The README, the manual and the tutorials run as they are written."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
TUTORIALS = sorted(ROOT.glob("tutorials/*.ipynb"))
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
OF_ONE_MACHINE = re.compile(r"/(tmp|home|Users|var)/|[A-Z]:\\| at 0x[0-9a-f]+")


def name_of(path):
    return path.name


def script_of(page):
    """The page's Python blocks, each on its own lines, so that a traceback points into the page."""
    text, script = page.read_text("utf-8"), ""
    for block in FENCED.finditer(text):
        if block[1] == "python":
            script += "\n" * (text.count("\n", 0, block.start(2)) - script.count("\n")) + block[2]
    return script


def prose_of(path):
    if path.suffix == ".md":
        return FENCED.sub("", path.read_text("utf-8"))

    cells = nbformat.read(path, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)$", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_of(path):
    """The relative links, as pairs of a file and an anchor."""
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", prose_of(path))
    return [((path.parent / file).resolve() if file else path, anchor) for file, anchor in targets]


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if script_of(page)], ids=name_of)
def test_examples_run(page, tmp_path):
    script, folder = tmp_path / f"page_{page.stem}.py", tmp_path / "empty"
    script.write_text(script_of(page), "utf-8")
    folder.mkdir()
    subprocess.run([sys.executable, script], cwd=folder, check=True, timeout=900)


@pytest.mark.parametrize("path", PAGES + TUTORIALS, ids=name_of)
def test_links_lead_somewhere(path):
    broken = [
        f"{file}#{anchor}"
        for file, anchor in links_of(path)
        if not file.exists() or (anchor and anchor not in anchors_of(file))
    ]
    assert not broken


def test_readme_links_to_every_page_and_tutorial():
    readme, *others = PAGES + TUTORIALS
    assert set(others) <= {file for file, _ in links_of(readme)}


@pytest.mark.parametrize("path", TUTORIALS, ids=name_of)
def test_tutorial_is_saved_with_clean_outputs(path):
    """`python tutorials/refresh.py` saves it so."""
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not any("execution" in cell.metadata for cell in cells), "it holds timings"

    for cell in cells:
        figures = [out for out in cell.outputs if "image/png" in out.get("data", {})]
        assert figures or not re.search(r"subplots\(|\.plot\(\)|cd\.plot_", cell.source)

    outputs = [output for cell in cells for output in cell.outputs]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    for output in outputs:
        assert output.output_type != "error"
        assert output.get("name") != "stderr", output.text
        text = output.text if output.output_type == "stream" else output.data["text/plain"]
        assert text, "a progress line has left an empty output"
        assert not OF_ONE_MACHINE.search(text)
    assert path.stat().st_size < 250_000


@pytest.mark.slow
@pytest.mark.parametrize("path", TUTORIALS, ids=name_of)
def test_tutorial_runs(path):
    execute = runpy.run_path(str(ROOT / "tutorials" / "refresh.py"))["execute"]
    execute(nbformat.read(path, as_version=4))
