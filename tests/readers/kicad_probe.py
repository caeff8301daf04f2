"""Prints what KiCad makes of a board, as JSON. Run it with the Python that has KiCad's `pcbnew`."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import pcbnew


def drc(board: pcbnew.BOARD) -> str:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "drc.txt"
        pcbnew.WriteDRCReport(board, str(report), pcbnew.EDA_UNITS_MILLIMETRES, True)
        return report.read_text(encoding="utf-8")


def polygons(board: pcbnew.BOARD, shapes: pcbnew.SHAPE_POLY_SET) -> list[list[tuple[int, int]]]:
    """In nanometres from the structure's origin, with y up."""
    origin = board.GetDesignSettings().GetAuxOrigin()
    shapes.Fracture(pcbnew.SHAPE_POLY_SET.PM_FAST)
    chains = [shapes.Outline(i) for i in range(shapes.OutlineCount())]
    points = [[chain.CPoint(i) for i in range(chain.PointCount())] for chain in chains]
    return [[(point.x - origin.x, origin.y - point.y) for point in chain] for chain in points]


def copper(board: pcbnew.BOARD, layer: int) -> list[list[tuple[int, int]]]:
    found = []
    for pad in board.GetPads():
        if pad.IsOnLayer(layer):
            found += polygons(board, pcbnew.SHAPE_POLY_SET(pad.GetEffectivePolygon()))
    for zone in board.Zones():
        if zone.IsOnLayer(layer):
            found += polygons(board, pcbnew.SHAPE_POLY_SET(zone.GetFilledPolysList(layer)))
    return found


def short_circuit(board: pcbnew.BOARD) -> None:
    """Lays a track from a ground via into the input line, inside the cavity."""
    pads = board.FindFootprintByReference("FL1").Pads()
    track = pcbnew.PCB_TRACK(board)
    track.SetStart(next(pad.GetPosition() for pad in pads if pad.GetDrillSizeX() > 0))
    track.SetEnd(next(pad.GetPosition() for pad in pads if pad.GetNumber() == "1"))
    track.SetWidth(300_000)
    track.SetNet(board.FindNet("GND"))
    board.Add(track)


def probe(path: Path) -> dict[str, Any]:
    board = pcbnew.LoadBoard(str(path))
    library = path.with_suffix(".pretty")
    loaded = {
        file.stem: pcbnew.FootprintLoad(str(library), file.stem) for file in library.glob("*.kicad_mod")
    }
    found = {
        "title": board.GetTitleBlock().GetTitle(),
        "silkscreen": [
            item.GetShownText() for item in board.GetDrawings() if item.GetLayer() == pcbnew.F_SilkS
        ],
        "clearance": board.GetDesignSettings().m_MinClearance,
        "library": {name: len(footprint.Pads()) for name, footprint in loaded.items()},
        "footprints": {
            footprint.GetReference(): [str(footprint.GetFPID().GetLibItemName()), len(footprint.Pads())]
            for footprint in board.GetFootprints()
            if not footprint.GetAttributes() & pcbnew.FP_BOARD_ONLY
        },
        "top": copper(board, pcbnew.F_Cu),
        "bottom": copper(board, pcbnew.B_Cu),
        "drc": drc(board),
    }
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    found |= {"drc_refilled": drc(board), "top_refilled": copper(board, pcbnew.F_Cu)}
    short_circuit(board)
    return found | {"drc_shorted": drc(board)}


def netlist(path: Path) -> dict[str, Any]:
    """Each part's value, footprint, tie to its symbol, and the net of each pin."""
    return {
        footprint.GetReference(): [
            footprint.GetValue(),
            str(footprint.GetFPID().GetUniStringLibId()),
            footprint.GetPath().AsString(),
            sorted({(pad.GetNumber(), pad.GetNetname()) for pad in footprint.Pads()}),
        ]
        for footprint in pcbnew.LoadBoard(str(path)).GetFootprints()
        if not footprint.GetAttributes() & pcbnew.FP_BOARD_ONLY
    }


if __name__ == "__main__":
    json.dump({"probe": probe, "netlist": netlist}[sys.argv[1]](Path(sys.argv[2])), sys.stdout)
