"""A verdict or a file is shown only with the spec that it came from, and no text is lost."""

import io
import re
import shutil
import zipfile
from pathlib import Path

from desk import BANDPASS, DIPLEXER, ROOT, Desk, press, reloaded, settled, spec, type_in, write
from playwright.sync_api import Page, expect

MASK = (ROOT / "examples/mask-3500.yaml").read_text()
GREEN = "rgb(11, 107, 69)"
# It has an estimate, but its stopband lies beyond what is solved. Its nearest spec is quick to design.
FAILS_SOON = (
    "filter:\n  pass: 3500-3510 MHz\n  order: 1\n  stop: {from: 20 GHz, to: 30 GHz, at_least: 10 dB}\n"
)


def spec_of(stored: Path) -> str:
    return (stored / "spec.yaml").read_text()


def shows_design(page: Page, stored: Path) -> None:
    """The page has a stored design's spec, its verdict, and that design's own files."""
    expect(page.locator("#yaml")).to_have_value(spec_of(stored))
    expect(page.locator("#verdict")).to_have_text("Meets its spec")
    expect(page.locator("#verdict")).to_have_css("color", GREEN)
    expect(page.locator("#fidelity")).to_have_text("Field design")
    archive = page.request.get(page.locator("#zip").evaluate("it => it.href")).body()
    assert zipfile.ZipFile(io.BytesIO(archive)).read("design.json") == (stored / "design.json").read_bytes()
    name = re.search("(?m)^name: (.*)", spec_of(stored))[1]
    with page.expect_popup() as report:
        page.locator("#report").click()
    expect(report.value.locator("h1")).to_contain_text(name)
    report.value.close()


def shows_no_design(page: Page) -> None:
    expect(page.locator("#fidelity")).to_have_text("Estimate")
    expect(page.locator("#verdict")).not_to_have_css("color", GREEN)
    for link in "#zip", "#report":
        expect(page.locator(link)).to_be_hidden()
    expect(page.locator("#state")).not_to_contain_text("Done")


def test_ctrl_s_in_a_cell_saves_what_is_in_the_cell(desk: Desk) -> None:
    desk.file.write_bytes(MASK.replace("\n", "\r\n").encode())
    page = desk.serve()
    expect(page.locator("#saved")).to_have_text("")
    page.get_by_role("textbox", name="Pass, most loss").select_text()
    page.keyboard.press("Delete")
    page.keyboard.type("1.25 dB")
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("· saved")
    assert desk.file.read_bytes().decode() == MASK.replace("loss: 1 dB", "loss: 1.25 dB").replace(
        "\n", "\r\n"
    )


def test_run_saves_the_spec_and_a_double_click_does_not_cancel_it(desk: Desk) -> None:
    desk.with_design(BANDPASS)
    page, other = desk.serve(), desk.tab()
    write(other, "# Not saved.\n" + spec_of(BANDPASS))
    write(page, MASK)
    page.get_by_role("textbox", name="Stop 1, least attenuation").fill("33 dB")
    page.locator("#run").dblclick(delay=150)
    expect(other.locator("#state")).to_contain_text("Another spec is being designed")
    assert desk.file.read_text() == MASK.replace("35 dB", "33 dB", 1)
    expect(reloaded(page).locator("#progress")).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#state")).to_have_text("Cancelled. No files were written.")
    expect(other.locator("#state")).to_have_text("Done. The files are in out/filter.")
    assert (desk.output / "design.json").read_bytes() == (BANDPASS / "design.json").read_bytes()


def test_a_finished_design_outlasts_a_reload_and_a_restart_and_goes_with_an_edit(desk: Desk) -> None:
    desk.with_design(BANDPASS)
    page = desk.serve()
    shows_design(page, BANDPASS)
    shows_design(reloaded(page), BANDPASS)
    # It goes at once, and not when the next answer comes.
    left = page.evaluate("""() => {
      const yaml = document.getElementById("yaml");
      yaml.value = yaml.value.replace("14 MHz", "15 MHz");
      yaml.dispatchEvent(new Event("input"));
      return [document.getElementById("verdict").textContent, document.getElementById("zip").hidden];
    }""")
    assert left == ["…", True]
    shows_no_design(settled(page))
    press(page, "Undo")
    shows_design(page, BANDPASS)
    desk.restart()
    shows_design(desk.tab(), BANDPASS)


