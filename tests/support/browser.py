"""Real Chromium, with every error, dialog and outside request counted as trouble."""

import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest

DESKTOP = (1280, 800)
PHONE = (390, 800)
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
AWKWARD = [
    "{{ 6*7 }}",
    "{% raw",
    "</script><img src=x onerror=alert(1)>",
    "`${1}`",
    "back\\slash\\",
    "<!--",
    "a\u2028b &amp;",
]
STREET = "<b>{{ 6*7 }}</b> gate"
PAINTED = """selector => {
    const canvas = document.querySelector(selector);
    const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
    return pixels.filter((v, i) => i % 4 == 3 && v).length;
}"""


def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    if path is None:
        reason = "Chromium is not on PATH or in CHROMIUM"
        if os.environ.get("REQUIRE_BROWSER"):
            pytest.fail(reason)
        pytest.skip(reason)
    return path


class Visitor:
    """Opens a file with the network cut, or a link to a server on loopback. Each visit is another device."""

    def __init__(self, browser):
        self.browser = browser
        self.contexts = []
        self.trouble = []

    def __call__(self, place, size=DESKTOP):
        is_file = isinstance(place, Path)
        self.contexts.append(self.browser.new_context(viewport={"width": size[0], "height": size[1]}, offline=is_file))
        page = self.contexts[-1].new_page()

        def logged(message):
            if message.type == "error" and (is_file or "Failed to load resource" not in message.text):
                self.trouble.append(message.text)

        def asked(request):
            url = urlsplit(request.url)
            is_own = url.path.endswith(".html") if is_file else url.netloc == urlsplit(place).netloc
            sends_referer = not is_file and bool(request.headers.get("referer"))
            if not is_own or sends_referer:
                self.trouble.append(request.url)

        page.on("console", logged)
        page.on("pageerror", self.trouble.append)
        page.on("dialog", self.trouble.append)
        page.on("request", asked)
        page.goto(place.as_uri() if is_file else place)
        assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
        return page

    def close(self):
        for context in self.contexts:
            context.close()
