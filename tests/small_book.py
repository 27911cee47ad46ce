"""Build the front page and one short chapter, with the book's own settings and extensions."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat

ROOT = Path(__file__).resolve().parents[1]
CHAPTER = "notebooks/01-short"
CODE = 'from gsr import checks\nchecks.close("it runs", 1 + 1, 2)\nchecks.quote("two", 2)'


def build(folder, repository, code=CODE):
    """Return the finished process. The site is in `folder` / "_build/html"."""
    shutil.copytree(ROOT / "book/_ext", folder / "book/_ext")
    shutil.copytree(ROOT / "_static", folder / "_static")
    for name in "_config.yml", "book/references.bib":
        shutil.copy(ROOT / name, folder / name)
    _, ending = (ROOT / "book/welcome.md").read_text("utf-8").split("## Run it yourself")
    (folder / "book/welcome.md").write_text(f"# Welcome{ending}", "utf-8")
    (folder / "_toc.yml").write_text(
        f"format: jb-book\nroot: book/welcome\nchapters:\n- file: {CHAPTER}"
    )
    chapter = nbformat.read(ROOT / "notebooks/01-first-detection.ipynb", 4)
    chapter.cells = [nbformat.v4.new_markdown_cell("# Short"), nbformat.v4.new_code_cell(code)]
    (folder / "notebooks").mkdir()
    nbformat.write(chapter, folder / f"{CHAPTER}.ipynb")
    command = [Path(sys.executable).with_name("jupyter-book"), "build", folder, "--warningiserror"]
    env = os.environ | {"GSR_REPOSITORY": repository}
    return subprocess.run(command, env=env, capture_output=True, text=True)