def test_each_tab_has_its_own_spec_s_files_and_no_design_is_lost(desk: Desk) -> None:
    desk.with_design(BANDPASS)
    first, second = desk.serve(), desk.tab()
    press(first, "Run the field design")
    expect(first.locator("#run")).to_be_enabled()
    write(second, spec_of(DIPLEXER))
    shows_no_design(second)
    desk.holds(DIPLEXER)
    shows_design(second, DIPLEXER)
    expect(first.locator("#state")).to_contain_text("This design's files are not in out/filter")
    shows_design(first, BANDPASS)

    press(first, "Run the field design")
    expect(first.locator("#state")).to_contain_text("Done. The files are in out/filter.")
    expect(first.locator("#state")).to_contain_text("is kept")
    expect(second.locator("#state")).to_contain_text("This design's files are not in out/filter")
    desk.restart()
    write(page := desk.tab(), spec_of(DIPLEXER))
    shows_design(page, DIPLEXER)


def test_a_failed_run_keeps_its_cause_in_every_tab_and_after_a_restart(desk: Desk) -> None:
    desk.file.write_text(FAILS_SOON)
    page = desk.serve()
    expect(page.locator("#problems .error")).to_have_count(0)
    press(page, "Run the field design")
    expect(page.locator("#verdict")).to_have_text("Its field design failed")
    cause = page.locator("#problems .error").inner_text()

    def shows_failure(page: Page) -> None:
        expect(page.locator("#verdict")).to_have_text("Its field design failed")
        assert page.locator("#problems .error").inner_text() == cause
        shows_no_design(page)

    shows_failure(reloaded(page))
    shows_failure(desk.tab())
    desk.restart()
    shows_failure(page := desk.tab())
    write(page, MASK)
    expect(page.locator("#problems .error")).to_have_count(0)


def test_a_write_that_fails_is_not_done_and_can_be_tried_again(desk: Desk) -> None:
    shutil.copy(BANDPASS / "spec.yaml", desk.file)
    (desk.output / "bom.csv").mkdir(parents=True)
    shutil.copy(BANDPASS / "design.json", desk.output)
    page = desk.serve()
    expect(page.locator("#state")).not_to_contain_text("Done")
    press(page, "Run the field design")
    expect(page.locator("#state")).to_contain_text("The files could not be written")
    expect(reloaded(page).locator("#state .error")).to_contain_text("bom.csv")
    shows_design(page, BANDPASS)
    [rescued] = desk.folder.glob("drfilter-design-*.json")
    assert rescued.name in page.locator("#state").inner_text()
    assert rescued.read_bytes() == (BANDPASS / "design.json").read_bytes()
    (desk.output / "bom.csv").rmdir()
    press(page, "Run the field design")
    expect(page.locator("#state")).to_have_text("Done. The files are in out/filter.")
    assert (desk.output / "bom.csv").is_file()


def test_a_folder_that_cannot_be_written_is_found_before_the_design(desk: Desk) -> None:
    desk.file.write_text(MASK)
    (desk.folder / "out").write_text("A file is in the way.")
    page = desk.serve()
    press(page, "Run the field design")
    expect(page.locator("#alarms")).to_contain_text("out/filter: cannot")
    expect(page.locator("#progress")).to_be_hidden()


def test_an_estimate_is_never_green_and_passes_no_band_that_it_cannot_judge(desk: Desk) -> None:
    page = desk.serve()
    write(page, spec_of(BANDPASS))
    expect(page.locator("#verdict")).to_have_text("Within spec, as estimated")
    shows_no_design(page)
    write(page, (ROOT / "tests/faults/stop-past-spurious.yaml").read_text())
    expect(page.locator("#verdict")).to_have_text("Not all judged")
    expect(page.locator("#figures tr", has_text="2.8 GHz to 5 GHz")).to_contain_text("not judged")
    expect(page.locator("#problems")).to_contain_text("pass again")
    shows_no_design(page)


