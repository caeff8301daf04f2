"""Has KiCad export the schematic's netlist and check its rules, and compares it with the board.

KiCad 6 can do neither from a script, so this works its window on a display of its own.
"""

import contextlib
import csv
import json
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from artwork import ask_pcbnew, copy_of_board, require, run

PATIENCE_S = 120
SETTINGS = {
    "sym-lib-table": "(sym_lib_table)",
    "fp-lib-table": "(fp_lib_table)",
    "kicad_common.json": "{}",
    "eeschema.json": json.dumps({"graphics": {"canvas_type": 2}, "system": {"first_run_shown": True}}),
    "user.hotkeys": "eeschema.EditorControl.exportNetlist\tF9\neeschema.InspectionTool.runERC\tF7\n",
}
# A fault that the rule check must report, which shows that it has run.
PLANTED = "(no_connect (at 12.7 12.7) (uuid 00000000-0000-4000-8000-000000000000))\n(sheet_instances"


class Editor:
    """KiCad's schematic editor. There is no window manager to give its windows the focus."""

    def __init__(self, environment: dict[str, str]) -> None:
        self.environment = environment

    def xdotool(self, *words: str) -> str:
        command = ["xdotool", *words]
        return subprocess.run(
            command, env=self.environment, capture_output=True, text=True, check=False
        ).stdout

    def window(self, title: str) -> str:
        return self.xdotool("search", "--onlyvisible", "--limit", "1", "--name", title).strip()

    def press(self, title: str, action: str, from_corner: tuple[int, int] = (150, 150)) -> None:
        """Acts at a point that is measured from a window's lower right corner."""
        window = self.window(title)
        if window and (size := re.search(r"(\d+)x(\d+)", self.xdotool("getwindowgeometry", window))):
            x, y = (str(int(side) - back) for side, back in zip(size.groups(), from_corner, strict=True))
            self.xdotool("windowfocus", window)
            self.xdotool("mousemove", "--window", window, x, y, "sleep", "0.1", *action.split())

    def until(self, done: Callable[[], object], act: Callable[[], None], what: str) -> None:
        """Acts, and does so again if the editor was not ready."""
        deadline = time.monotonic() + PATIENCE_S
        while not done():
            if time.monotonic() > deadline:
                windows = self.xdotool("search", "--onlyvisible", "--name", ".", "getwindowname", "%@")
                raise TimeoutError(f"KiCad gave no {what}; its windows are {windows.splitlines()}")
            act()
            any(time.sleep(0.1) or done() for _ in range(15))  # type: ignore[func-returns-value]

    def open(self, title: str, parent: str, action: str, at: tuple[int, int] = (150, 150)) -> None:
        self.until(lambda: self.window(title), lambda: self.press(parent, action, at), title)

    def save(self, title: str, folder: Path, pattern: str) -> str:
        """Accepts the name that a dialog offers, and takes the file."""
        self.until(lambda: not self.window(title), lambda: self.press(title, "key Return"), pattern)
        self.until(lambda: any(file.stat().st_size for file in folder.glob(pattern)), lambda: None, pattern)
        time.sleep(0.3)
        (file,) = folder.glob(pattern)
        text = file.read_text(encoding="utf-8")
        file.unlink()
        return text


@contextlib.contextmanager
def editor(schematic: Path, home: Path) -> Iterator[Editor]:
    (home / "6.0").mkdir()
    for name, text in SETTINGS.items():
        (home / "6.0" / name).write_text(text, encoding="utf-8")
    quiet = subprocess.DEVNULL
    # Without -noreset, the server restarts whenever xdotool leaves before KiCad has come.
    screen = ["Xvfb", "-noreset", "-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp"]
    with contextlib.ExitStack() as stack:
        server = stack.enter_context(
            subprocess.Popen(screen, stdout=subprocess.PIPE, stderr=quiet, text=True)
        )
        stack.callback(server.terminate)
        display = f":{server.stdout.readline().strip()}" if server.stdout else ""
        own = {"DISPLAY": display, "HOME": str(home), "KICAD_CONFIG_HOME": str(home), "TMPDIR": str(home)}
        environment = {"PATH": os.environ["PATH"], "LANG": "C.UTF-8", "NO_AT_BRIDGE": "1"} | own
        process = subprocess.Popen(
            ["eeschema", schematic], env=environment, cwd=schematic.parent, stderr=quiet
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        yield Editor(environment)


def parse(text: str) -> list[Any]:
    """An S-expression as nested lists."""
    stack: list[list[Any]] = [[]]
    for token in re.findall(r'"(?:\\.|[^"\\])*"|[()]|[^\s()]+', text):
        if token == "(":
            stack.append([])
        else:
            item = stack.pop() if token == ")" else json.loads(token) if token[0] == '"' else token
            stack[-1].append(item)
    return list(stack[0][0])


def fields(node: list[Any]) -> dict[str, Any]:
    return {
        child[0]: child[1] if len(child) == 2 and child[0] not in ("nets", "components") else child[1:]
        for child in node[1:]
    }


def check(folder: Path) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        board = copy_of_board(folder, Path(scratch))
        on_board = ask_pcbnew("netlist", board)
        schematic = board.with_suffix(".kicad_sch")
        planted = schematic.read_text(encoding="utf-8").replace("\n(sheet_instances", "\n" + PLANTED)
        schematic.write_text(planted, encoding="utf-8")
        with editor(schematic, Path(scratch)) as kicad:
            main, checker = r"/\] .* Schematic Editor", "Electrical Rules Checker"
            kicad.open("Export Netlist", main, "click 1 key F9")
            kicad.open("Save Netlist File", "Export Netlist", "key Return", (60, 25))
            netlist = fields(parse(kicad.save("Save Netlist File", board.parent, "*.net")))
            kicad.open(checker, main, "click 1 key F7")
            faults: list[str] = []

            def run_rules() -> None:
                kicad.press(checker, "click 1 sleep 0.5", (54, 27))
                kicad.open("Save Report", checker, "click 1", (54, 80))
                faults.extend(
                    re.findall(r"^\[(\w+)\]", kicad.save("Save Report", board.parent, "*.rpt"), re.M)
                )

            kicad.until(lambda: "no_connect_dangling" in faults, run_rules, "finished rule check")
    require(
        faults == ["no_connect_dangling"], f"besides the one planted fault, the rule check finds {faults}"
    )

    parts = [fields(part) for part in netlist["components"]]
    drawn: dict[str, Any] = {
        part["ref"]: [part["value"], part["footprint"], f"/{part['tstamps']}", []] for part in parts
    }
    for net in netlist["nets"]:
        for node in (fields(node) for node in net if node[0] == "node"):
            drawn[node["ref"]][3] = sorted([*drawn[node["ref"]][3], [node["pin"], fields(net)["name"]]])
    for reference in drawn.keys() | on_board.keys():
        ours, theirs = drawn.get(reference), on_board.get(reference)
        require(ours == theirs, f"{reference} is {ours} in the schematic and {theirs} on the board")
    with (folder / "bom.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["Package"]]
    bill = {name: row["Value"] for row in rows for name in row["Designators"].split(", ")}
    require(bill == {name: part[0] for name, part in drawn.items() if name != "FL1"}, "the bill disagrees")
    return f"{len(drawn)} parts and {len(netlist['nets'])} nets are the board's; the rule check finds nothing"


if __name__ == "__main__":
    run(check)
