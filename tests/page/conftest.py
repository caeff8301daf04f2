"""A server on loopback, and a page in headless Chromium that may neither complain nor reach anything else.

DRFILTER names the program. If SCREENSHOTS names a folder, the tests leave pictures there.
"""

import os
import shutil
import signal
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Browser, Page, expect, sync_playwright

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def drfilter() -> str:
    return str(Path(os.environ["DRFILTER"]).resolve())


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def serve(drfilter: str, browser: Browser, tmp_path: Path) -> Iterator[Callable[..., Page]]:
    """Starts the server with some arguments, in an empty folder, and opens its page."""
    context, servers, complaints = browser.new_context(viewport={"width": 1366, "height": 768}), [], []

    def start(*arguments: str) -> Page:
        command = [drfilter, "serve", "--port", "0", "--no-open", *arguments]
        servers.append(server := subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True))
        address = server.stdout.readline().strip()
        context.on("request", lambda it: it.url.startswith((address, "data:")) or complaints.append(it.url))
        context.on("console", lambda message: complaints.append(message.text))
        context.on("weberror", lambda error: complaints.append(error.error))
        page = context.new_page()
        page.goto(address)
        expect(page.locator("#design")).to_have_attribute("aria-busy", "false")
        return page

    yield start
    context.close()
    for server in servers:
        server.send_signal(signal.SIGINT)
        assert server.wait(120) == 0
    assert not complaints


@pytest.fixture
def picture() -> Callable[[Page, str], None]:
    def take(page: Page, name: str) -> None:
        folder = os.environ.get("SCREENSHOTS")
        for device, size in [("tablet", (820, 1180)), ("laptop", (1366, 768))]:
            page.set_viewport_size({"width": size[0], "height": size[1]})
            assert page.evaluate("document.documentElement.scrollWidth") <= size[0]
            if folder:
                page.screenshot(path=Path(folder, f"{name}-{device}.png"))

    return take
