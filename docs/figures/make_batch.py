"""Draw batch.png, by running the README's first Python example in this folder.

Usage: python docs/figures/make_batch.py
"""

import re
import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    folder = Path(__file__).resolve().parent
    readme = (folder.parents[1] / "README.md").read_text("utf-8")
    example = re.findall(r"^```python\n(.*?)^```$", readme, re.MULTILINE | re.DOTALL)[0]
    subprocess.run([sys.executable, "-c", example], cwd=folder, check=True)
