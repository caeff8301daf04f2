"""Tunes a virtual build live against a mock of each analyser, and holds those mocks to scikit-rf's drivers.

python tests/readers/live.py DRFILTER FOLDER
"""

import json
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import skrf
from analyser import FAMILIES, Analyser, Array, Waves
from skrf.vi.vna.cmt.cobalt import Cobalt
from skrf.vi.vna.keysight import PNA
from skrf.vi.vna.rohde_schwarz import ZNA

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "benches"))
from virtual import Build  # noqa: E402

DRFILTER, FOLDER = sys.argv[1], Path(sys.argv[2])
ROUNDS = 3


def build() -> Build:
    return Build(FOLDER, DRFILTER, -0.02, 1)


def start(*flags: str) -> subprocess.Popen[str]:
    command = [DRFILTER, "tune", str(FOLDER / "design.json"), *flags]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def advice(child: subprocess.Popen[str]) -> dict[str, Any]:
    assert child.stdout
    return dict(json.loads(child.stdout.readline()))


def scikit_rf_reads_the_mock(family: str, driver: Callable[[str], Any]) -> None:
    built = build()
    with Analyser(family, built.measured) as mock:
        # Its driver for the Cobalt expects the format that the analyser has when it is switched on.
        mock.settings["FORM:DATA"] = "ASC" if family == "cmt" else mock.settings["FORM:DATA"]
        analyser = driver(f"TCPIP0::{mock.address.replace(':', '::')}::SOCKET")
        analyser.ch1.frequency = skrf.Frequency(0.98 * built.centre, 1.02 * built.centre, 301, "Hz")
        network = analyser.ch1.get_snp_network(ports=(1, 2))
        # Its driver for the PNA takes S12 before S21, where the maker gives them as Touchstone does.
        waves = network.s.transpose(0, 2, 1) if family == "pna" else network.s
        assert np.allclose(waves, built.measured(mock.hz), atol=1e-9) and len(mock.hz) == 301, family
        assert not mock.unknown, mock.unknown


def the_loop_runs_live(family: str) -> None:
    built = build()
    sweeps: list[Array] = []

    def device(hz: Array) -> Waves:
        """The user makes the moves that the last sweep showed."""
        is_set = len(hz) > 201
        if is_set and sweeps:
            built.follow(advice(child))
        sweeps.extend([hz] * is_set)
        return built.measured(hz)

    assert not built.meets_spec()
    with Analyser(family, device) as mock:
        child = start("--analyser", mock.address, "--sweeps", str(ROUNDS + 1), "--timeout", "600", "--json")
        assert child.wait() == 0, child.communicate()
        assert built.meets_spec() and advice(child)["meets_spec"], (family, built.verdict())
        assert not mock.unknown and not mock.changed(), (mock.unknown, mock.changed())


def a_fault_is_named_and_the_settings_go_back(fault: Callable[[bytes], bytes | None], words: str) -> None:
    with Analyser("ena", build().measured) as mock:
        mock.fault = lambda query, reply: fault(reply) if "SDAT" in query else reply
        child = start("--analyser", mock.address, "--timeout", "1")
        _, said = child.communicate()
        assert child.returncode == 2 and words in said and "CALC1:DATA:SDAT?" in said, said
        assert not mock.changed(), mock.changed()


def drop(_: bytes) -> None:
    raise ConnectionError


def ctrl_c_puts_the_settings_back() -> None:
    with Analyser("znb", build().measured) as mock:
        child = start("--analyser", mock.address)
        assert child.stdout and child.stdout.readline().startswith("TS1   [") and mock.changed()
        child.send_signal(signal.SIGINT)
        child.communicate()
        assert child.returncode == 0 and not mock.changed(), mock.changed()


def another_instrument_is_left_alone() -> None:
    with Analyser("ena", build().measured) as mock:
        mock.identity = "Keysight Technologies,34465A,0,A.02"
        assert "no known analyser" in start("--analyser", mock.address).communicate()[1]
        assert not mock.changed() and not mock.unknown


def a_file_is_followed_though_it_comes_late_or_half_written() -> None:
    built = build()
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "now.s2p")
        child = start(str(file), "--watch", "--json", "--sweeps", str(ROUNDS + 1))
        assert child.stderr and child.stderr.readline().startswith("waiting")
        file.write_text("# Hz S RI R 50\n3e9 0.1")
        assert "error" in advice(child)
        for _ in range(ROUNDS):
            built.save(draft := Path(scratch, "draft"))
            file.write_bytes(draft.read_bytes() + f"! {built.depths()}\n".encode())
            built.follow(advice(child))
        assert child.wait() == 0 and built.meets_spec(), built.verdict()


def main() -> None:
    for family, driver in {"pna": PNA, "znb": ZNA, "cmt": Cobalt}.items():
        scikit_rf_reads_the_mock(family, driver)
    for family in FAMILIES:
        the_loop_runs_live(family)
    a_fault_is_named_and_the_settings_go_back(lambda _: None, "did not answer")
    a_fault_is_named_and_the_settings_go_back(drop, "dropped")
    a_fault_is_named_and_the_settings_go_back(lambda reply: reply[: 19 * 40 - 1], "40 numbers, where")
    a_fault_is_named_and_the_settings_go_back(lambda _: b"ERROR", "not a number")
    ctrl_c_puts_the_settings_back()
    another_instrument_is_left_alone()
    a_file_is_followed_though_it_comes_late_or_half_written()
    print(f"{len(FAMILIES)} families and a file were tuned live")


if __name__ == "__main__":
    main()
