"""The installed package, against the command. DRFILTER names a program that cargo built."""

import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pytest
import skrf
import yaml

import drfilter

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
CARGO_BUILT, INSTALLED = os.environ["DRFILTER"], Path(sys.executable).with_name("drfilter")
SMALL = {
    "filter": {"type": "bandpass", "centre": "3.26 GHz", "bandwidth": "20 MHz", "order": 2},
    "adjusters": "screws",
}
# Screws bring in few lots of ceramic, which a full design must be allowed.
SMALL_IN_FULL = SMALL | {"yield": "40 %"}

pytestmark = pytest.mark.filterwarnings("ignore::drfilter.DesignWarning")


def command(*arguments: object, program: object = CARGO_BUILT) -> subprocess.CompletedProcess[str]:
    return subprocess.run([str(each) for each in (program, *arguments)], capture_output=True, text=True)


def files(folder: Path) -> dict[Path, bytes]:
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def estimate() -> drfilter.Design:
    return drfilter.build(EXAMPLES / "bandpass-3.yaml", quick=True)


def test_it_is_installed_outside_the_checkout() -> None:
    assert ROOT not in Path(drfilter.__file__).parents
    assert command("--version", program=INSTALLED).stdout == f"drfilter {drfilter.__version__}\n"


@pytest.mark.parametrize("name", ["bandpass-2-tunable", "mask-quadruplet", "diplexer"])
def test_a_path_a_dict_and_both_commands_write_the_same_bytes(name: str, tmp_path: Path) -> None:
    spec = EXAMPLES / f"{name}.yaml"
    printed = command("build", spec, "-o", tmp_path / "cargo", "--quick").stdout
    assert command("build", spec, "-o", tmp_path / "pip", "--quick", program=INSTALLED).stdout == printed
    design = drfilter.build(str(spec), quick=True)
    written = design.write(tmp_path / "path")
    drfilter.build(MappingProxyType(yaml.safe_load(spec.read_text())), quick=True).write(tmp_path / "dict")
    drfilter.load(tmp_path / "cargo" / "design.json").write(tmp_path / "loaded")
    pickle.loads(pickle.dumps(design)).write(tmp_path / "pickled")
    expected = files(tmp_path / "cargo")
    assert str(design) == printed and len(written) > 30 and all(path.is_file() for path in written)
    for folder in "pip", "path", "dict", "loaded", "pickled":
        assert files(tmp_path / folder) == expected, folder
    saved = skrf.Network(str(next((tmp_path / "cargo").glob("filter.s?p"))))
    assert np.allclose(design.network().s, saved.s, atol=1e-8) and np.allclose(design.network().f, saved.f)


def test_a_field_design_shows_progress_lets_other_threads_run_and_is_the_command_s(tmp_path: Path) -> None:
    steps, ticks, done = set(), [], threading.Event()

    def tick() -> None:
        while not done.wait(0.01):
            ticks.append(1)

    threading.Thread(target=tick).start()
    try:
        design = drfilter.build(SMALL_IN_FULL, progress=lambda doing, _: steps.add(doing))
    finally:
        done.set()
    assert "field solution 1" in steps and len(ticks) > 20 and design.meets_spec and not design.is_estimate
    (tmp_path / "spec.yaml").write_text(yaml.safe_dump(SMALL_IN_FULL))
    assert command("build", tmp_path / "spec.yaml", "-o", tmp_path / "cargo").returncode == 0
    design.write(tmp_path / "python")
    assert files(tmp_path / "python") == files(tmp_path / "cargo")
    assert np.allclose(
        design.network(wide=True).s, skrf.Network(str(tmp_path / "cargo/filter-wide.s2p")).s, atol=1e-8
    )


