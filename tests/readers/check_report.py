"""Opens report.html in headless Chromium, and compares its curves with the Touchstone files."""

import contextlib
import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import skrf
from artwork import mark, require, run

FLAGS = [
    "--headless",
    "--disable-gpu",
    "--no-first-run",
    "--remote-debugging-pipe",
    # The browser's own traffic is not the page's, and should go nowhere.
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
SECTIONS = [
    "figures",
    "choices",
    "response",
    "tuning",
    "layout",
    "network",
    "loss",
    "use",
    "dimensions",
    "parts",
    "assembly",
]
# The first shown curve that a selector finds, and the labels and places of its chart's axes.
SHOWN = "[...document.querySelectorAll('{}')].find(path => path.getBoundingClientRect().width > 0)"
LABELS = """[...{}.ownerSVGElement.querySelectorAll('text')]
    .map(text => [text.textContent.trim(), text.getAttribute('text-anchor'),
                  +text.getAttribute('x'), +text.getAttribute('y')])"""


class Page:
    """One tab, by the DevTools protocol."""

    def __init__(self, commands: IO[bytes], replies: IO[bytes]) -> None:
        self.commands, self.replies, self.waiting = commands, replies, b""
        self.events: list[dict[str, Any]] = []
        self.session: dict[str, str] = {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)

    def receive(self) -> dict[str, Any]:
        while b"\0" not in self.waiting:
            more = os.read(self.replies.fileno(), 1 << 20)
            require(more, "Chromium has gone")
            self.waiting += more
        text, self.waiting = self.waiting.split(b"\0", 1)
        self.events.append(json.loads(text))
        return self.events[-1]

    def call(self, method: str, **params: object) -> dict[str, Any]:
        self.commands.write(
            json.dumps({"id": 1, "method": method, "params": params} | self.session).encode() + b"\0"
        )
        self.commands.flush()
        while "id" not in (reply := self.receive()):
            pass
        require("result" in reply and "exceptionDetails" not in reply["result"], f"{method}: {reply}")
        return dict(reply["result"])

    def seen(self, method: str) -> list[dict[str, Any]]:
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, file: Path) -> None:
        for domain in "Page", "Network", "Runtime", "Log":
            self.call(f"{domain}.enable")
        self.call("Page.navigate", url=file.resolve().as_uri())
        while not self.value("location.protocol === 'file:' && document.readyState === 'complete'"):
            self.value("new Promise(done => setTimeout(done, 50))")

    def value(self, script: str) -> Any:  # noqa: ANN401
        return self.call("Runtime.evaluate", expression=script, returnByValue=True, awaitPromise=True)[
            "result"
        ].get("value")

    def press(self, key: str, code: int) -> None:
        for kind in "rawKeyDown", "keyUp":
            self.call("Input.dispatchKeyEvent", type=kind, key=key, code=key, windowsVirtualKeyCode=code)


@contextlib.contextmanager
def browser() -> Iterator[Page]:
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    require(program, "there is no chromium on the PATH")
    # Chromium refuses to start as root with its sandbox on.
    flags = FLAGS + ["--no-sandbox"] * (os.geteuid() == 0)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        # It takes commands on descriptor 3, and answers on 4.
        shell = ["sh", "-c", 'exec timeout 300 "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        command = [*shell, str(program), *flags, f"--user-data-dir={profile}"]
        # It quits when those are closed.
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
            if process.stdin and process.stdout:
                yield Page(process.stdin, process.stdout)


def check_curve(page: Page, touchstone: Path, selector: str = ".s21", ports: tuple[int, int] = (1, 0)) -> str:
    """Reads a shown curve against the labels of its axes, and gives it."""
    shown = SHOWN.format(selector)
    curve, texts = page.value(f"{shown}.getAttribute('d')"), page.value(LABELS.format(shown))
    labels = [(words.replace("−", "-"), *rest) for words, *rest in texts if words[-1].isdigit()]
    xs = [(x, float(words)) for words, anchor, x, _ in labels if anchor == "middle"]
    # A label's baseline is 4 pixels below its grid line.
    ys = [(y - 4, float(words)) for words, anchor, _, y in labels if anchor == "end"]

    def read(place: float, ticks: list[tuple[float, float]]) -> float:
        (start, first), (end, last) = ticks[0], ticks[-1]
        return first + (last - first) * (place - start) / (end - start)

    network = skrf.Network(str(touchstone))
    levels, (low, high) = network.s_db[:, ports[0], ports[1]], network.f[[0, -1]] / 1e9
    points = [[float(part) for part in point.split(",")] for point in curve.replace("M", " ").split()]
    require(len(points) > 50, "the curve is too short")
    for x, y in points:
        wanted = levels[round((read(x, xs) - low) / (high - low) * (len(levels) - 1))]
        require(
            wanted < -59 or abs(read(y, ys) - wanted) < 0.01, f"the curve is not that of {touchstone.name}"
        )
    return str(curve)


def check(folder: Path) -> str:
    design = json.loads((folder / "design.json").read_text(encoding="utf-8"))
    with browser() as page:
        page.open(folder / "report.html")
        title = page.value("document.querySelector('h1').textContent")
        require(title.split() == design["spec"]["name"].split(), f"the title is {title!r}")
        require(page.value("document.scripts.length") == bool(design["tuning"]), "there is a stray script")
        require(mark(folder) in page.value("document.body.innerText"), "there is no mark")
        sections = [name for name in SECTIONS if name not in ("tuning", "choices") or design.get(name)]
        require(
            page.value("[...document.querySelectorAll('h2')].map(h => h.id)") == sections,
            "a section is missing",
        )
        require(page.value("document.images[0].naturalWidth") > 0, "the field's picture does not load")
        require(not page.value("/NaN|\\binf\\b/.test(document.body.innerHTML)"), "a number is not finite")
        if "channels" in design["spec"]["filter"]:
            curves = {
                check_curve(
                    page, folder / "filter.s3p", f"[data-parameter=S{to + 1}{start + 1}]", (to, start)
                )
                for to, start in [(0, 0), (1, 0), (2, 0), (2, 1)]
            }
        else:
            curves = {check_curve(page, folder / "filter.s2p")}
        if design["tuning"]:
            page.value("document.getElementById('bias').focus()")
            steps = sorted((folder / "bias").iterdir())
            for key, code, end in ("Home", 36, 0), ("End", 35, -1):
                page.press(key, code)
                curves.add(check_curve(page, steps[end]))
                reading = page.value("document.getElementById('reading').value").strip()
                require(
                    reading.startswith(f"{design['tuning']['steps'][end]['bias_v']:.2f} V"),
                    f"it reads {reading}",
                )
            require(len(curves) == 3, "the slider does not move the curve")
        complaints = [
            page.seen(kind)
            for kind in ("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded")
        ]
        require(not any(complaints), f"the console has {complaints}")
        requests = [each["request"]["url"] for each in page.seen("Network.requestWillBeSent")]
        fetched = [url for url in requests if not url.startswith("data:")]
        require(fetched == [(folder / "report.html").resolve().as_uri()], f"the page asks for {fetched}")
    return f"no console message or request; {len(curves)} curves are those of the Touchstone files"


if __name__ == "__main__":
    run(check)
