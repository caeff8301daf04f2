"""Prints what KiCad makes of a board, as JSON. Run it with the Python that has KiCad's `pcbnew`."""

import json
import re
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


def ground_pour(board: pcbnew.BOARD, layer: int, area: pcbnew.EDA_RECT) -> pcbnew.ZONE:
    zone = pcbnew.ZONE(board)
    zone.SetLayer(layer)
    zone.SetNet(board.FindNet("GND"))
    # The least clearance, with every island kept, is the pour that gets farthest.
    zone.SetLocalClearance(0)
    zone.SetIslandRemovalMode(pcbnew.ISLAND_REMOVAL_MODE_NEVER)
    zone.Outline().NewOutline()
    for x, y in (0, 0), (1, 0), (1, 1), (0, 1):
        zone.Outline().Append(area.GetX() + x * area.GetWidth(), area.GetY() + y * area.GetHeight())
    board.Add(zone)
    return zone


def new_track(board: pcbnew.BOARD, ends: list[pcbnew.wxPoint], width: int, layer: int) -> pcbnew.PCB_TRACK:
    track = pcbnew.PCB_TRACK(board)
    track.SetStart(ends[0])
    track.SetEnd(ends[1])
    track.SetWidth(width)
    track.SetLayer(layer)
    return track


def intruders(board: pcbnew.BOARD, library: Path, at: pcbnew.wxPoint) -> dict[str, pcbnew.BOARD_ITEM]:
    ends = [at, at + pcbnew.wxPointMM(0.5, 0)]
    via = pcbnew.PCB_VIA(board)
    via.SetPosition(at)
    part = pcbnew.FootprintLoad(str(library), next(library.glob("J__SMA*")).stem)
    part.SetPosition(at)
    return {
        "track": new_track(board, ends, 250_000, pcbnew.F_Cu),
        "inner track": new_track(board, ends, 250_000, pcbnew.In1_Cu),
        "via": via,
        "part": part,
    }


def host(path: Path) -> dict[str, Any]:
    """The library's filter on a new board of four layers and default rules, with a track to each port."""
    board = pcbnew.NewBoard(str(path.parent.with_name("host.kicad_pcb")))
    library = path.with_suffix(".pretty")
    board.SetCopperLayerCount(4)
    # No footprint can lower a board's least drill, so that one rule is the fab's.
    project = json.loads(path.with_suffix(".kicad_pro").read_text(encoding="utf-8"))
    drill = project["board"]["design_settings"]["rules"]["min_through_hole_diameter"]
    board.GetDesignSettings().m_MinThroughDrill = pcbnew.FromMM(drill)
    footprint = pcbnew.FootprintLoad(str(library), path.stem)
    board.Add(footprint)
    footprint.SetPosition(pcbnew.wxPointMM(50, 150))
    board.GetDesignSettings().SetAuxOrigin(footprint.GetPosition())
    area = footprint.GetBoundingBox(False, False)
    area.Inflate(pcbnew.FromMM(8))
    edge = pcbnew.PCB_SHAPE(board, pcbnew.SHAPE_T_RECT)
    edge.SetStart(area.GetOrigin())
    edge.SetEnd(area.GetEnd())
    edge.SetLayer(pcbnew.Edge_Cuts)
    board.Add(edge)
    for pad in footprint.Pads():
        name = "GND" if pad.GetNumber() == "3" else f"pin{pad.GetNumber()}"
        if board.FindNet(name) is None:
            board.Add(pcbnew.NETINFO_ITEM(board, name))
        pad.SetNet(board.FindNet(name))
    mask = pcbnew.SHAPE_POLY_SET()
    for each in footprint.GraphicalItems():
        if each.GetLayer() == pcbnew.F_Mask:
            mask.Append(each.GetPolyShape())
    origin = footprint.GetPosition()
    mask.Move(pcbnew.VECTOR2I(origin))
    found: dict[str, Any] = {
        "bottom": copper(board, pcbnew.B_Cu),
        "mask": polygons(board, mask),
    }
    # A diplexer's third port is pad 4, and its common port leaves by the far wall.
    ports = "124" if re.search(r'\(net \d+ "/?CH2"\)', path.read_text(encoding="utf-8")) else "12"
    for pad in footprint.Pads():
        if pad.GetShape() == pcbnew.PAD_SHAPE_RECT and pad.GetNumber() in ports:
            at = pad.GetPosition()
            if pad.GetNumber() == "1" and "4" in ports:
                outwards, width = pcbnew.wxPointMM(0, -3), pad.GetSizeX()
            else:
                outwards, width = pcbnew.wxPointMM(3 if at.x > origin.x else -3, 0), pad.GetSizeY()
            stub = new_track(board, [at, at + outwards], width, pcbnew.F_Cu)
            stub.SetNet(pad.GetNet())
            board.Add(stub)
    layers = {"top_pour": pcbnew.F_Cu, "inner_pour": pcbnew.In1_Cu}
    pours = {name: ground_pour(board, layer, area) for name, layer in layers.items()}
    board.BuildConnectivity()
    # A rule check loads the rules that the filler goes by.
    drc(board)
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
    for name, zone in pours.items():
        found[name] = polygons(board, pcbnew.SHAPE_POLY_SET(zone.GetFilledPolysList(layers[name])))
    found |= {"top": copper(board, pcbnew.F_Cu), "drc": drc(board), "intruders": {}}
    for name, item in intruders(board, library, origin + pcbnew.wxPointMM(2, -2)).items():
        board.Add(item)
        found["intruders"][name] = drc(board)
        board.Remove(item)
    return found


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
    json.dump({"probe": probe, "host": host, "netlist": netlist}[sys.argv[1]](Path(sys.argv[2])), sys.stdout)
