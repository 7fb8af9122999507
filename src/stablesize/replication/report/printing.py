"""The article as a PDF, printed by a headless browser."""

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
_TIMEOUT_SECONDS = 300
_LOCAL_LINK = re.compile(r'<a href="(?!#|https?://)[^"]*">(.*?)</a>', re.DOTALL)


def find_browser() -> str | None:
    """Return the path of Chrome or Chromium, or None if neither is installed."""
    return next(filter(None, map(shutil.which, _BROWSERS)), None)


def browser_command(profile: Path) -> list[str]:
    """Return the start of the command for a headless browser with its files in ``profile``."""
    browser = find_browser()
    if browser is None:
        raise StablesizeError(
            "printing the article needs Google Chrome or Chromium, and neither was found. Install "
            "one, on Debian with `apt install chromium`, so that `google-chrome` or `chromium` is "
            "on the PATH. Or open results/report.html in any browser, and print it from there.",
            "no_browser",
        )
    options = ["--headless", "--disable-gpu", "--no-first-run", f"--user-data-dir={profile}"]
    options += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    if os.geteuid() == 0:  # the browser refuses to start as root with its sandbox
        options.append("--no-sandbox")
    return [browser, *options]


def print_article(article: str, output: str) -> None:
    """Print the HTML page ``article`` to the PDF ``output``.

    Links to local files become plain text, since they would lead nowhere on another machine.
    """
    with tempfile.TemporaryDirectory(dir=Path(output).resolve().parent) as folder:
        page, printed = Path(folder, "report.html"), Path(folder, "report.pdf")
        command = browser_command(Path(folder, "profile"))
        command += ["--no-pdf-header-footer", "--generate-pdf-document-outline"]
        command += [f"--print-to-pdf={printed}", page.as_uri()]
        html = read_file(Path(article)).decode()
        page.write_text(_LOCAL_LINK.sub(r"\1", html), encoding="utf-8")
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=_TIMEOUT_SECONDS)
        except subprocess.TimeoutExpired as error:
            message = f"{command[0]} printed nothing in {_TIMEOUT_SECONDS} seconds"
            raise StablesizeError(message, "printing_failed") from error
        if done.returncode or not printed.exists():
            message = f"{command[0]} could not print the article:\n{done.stderr.strip()}"
            raise StablesizeError(message, "printing_failed")
        with replacing(output) as stream:
            stream.write(printed.read_bytes())