def test_ctrl_c_stops_a_design_and_the_interpreter_goes_on() -> None:
    script = f"""
import drfilter, signal
# A job in the background inherits SIGINT as ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    drfilter.build({str(EXAMPLES / "mask-3500.yaml")!r}, progress=lambda *_: print("running", flush=True))
except KeyboardInterrupt:
    print("stopped", drfilter.build({SMALL!r}, quick=True).name)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline() == "running\n"
        child.send_signal(signal.SIGINT)
        assert child.communicate()[0].endswith("stopped filter\n") and child.returncode == 0


def test_a_tunable_filter_has_a_network_at_any_bias_of_its_range(tmp_path: Path) -> None:
    design = drfilter.build(EXAMPLES / "bandpass-2-tunable.yaml", quick=True)
    design.write(tmp_path, only="touchstone")
    lowest = skrf.Network(str(min((tmp_path / "bias").iterdir())))
    assert np.allclose(design.network(bias=design.biases[0]).s, lowest.s, atol=1e-8)
    centres = [
        drfilter.measure(design.network(bias))["centre_hz"] for bias in np.linspace(*design.biases[:2], 3)
    ]
    assert centres == sorted(set(centres))
    with pytest.raises(drfilter.Error, match="outside the design's"):
        design.network(bias=design.biases[-1] + 1)


def test_solve_finds_the_closed_form_mode_of_an_empty_box() -> None:
    box = {
        "housing": {"length": 40, "width": 30, "height": 10},
        "substrate": {"thickness": 1, "permittivity": 1},
    }
    exact = 299_792_458 / 2 * np.hypot(1 / 0.04, 1 / 0.03)
    (mode,) = drfilter.solve(box, near=exact, span=0.05).modes
    assert mode.hz == pytest.approx(exact, rel=1e-3) and not mode.te01d


@pytest.mark.skipif(not hasattr(os, "fork"), reason="only Unix forks")
def test_a_pool_that_is_forked_after_a_solve_can_solve_design_and_write(tmp_path: Path) -> None:
    script = f"""
import multiprocessing, drfilter
def work(length):
    box = dict(housing=dict(length=length, width=30, height=10), substrate=dict(thickness=1, permittivity=1))
    design = drfilter.build({SMALL!r}, quick=True)
    design.write(str(length))
    drfilter.tolerance(design, samples=20)
    return drfilter.solve(box, near=6.2e9, span=0.1).modes[0].hz
work(39)
with multiprocessing.get_context("fork").Pool(2) as pool:
    # The limit is there only to end a hang.
    print(*pool.map_async(work, [40, 41]).get(timeout=600))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, stdout=subprocess.PIPE, check=True)
    exact = [299_792_458 / 2 * np.hypot(1 / length, 1 / 0.03) for length in (0.04, 0.041)]
    assert [float(hz) for hz in done.stdout.split()] == pytest.approx(exact, rel=1e-3)


def test_a_design_has_the_facts_of_build_json(tmp_path: Path) -> None:
    stop = {"from": "1 GHz", "to": "3.4 GHz", "at_least": "20 dB"}
    unjudged = {"filter": {"pass": {"from": "3500 MHz", "to": "3530 MHz", "loss": "1.5 dB"}, "stop": stop}}
    for spec, meets_spec in (SMALL, True), (unjudged, False):
        (tmp_path / "spec.yaml").write_text(yaml.safe_dump(spec))
        said = json.loads(
            command("build", tmp_path / "spec.yaml", "-o", tmp_path, "--quick", "--json").stdout
        )
        design = drfilter.build(spec, quick=True)
        assert design.meets_spec is said["meets_spec"] is meets_spec
        assert (design.pucks, design.tuned_yield) == (said["pucks"], None)
        assert (design.size_mm, design.unjudged) == (tuple(said["size_mm"]), tuple(said["unjudged"]))
        assert [vars(figure) for figure in design.figures] == said["figures"]


def test_writing_over_a_finished_design_keeps_it(estimate: drfilter.Design, tmp_path: Path) -> None:
    stored = ROOT / "tests/stored/format-2/design.json"
    drfilter.load(stored).write(tmp_path, only="design")
    with pytest.warns(drfilter.DesignWarning, match="is kept as"):
        estimate.write(tmp_path, only="design")
    assert (tmp_path / "earlier-designs/1/design.json").read_bytes() == stored.read_bytes()


def test_solve_gives_the_command_s_modes_and_network(tmp_path: Path) -> None:
    structure, hz = ROOT / "tests/reference/line-12.yaml", np.linspace(3.2e9, 3.4e9, 11)
    solved = drfilter.solve(structure, near=3.26e9, frequencies=hz, accuracy="draft")
    flags = [
        "--near",
        3.26,
        "--accuracy",
        "draft",
        "--sweep",
        3.2,
        3.4,
        11,
        "--touchstone",
        tmp_path / "a.s2p",
    ]
    said = json.loads(command("solve", structure, *flags, "--json").stdout)
    assert [mode.ghz for mode in solved.modes] == pytest.approx([mode["ghz"] for mode in said["modes"]])
    assert np.allclose(solved.network.s, skrf.Network(str(tmp_path / "a.s2p")).s, atol=1e-6)


