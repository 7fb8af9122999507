"""The article as a PDF, printed by a browser without a window."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from stablesize.base.errors import StablesizeError
from stablesize.base.writing import replacing
from stablesize.replication.engine.store import read_file

# Chrome comes first, since Ubuntu's Chromium is a snap, which cannot read every folder.
_BROWSERS = (
    "google-chrome",
    "google-chrome-stable",
    "chromium",
    "chromium-browser",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
)
_SECONDS = 300  # after which the browser is taken to hang
_LOCAL_LINK = re.compile(r'<a href="(?!#|https?://)[^"]*">(.*?)</a>', re.DOTALL)


def find_browser() -> str | None:
    """The path of Chrome or Chromium, if one is installed."""
    return next(filter(None, map(shutil.which, _BROWSERS)), None)


def browser_command(profile: Path) -> list[str]:
    """The start of a command for a browser with no window, which keeps its files in ``profile``."""
    browser = find_browser()
    if browser is None:
        raise StablesizeError(
            "printing the article needs Google Chrome or Chromium, and neither was found. Install "
            "one, on Debian with `apt install chromium`, so that `google-chrome` or `chromium` is "
            "on the PATH. Or open results/report.html in any browser, and print it from there."
        )
    options = ["--headless", "--disable-gpu", "--no-first-run", f"--user-data-dir={profile}"]
    options += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    if os.geteuid() == 0:  # the browser refuses to start as root with its sandbox
        options.append("--no-sandbox")
    return [browser, *options]


def without_local_links(page: str) -> str:
    """A link to a file becomes plain text, as it would lead nowhere on another machine."""
    return _LOCAL_LINK.sub(r"\1", page)


def print_article(article: str, output: str) -> None:
    """Print the page ``article`` to the PDF ``output``."""
    with tempfile.TemporaryDirectory(dir=Path(output).resolve().parent) as folder:
        page, printed = Path(folder, "report.html"), Path(folder, "report.pdf")
        command = browser_command(Path(folder, "profile"))
        command += ["--no-pdf-header-footer", "--generate-pdf-document-outline"]
        command += [f"--print-to-pdf={printed}", page.as_uri()]
        page.write_text(without_local_links(read_file(Path(article)).decode()), encoding="utf-8")
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=_SECONDS)
        except subprocess.TimeoutExpired as error:
            raise StablesizeError(f"{command[0]} printed nothing in {_SECONDS} seconds") from error
        if done.returncode or not printed.exists():
            raise StablesizeError(
                f"{command[0]} could not print the article:\n{done.stderr.strip()}"
            )
        with replacing(output) as stream:
            stream.write(printed.read_bytes())
