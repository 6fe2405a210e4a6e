"""Run the tutorials and save them with their outputs.

Usage: python tutorials/refresh.py [NOTEBOOK ...]
"""

import base64
import io
import sys
import tempfile
from pathlib import Path

import nbclient
import nbformat
from PIL import Image


def execute(notebook):
    """Run a notebook in place, with this interpreter and in an empty folder."""
    client = nbclient.NotebookClient(
        notebook, kernel_name="python3", timeout=1800, record_timing=False, coalesce_streams=True
    )
    # A kernel that the user has installed under this name may belong to another environment.
    client.km = client.create_kernel_manager()
    client.km.kernel_spec.argv[0] = sys.executable
    with tempfile.TemporaryDirectory() as folder:
        client.execute(cwd=folder)


def shrunk(png):
    """Return a figure in 256 colours, which takes under half the space. Both are in base64."""
    image, file = Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB"), io.BytesIO()
    image.quantize(method=Image.Quantize.MAXCOVERAGE).save(file, "png", optimize=True)
    return base64.b64encode(file.getvalue()).decode()


def is_hint(text):
    return text.count("Warning: ") == 1 and "DefbaWarning: This run is slow." in text


def tidy(notebook):
    """Shrink the figures; drop the kernel's version and what finished progress lines leave."""
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        cell.outputs = [out for out in cell.outputs if out.get("data") != {"text/plain": ""}]
        # Whether a run is slow enough for this hint depends on the machine.
        cell.outputs = [out for out in cell.outputs if not is_hint(out.get("text", ""))]
        for output in cell.outputs:
            if "image/png" in output.get("data", {}):
                output.data["image/png"] = shrunk(output.data["image/png"])


if __name__ == "__main__":
    for path in sys.argv[1:] or sorted(Path(__file__).parent.glob("*.ipynb")):
        print(path, flush=True)
        notebook = nbformat.read(path, as_version=4)
        execute(notebook)
        tidy(notebook)
        nbformat.write(notebook, path)
