"""Reads the drawings with an XML parser and librsvg, and the bill of materials with a CSV parser."""

import csv
import json
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from artwork import mark, require, run

SVG = "{http://www.w3.org/2000/svg}"


def check(folder: Path) -> str:
    design = json.loads((folder / "design.json").read_text(encoding="utf-8"))
    for name in "layout.svg", "response.svg":
        root = ElementTree.parse(folder / name).getroot()
        title = root.findtext(f"{SVG}title", "")
        require(title.split() == design["spec"]["name"].split(), f"{name} is titled {title!r}")
        require(root.find(f".//{SVG}script") is None, f"{name} holds a script")
        require(mark(folder) in "".join(root.itertext()), f"{name} has no mark")
        result = subprocess.run(
            ["rsvg-convert", "-w", "200", str(folder / name)], capture_output=True, check=False
        )
        require(result.stdout.startswith(b"\x89PNG") and not result.stderr, f"{name}: {result.stderr!r}")
    traces = ElementTree.parse(folder / "response.svg").findall(f".//{SVG}path[@class='trace']")
    steps = len(design["tuning"]["steps"]) if design["tuning"] else 1
    each = 4 if "channels" in design["spec"]["filter"] else 2
    require(len(traces) == each * steps, f"{len(traces)} traces for {steps} settings")

    with (folder / "bom.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, strict=True))
    for row in rows:
        require(None not in row and None not in row.values(), f"a ragged row: {row}")
        require(not any(cell.startswith(tuple("=+-@")) for cell in row.values()), f"a formula: {row}")
        require(len(row["Designators"].split(", ")) == int(row["Quantity"]), f"a wrong count: {row}")
        require(mark(folder) in row["Note"], f"no mark: {row}")
    pucks = sum(int(row["Quantity"]) for row in rows if row["Designators"].startswith("DR"))
    require(pucks == design["network"]["order"], f"{pucks} pucks")
    return f"both drawings render; {len(rows)} lines of parts"


if __name__ == "__main__":
    run(check)
