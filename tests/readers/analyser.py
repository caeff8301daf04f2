"""A network analyser of any family that `tune` knows, on a loopback port.

It answers only the commands of its own family, returns the data of the last sweep that was triggered, and
lists each command that it does not know.
"""

import re
import socketserver
import threading
from collections.abc import Callable

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
Waves = npt.NDArray[np.complex128]

SPAN = {"SENS1:FREQ:STAR": "100000", "SENS1:FREQ:STOP": "6000000000", "SENS1:SWE:POIN": "201"}
BUS = {
    "TRIG:SOUR": "INT",
    "INIT1:CONT": "0",
    "FORM:DATA": "REAL",
    "FORM:BORD": "NORM",
    "SERV:CHAN1:TRAC:ACT": "2",
}
TRACES = {"CALC1:PAR:COUN": "4"} | {
    f"CALC1:PAR{n}:DEF": name for n, name in enumerate(["S11", "S21", "R1", "S22"], 1)
}
# Each family's identity, and its settings as someone else left them.
FAMILIES: dict[str, tuple[str, dict[str, str]]] = {
    "pna": (
        "Keysight Technologies,N5227B,0,A.13.95",
        SPAN
        | {"TRIG:SOUR": "MAN", "SENS1:SWE:MODE": "CONT", "FORM:DATA": "REAL,+32", "FORM:BORD": "NORM"}
        | {"MMEM:STOR:TRAC:FORM:SNP": "DB", "SYST:ACT:CHAN": "+1", "SYST:CAP:HARD:PORT:COUN": "+2"}
        | {"SENS1:SWE:TIME": "0.1", "SENS1:AVER:STAT": "0", "SENS1:AVER:MODE": "SWE", "DISP:WIND:CAT": '"1"'},
    ),
    "ena": ("Agilent Technologies,E5071C,0,B.12.00", SPAN | BUS | TRACES),
    "znb": (
        "Rohde-Schwarz,ZNB20-2Port,0,3.12",
        SPAN
        | {
            "INIT1:CONT": "1",
            "FORM:DATA": "REAL,32",
            "FORM:BORD": "NORM",
            "INST:NSEL": "1",
            "INST:PORT:COUN": "2",
        }
        | {"CALC1:PAR:CAT": "'Trc1,S21,Trc2,S11,Trc3,S22'", "CALC1:PAR:SEL": "'Trc2'"},
    ),
    "cmt": (
        "CMT, C1209, 0, 21.1.0",
        SPAN
        | BUS
        | TRACES
        | {
            "SERV:CHAN:ACT": "1",
            "SERV:CHAN:COUN": "16",
            "TRIG:SCOP": "ALL",
            "TRIG:AVER": "0",
            "DISP:SPL": "1",
        }
        | {"CALC1:PAR1:SPOR": "1", "CALC1:PAR2:SPOR": "1"},
    ),
    "librevna": (
        "LibreVNA-GUI",
        {"VNA:FREQ:STAR": "100000", "VNA:FREQ:STOP": "6000000000", "VNA:ACQ:POIN": "201"}
        | {"VNA:ACQ:SING": "FALSE", "VNA:TRAC:LIST": "S11,S12,S21,S22"},
    ),
}
LONG_FORMS = {"START": "STAR", "POINTS": "POIN", "SINGLE": "SING", "TRACE": "TRAC", "STATE": "STAT"}
# What scikit-rf sends to lay out its own traces, which changes nothing here.
IGNORED = {
    "pna": r"CALC1:PAR:(EXT|DEL)|DISP:WIND:TRAC\d+:FEED",
    "znb": r"CALC1:PAR:DEF:SGR|\*WAI",
    "cmt": r"DISP:WIND1:ACT",
}


def plain(value: str) -> str:
    """A setting as it is compared, however it was spelt."""
    return {"ON": "1", "OFF": "0"}.get(value, value.replace("+", ""))