def test_a_server_s_error_goes_with_its_cause_and_a_value_typed_meanwhile_is_kept(desk: Desk) -> None:
    desk.file.write_text(MASK)
    page, desk.expects_outage = desk.serve(), True
    page.route("**/api/**", lambda route: route.abort())
    page.get_by_role("textbox", name="Pass, most loss").fill("2 dB")
    page.keyboard.press("Control+s")
    expect(page.locator("#alarms")).to_contain_text("does not answer")
    expect(page.locator("#saved")).to_have_text("· not saved")
    expect(page.locator("#verdict")).to_have_text("…")
    page.unroute("**/api/**")
    expect(page.locator("#alarms")).to_have_text("")
    assert spec(page) == MASK.replace("loss: 1 dB", "loss: 2 dB")
    expect(page.locator("#verdict")).not_to_have_text("…")

    # So does a refusal of the text itself.
    write(page, "#" * (2 << 20))
    expect(page.locator("#problems")).to_contain_text("too large")
    write(page, MASK)
    expect(page.locator("#problems .error")).to_have_count(0)


def test_unsaved_text_outlasts_a_reload_and_a_restart(desk: Desk) -> None:
    desk.file.write_text(MASK)
    page = desk.serve()
    type_in(page, "Pass, most loss", "2 dB")
    typed = spec(page)
    assert spec(reloaded(page)) == typed
    server = desk.restart(on_same_port=True)
    expect(page.locator("#alarms")).to_contain_text("has been started again")
    page.goto(server.address)
    assert spec(page) == typed
    expect(page.locator("#saved")).to_have_text("· not saved")
    press(page, "Undo")
    assert spec(page) == MASK


def test_a_file_that_changes_is_followed_unless_that_would_lose_text(desk: Desk) -> None:
    desk.file.write_text(MASK)
    first, clean, dirty = desk.serve(), desk.tab(), desk.tab()
    mine, theirs = MASK + "# Mine.\n", MASK + "# Theirs.\n"
    write(dirty, mine)
    write(first, theirs)
    press(first, "Save")
    expect(clean.locator("#yaml")).to_have_value(theirs)
    press(dirty, "Run the field design")
    expect(dirty.locator("#alarms")).to_contain_text("nothing was saved")
    expect(dirty.locator("#progress")).to_be_hidden()
    assert desk.file.read_text() == theirs and spec(dirty) == mine
    press(dirty, "Keep my text")
    press(dirty, "Save")
    expect(dirty.locator("#saved")).to_have_text("· saved")
    expect(dirty.locator("#alarms")).to_have_text("")
    assert desk.file.read_text() == mine
    press(dirty, "Undo")
    expect(dirty.locator("#yaml")).to_have_value(theirs)


def test_an_error_shows_at_its_line_and_leaves_no_figures(desk: Desk) -> None:
    desk.file.write_text(MASK)
    page = desk.serve()
    type_in(page, "Stop 1, least attenuation", "30 MHz")
    expect(page.locator("#gutter .error")).to_have_text("7")
    expect(page.locator("#problems")).to_contain_text("filter.stop[0].at_least")
    expect(page.locator("#headline")).to_have_text("")
    expect(page.locator("#response .s21")).to_be_hidden()
    press(page, "Line 7")
    selected = page.locator("#yaml").evaluate("it => it.value.slice(it.selectionStart, it.selectionEnd)")
    assert "at_least: 30 MHz" in selected


def test_a_user_s_text_stays_text(desk: Desk) -> None:
    markup = "<img src=x onerror=console.log(1)></svg><script>console.log(2)</script>"
    file = desk.folder / "<b>a&b.yaml"
    file.write_text(MASK)
    page = desk.serve(file.name)
    expect(page.locator("#path")).to_have_text(file.name)
    write(page, re.sub("(?m)^name: .*\n", "", MASK) + f"name: '{markup}'\n")
    expect(page.locator("#layout")).to_contain_text("<img src=x")
    type_in(page, "Pass, most loss", markup)
    # A limit may start with "<".
    expect(page.locator("#problems")).to_contain_text(markup[1:])
    assert page.locator("img, b, body script").count() == 0