def test_the_bench_takes_files_networks_and_arrays_and_answers_as_the_command_does(
    estimate: drfilter.Design, tmp_path: Path
) -> None:
    estimate.write(tmp_path)
    network = estimate.network()
    high = skrf.Network(f=network.f * 1.001, f_unit="Hz", s=network.s, name="high")
    high.write_touchstone(dir=tmp_path)
    file, design = tmp_path / "high.s2p", tmp_path / "design.json"
    figures = json.loads(command("measure", file, "--json").stdout)
    advice = json.loads(command("tune", design, file, "--depths", "TS1=0.1", "--json").stdout)
    assert drfilter.measure(file) | {"file": str(file)} == figures
    assert drfilter.tune(design, file, depths={"TS1": 0.1}) == advice
    for given in high, (high.f, high.s):
        assert drfilter.measure(given)["centre_hz"] == pytest.approx(3.26e9 * 1.001, rel=2e-5)
        moves = drfilter.tune(estimate, given, depths="TS1=0.1")["moves"]
        assert [it["move_mm"] for it in moves] == pytest.approx(
            [it["move_mm"] for it in advice["moves"]], abs=1e-3
        )
    study = json.loads(
        command("tolerance", design, "--samples", 200, "--spread", "placement=0.2mm", "--json").stdout
    )
    assert drfilter.tolerance(estimate, samples=200, spreads={"placement": "0.2mm"}) == study


def test_a_refusal_has_the_command_s_message(tmp_path: Path) -> None:
    spec = tmp_path / "spec.yaml"
    for text, is_bad_input in (
        ("centre: 99 GHz, bandwidth: 9 MHz", True),
        ("centre: 3 GHz, bandwidth: 900 MHz", False),
    ):
        spec.write_text(f"name: a\nfilter: {{type: bandpass, {text}, order: 3}}\n")
        with pytest.raises(drfilter.Error) as raised:
            drfilter.build(spec, quick=True)
        error = raised.value
        assert command("build", spec, "-o", tmp_path / "out", "--quick").stderr == f"error: {error}\n"
        assert (error.line, error.is_bad_input) == (2, is_bad_input) and error.hint in str(error)
        again = pickle.loads(pickle.dumps(error))
        assert (again.key, again.nearest) == (error.key, error.nearest)
        assert is_bad_input or drfilter.build(yaml.safe_load(error.nearest), quick=True)
        with pytest.raises(drfilter.Error, match=rf"^{error.key}: "):
            drfilter.build(yaml.safe_load(spec.read_text()), quick=True)


def test_bad_input_of_any_kind_raises_its_own_error(estimate: drfilter.Design, tmp_path: Path) -> None:
    hz, structure = np.linspace(3e9, 4e9, 5), ROOT / "tests/reference/puck.yaml"
    (tmp_path / "file").write_text("{}")
    for call in [
        lambda: drfilter.build(tmp_path / "missing.yaml"),
        lambda: drfilter.build({}),
        lambda: drfilter.build({"filter": {"centre": float("nan")}}),
        lambda: drfilter.build({"filter": object()}),
        lambda: drfilter.build({"name": "\ud800"}),
        lambda: drfilter.load(tmp_path / "file"),
        lambda: drfilter.solve(structure, near=3.26),
        lambda: drfilter.solve(structure, near=-1),
        lambda: drfilter.solve(structure, near=3e9, frequencies=hz),
        lambda: drfilter.solve(structure, near=3e9, accuracy="best"),
        lambda: drfilter.measure((hz, np.zeros((4, 2, 2)))),
        lambda: drfilter.measure((hz, np.full((5, 2, 2), np.nan))),
        lambda: drfilter.measure(estimate.network(), kind="highpass"),
        lambda: drfilter.tune(estimate),
        lambda: drfilter.tune(estimate, estimate.network(), depths={"TS9": 1}),
        lambda: drfilter.tolerance(estimate, samples=0),
        lambda: drfilter.tolerance(estimate, samples=-1),
        lambda: drfilter.tolerance(estimate, spreads={"weather": 1}),
        lambda: estimate.network(wide=True),
        lambda: estimate.write(tmp_path / "file"),
        lambda: estimate.write(tmp_path / "out", only=["pdf"]),
    ]:
        with pytest.raises(drfilter.Error):
            call()


def test_a_notebook_gets_the_layout_and_the_summary_with_the_name_as_text() -> None:
    shown = drfilter.build(SMALL | {"name": "<script>"}, quick=True)._repr_html_()
    assert (
        "<script>" not in shown
        and "&lt;script&gt;" in shown
        and shown.count("<img ") == 2
        and "3 dB bandwidth" in shown
    )


def test_the_command_s_warnings_are_python_s() -> None:
    with pytest.warns(drfilter.DesignWarning, match="filter.impedance"):
        drfilter.build({"filter": SMALL["filter"] | {"impedance": "75 ohm"}}, quick=True)
