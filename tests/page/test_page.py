"""The page as a designer and a technician use it."""

import json
import re
import subprocess
import sys
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import skrf
from playwright.sync_api import Page, expect

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "tests" / "readers"))
from analyser import Analyser  # noqa: E402

Serve = Callable[..., Page]
Picture = Callable[[Page, str], None]
MINUTES = 60_000
DROP = """(files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def settled(page: Page) -> None:
    expect(page.locator("#design")).to_have_attribute("aria-busy", "false")


def spec(page: Page) -> str:
    settled(page)
    return page.locator("#yaml").input_value()


def type_in(page: Page, label: str, text: str) -> None:
    page.get_by_role("textbox", name=label).fill(text)
    page.keyboard.press("Tab")
    settled(page)


def shifted(file: Path, ratio: float) -> skrf.Network:
    """As if from a lot of ceramic that raises every puck."""
    network = skrf.Network(str(file))
    return skrf.Network(f=network.f * ratio, f_unit="Hz", s=network.s, name="measured")


def test_from_an_empty_page_to_a_tuned_filter(
    serve: Serve, picture: Picture, drfilter: str, tmp_path: Path
) -> None:
    page = serve()
    assert spec(page) == "" and page.locator("#run").is_disabled()
    picture(page, "empty")

    # A mask, by the buttons, the table, the pointer and the keys.
    for kind in "pass", "stop", "stop":
        page.get_by_role("button", name=f"Add a {kind}band").click()
        settled(page)
    expect(page.locator("#verdict")).to_have_text("Meets its spec")
    for band in "Stop 1", "Stop 2":
        type_in(page, f"{band}, least attenuation", "9 dB")
    expect(page.locator("#pucks")).to_have_text("2")
    page.locator("#yaml").fill(spec(page).replace("  stop:", "  # Mine.\n  stop:") + "adjusters: screws\n")
    settled(page)
    edge = page.get_by_role("slider", name="Pass, upper edge")
    edge.locator(".grip").hover()
    page.mouse.down()
    box = edge.locator(".grip").bounding_box()
    page.mouse.move(box["x"] - 20, box["y"], steps=4)
    page.mouse.up()
    dragged = float(re.search(r"from: 3500 MHz, to: ([\d.]+) MHz", spec(page))[1])
    assert 3510 < dragged < 3528 and "# Mine." in spec(page)
    page.get_by_role("slider", name="Stop 2, least attenuation").focus()
    page.keyboard.press("ArrowDown")
    assert "at_least: 10 dB" in spec(page)
    expect(page.get_by_role("textbox", name="Stop 2, least attenuation")).to_have_value("10 dB")
    expect(page.locator("#layout svg")).to_be_visible()
    expect(page.locator("#loss")).to_have_text(re.compile(r"0\.\d\d dB"))
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("· saved")
    assert (tmp_path / "filter.yaml").read_text() == spec(page)

    # The field design, its ZIP and its report.
    page.locator("#run").click()
    expect(page.locator("#progress")).to_be_visible()
    expect(page.locator("#zip")).to_be_visible(timeout=15 * MINUTES)
    expect(page.locator("#fidelity")).to_have_text("Field design")
    picture(page, "designed")
    with page.expect_download() as download:
        page.locator("#zip").click()
    folder = tmp_path / "out" / "filter"
    with zipfile.ZipFile(download.value.path()) as archive:
        assert {"filter-wide.s2p", "gerber.zip"} <= set(archive.namelist())
        assert all(archive.read(name) == (folder / name).read_bytes() for name in archive.namelist())
    subprocess.run([drfilter, "check", "filter.yaml", "-o", folder], cwd=tmp_path, check=True)
    with page.expect_popup() as report:
        page.locator("#report").click()
    expect(report.value.locator("h2").first).to_have_text("Asked and achieved")

    # A cancelled design leaves the last one.
    before = (folder / "design.json").read_bytes()
    type_in(page, "Stop 1, least attenuation", "30 dB")
    expect(page.locator("#fidelity")).to_have_text("Estimate")
    page.locator("#run").click()
    expect(page.locator("#state")).to_contain_text(re.compile("solution|adjusters"))
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#state")).to_have_text("Cancelled. Nothing was written.")
    assert (folder / "design.json").read_bytes() == before

    # An error, at its line.
    page.locator("#yaml").fill(spec(page).replace("30 dB", "30 MHz"))
    line = 1 + spec(page).split("30 MHz}")[0].count("\n")
    expect(page.locator("#gutter .error")).to_have_text(str(line))
    expect(page.locator("#problems")).to_contain_text("filter.stop[0].at_least")
    picture(page, "error")
    page.get_by_role("button", name=f"Line {line}").click()
    assert "at_least: 30 MHz" in page.locator("#yaml").evaluate(
        "it => it.value.slice(it.selectionStart, it.selectionEnd)"
    )

    # A dropped file gets the command's advice.
    shifted(folder / "filter.s2p", 1.001).write_touchstone(dir=tmp_path)
    page.evaluate(DROP, [["measured.s2p", (tmp_path / "measured.s2p").read_text()]])
    expect(page.locator("#cover .adjuster")).to_have_count(2)
    expect(page.locator("#trace .measured")).to_have_count(2)
    said = subprocess.check_output(
        [drfilter, "tune", folder / "design.json", tmp_path / "measured.s2p", "--json"]
    )
    advice = json.loads(said)
    for move in advice["moves"]:
        assert move["turns"] < 0
        expect(page.locator("#cover .adjuster", has_text=move["adjuster"])).to_contain_text(
            f"out {-move['turns']:.2f}"
        )
    page.get_by_role("button", name="I made these moves").click()
    expect(page.locator("#depths")).to_have_value(advice["depths"])
    page.evaluate(DROP, [["notes.txt", "not a measurement"]])
    expect(page.locator("#bench-problems")).to_contain_text("notes.txt")


def test_the_bench_follows_an_analyser_and_puts_it_back(
    serve: Serve, picture: Picture, drfilter: str, tmp_path: Path
) -> None:
    subprocess.run(
        [drfilter, "build", ROOT / "examples/bandpass-4.yaml", "-o", tmp_path, "--quick"], check=True
    )
    design = json.loads((tmp_path / "design.json").read_text())
    network, centre = skrf.Network(str(tmp_path / "filter.s2p")), design["spec"]["filter"]["centre"]
    ratio = [1.001]

    def device(hz: np.ndarray) -> np.ndarray:
        # Far from its band, a filter reflects everything.
        entries = [np.interp(hz, network.f * ratio[0], entry) for entry in network.s.reshape(-1, 4).T]
        assert hz[0] < centre < hz[-1]
        return np.stack(entries, 1).reshape(-1, 2, 2)

    with Analyser("pna", device) as mock:
        page = serve("-o", str(tmp_path), "--analyser", mock.address)
        page.get_by_role("tab", name="Design").focus()
        page.keyboard.press("ArrowRight")
        page.get_by_role("button", name=f"Follow {mock.address}").click()
        expect(page.locator("#outlook")).to_contain_text("misses its spec")
        expect(page.locator("#actions li").first).to_contain_text("TS1: in")
        assert mock.changed()
        picture(page, "bench")
        ratio[0] = 1.0
        expect(page.locator("#outlook")).to_have_text("it meets its spec")
        page.get_by_role("button", name="Stop following").click()
        expect(page.locator("#choose")).to_be_enabled()
        assert not mock.changed() and not mock.unknown


def test_a_diplexer_is_drawn_and_tuned(serve: Serve, picture: Picture, drfilter: str, tmp_path: Path) -> None:
    example = ROOT / "examples/diplexer.yaml"
    subprocess.run([drfilter, "build", example, "-o", tmp_path, "--quick"], check=True)
    page = serve(str(example), "-o", str(tmp_path))
    expect(page.locator("#bands tbody tr")).to_have_count(4)
    picture(page, "diplexer")
    text = shifted(tmp_path / "filter.s3p", 1.002).write_touchstone(return_string=True)
    page.evaluate(DROP, [["measured.s3p", text]])
    expect(page.locator("#cover .adjuster", has_text=re.compile(r"in \d"))).to_have_count(6)
    picture(page, "diplexer-bench")


def test_a_user_s_text_stays_text_and_a_changed_file_is_kept(
    serve: Serve, picture: Picture, tmp_path: Path
) -> None:
    markup = "<img src=x onerror=console.log(1)></svg><script>console.log(2)</script>"
    file = tmp_path / "<b>a&b.yaml"
    file.write_text((ROOT / "examples/mask-3500.yaml").read_text())
    page = serve(file.name)
    picture(page, "mask")
    expect(page.locator("#path")).to_have_text(file.name)
    page.locator("#yaml").fill(re.sub("(?m)^name: .*\n", "", spec(page)) + f"name: '{markup}'\n")
    settled(page)
    expect(page.locator("#layout")).to_contain_text("<img src=x")
    type_in(page, "Pass, most loss", markup)
    # A limit may start with "<".
    expect(page.locator("#problems")).to_contain_text(markup[1:])
    assert page.locator("img, b, body script").count() == 0

    file.write_text("# Changed in another editor\n")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("alert")).to_contain_text("has changed on disk")
    assert file.read_text() == "# Changed in another editor\n" and markup in spec(page)