class Analyser(socketserver.ThreadingTCPServer):
    """`device` gives the S-matrices at some frequencies. `fault` may change a reply, drop it, or raise."""

    daemon_threads = True

    def __init__(self, family: str, device: Callable[[Array], Waves]) -> None:
        super().__init__(("127.0.0.1", 0), Session)
        self.family, self.device, self.identity = family, device, FAMILIES[family][0]
        self.settings = dict(FAMILIES[family][1])
        self.fault: Callable[[str, bytes], bytes | None] = lambda _, reply: reply
        self.unknown: list[str] = []
        self.hz: Array = np.zeros(0)
        self.waves: Waves = np.zeros((0, 2, 2), complex)
        self.polls = 0
        self.address = f"127.0.0.1:{self.server_address[1]}"
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def changed(self) -> dict[str, str]:
        before = FAMILIES[self.family][1]
        return {key: now for key, now in self.settings.items() if plain(now) != plain(before[key])}

    def sweep(self) -> None:
        start, stop, points = (float(value) for value in list(self.settings.values())[:3])
        self.hz, self.polls = np.linspace(start, stop, int(points)), 0
        self.waves = self.device(self.hz)

    def numbers(self, values: Array) -> bytes:
        form = plain(self.settings["FORM:DATA"])
        if form.startswith("ASC"):
            return ",".join(f"{value:+.11E}" for value in values).encode()
        order = "<" if self.settings["FORM:BORD"] == "SWAP" else ">"
        block = values.astype(order + ("f4" if form.endswith("32") else "f8")).tobytes()
        return f"#{len(str(len(block)))}{len(block)}".encode() + block

    def trace(self, name: str) -> Array:
        return np.ascontiguousarray(self.waves[:, int(name[1]) - 1, int(name[2]) - 1]).view(float)

    def data(self, header: str, value: str) -> bytes | None:
        """The reply to a query for data, if it is one."""
        settings = self.settings
        match self.family, header:
            case "pna", "CALC1:DATA:SNP:PORTS" if value == "'1,2'":
                waves = self.waves.transpose(2, 1, 0).reshape(4, -1)
                is_ri = settings["MMEM:STOR:TRAC:FORM:SNP"] == "RI"
                parts = (
                    [waves.real, waves.imag] if is_ri else [20 * np.log10(abs(waves)), np.angle(waves, True)]
                )
                return self.numbers(np.concatenate([self.hz, np.stack(parts, 1).ravel()]))
            case ("ena" | "cmt", "SENS1:FREQ:DATA") | ("znb", "CALC1:DATA:STIM"):
                return self.numbers(self.hz)
            case "ena", "CALC1:DATA:SDAT":
                return self.numbers(self.trace(settings[f"CALC1:PAR{settings['SERV:CHAN1:TRAC:ACT']}:DEF"]))
            case "cmt", "SENS1:DATA:CORR":
                return self.numbers(self.trace(value))
            case "znb", "CALC1:DATA" if value.startswith("SDAT"):
                names = settings["CALC1:PAR:CAT"].strip("'").split(",")
                return self.numbers(self.trace(names[names.index(settings["CALC1:PAR:SEL"].strip("'")) + 1]))
            case "znb", "CALC1:DATA:SGR":
                return self.numbers(
                    np.concatenate([self.trace(name) for name in ("S11", "S12", "S21", "S22")])
                )
            case "librevna", "VNA:TRAC:DATA":
                points = zip(self.hz, self.trace(value).reshape(-1, 2), strict=True)
                return ",".join(f"[{hz},{re},{im}]" for hz, (re, im) in points).encode()
            case "librevna", "VNA:ACQ:FIN":
                self.polls += 1
                return b"TRUE" if self.polls > 1 else b"FALSE"
        return None

    def is_trigger(self, header: str, value: str) -> bool:
        settings = {key: plain(now) for key, now in self.settings.items()}
        match self.family:
            case "pna":
                return (header, value, settings["TRIG:SOUR"]) == ("SENS1:SWE:MODE", "SING", "IMM")
            case "znb":
                return (header, settings["INIT1:CONT"]) == ("INIT1:IMM", "0")
            case "librevna":
                return (header, value) == ("VNA:ACQ:SING", "TRUE")
        return (header, settings["TRIG:SOUR"]) == ("TRIG:SING", "BUS")

    def obey(self, command: str) -> bytes | None:
        header, _, value = command.strip().lstrip(":").partition(" ")
        is_query = header.endswith("?")
        header = ":".join(LONG_FORMS.get(word, word) for word in header.rstrip("?").upper().split(":"))
        header = "FORM:DATA" if header == "FORM" else header
        if is_query:
            fixed = {"*IDN": self.identity, "*OPC": "1"}.get(header, self.settings.get(header))
            if reply := fixed.encode() if fixed else self.data(header, value):
                return reply
        elif self.is_trigger(header, value):
            self.settings |= {"pna": {header: "HOLD"}, "librevna": {header: value}}.get(self.family, {})
            self.sweep()
            return None
        elif header in self.settings:
            self.settings[header] = value
            return None
        elif (selected := re.fullmatch(r"CALC1:PAR(\d):SEL", header)) and self.family in ("ena", "cmt"):
            self.settings["SERV:CHAN1:TRAC:ACT"] = selected[1]
            return None
        elif re.fullmatch(IGNORED.get(self.family, "$^"), header):
            return None
        self.unknown.append(command)
        return None


class Session(socketserver.StreamRequestHandler):
    server: Analyser

    def handle(self) -> None:
        try:
            for line in self.rfile:
                for command in line.decode().split(";"):
                    reply = self.server.obey(command)
                    reply = reply and self.server.fault(command.strip(), reply)
                    # Early versions of LibreVNA answer every command.
                    if reply is not None or self.server.family == "librevna":
                        self.wfile.write((reply or b"") + b"\n")
        except ConnectionError:
            pass
