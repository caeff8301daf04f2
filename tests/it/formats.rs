//! Choosing formats, adding them with templates, and many specs at once.

use std::fs;

use crate::cli::{Desk, FIXED};

fn desk() -> Desk {
    let desk = Desk::new();
    ["specs", "mine/sub"].into_iter().for_each(|folder| fs::create_dir_all(desk.path(folder)).unwrap());
    desk.write("spec.yaml", FIXED);
    desk
}

#[test]
fn the_manual_names_every_format() {
    let listed = desk().run("formats", 0).out;
    assert!(listed.lines().count() >= 14);
    for name in listed.lines().filter_map(|line| line.split(' ').next()) {
        assert!(include_str!("../../docs/outputs.md").contains(&format!("| `{name}` |")), "{name}");
    }
}

#[test]
fn only_the_selected_formats_are_written_and_checked() {
    let desk = desk();
    let refusal = desk.run("build spec.yaml -o out --quick --only gds,gerbers", 2).err;
    assert!(refusal.contains("`gerbers`") && refusal.contains("gerber,") && !desk.path("out").exists());
    desk.run("build spec.yaml -o out --quick --only GDS,bom", 0);
    let mut names: Vec<_> = desk.files("out").into_keys().collect();
    names.retain(|name| !name.starts_with('.'));
    assert_eq!(names, ["bom.csv", "design.json", "layout.gds"]);
    desk.run("check spec.yaml -o out", 0);
    assert!(desk.run("check spec.yaml -o out --only spice", 1).out.contains("filter.cir: missing"));

    fs::remove_file(desk.path("out/bom.csv")).unwrap();
    desk.run("check spec.yaml -o out --only gds", 0);
    let stale = desk.run("check spec.yaml -o out", 1);
    assert!(stale.out.contains("bom.csv: missing") && stale.err.contains("--only design,gds,bom"));
    desk.run("emit out/design.json -o out", 0);
    assert!(desk.path("out/report.html").exists() && !desk.path("out/.drfilter-formats").exists());
}

#[test]
fn a_template_adds_a_format_or_replaces_a_bundled_one() {
    let desk = desk();
    desk.write(
        "mine/sub/sizes.csv.j2",
        "{# Each puck #}\n{% for puck in pucks %}\n{{ puck.designator }}\n{% endfor %}\n",
    );
    desk.write("mine/report.html.j2", "<p>{{ name }}");
    let listed = desk.run("formats --templates mine", 0).out;
    assert!(listed.trim_end().ends_with("Each puck") && listed.matches("\nreport").count() == 1, "{listed}");
    desk.run("build spec.yaml -o out --quick --templates mine", 0);
    assert_eq!(desk.text("out/sub/sizes.csv"), "\"DR1\"\n\"DR2\"\n\"DR3\"\n");
    assert_eq!(desk.text("out/report.html"), "<p>bandpass-3");
    desk.run("check spec.yaml -o out --templates mine", 0);
    assert!(desk.run("check spec.yaml -o out", 1).out.contains("sizes.csv: no format gives this output"));

    let before = desk.files("out");
    desk.write("mine/bad.txt.j2", "\n{{ pucks[0].diametre }}");
    let error = desk.run("emit out/design.json -o out --templates mine", 2).err;
    assert!(error.contains("bad.txt.j2, line 2") && error.contains("diametre"), "{error}");
    desk.run("check spec.yaml -o out --templates mine", 2);
    assert!(desk.files("out") == before);
    desk.write("mine/gds.txt.j2", "");
    assert!(desk.run("formats --templates mine", 2).err.contains("`gds`"));
}

#[test]
fn the_bundled_templates_work_as_a_users_own() {
    let desk = Desk::built(FIXED);
    fs::create_dir(desk.path("mine")).unwrap();
    desk.write("mine/copy.html.j2", include_str!("../../templates/report.html.j2"));
    desk.run("emit out/design.json -o again --templates mine --only copy", 0);
    assert!(desk.text("again/copy.html") == desk.text("out/report.html"));
}

#[cfg(unix)]
#[test]
fn a_link_is_no_template() {
    let desk = desk();
    std::os::unix::fs::symlink(desk.path("spec.yaml"), desk.path("mine/leak.txt.j2")).unwrap();
    assert!(desk.run("formats --templates mine", 2).err.contains("leak.txt.j2: this is a link"));
}

#[test]
fn each_of_many_specs_gets_a_folder_and_one_failure_stops_no_other() {
    let desk = desk();
    assert!(desk.run("build specs -o out --quick", 2).err.contains("no .yaml"));
    desk.write("specs/a.yaml", "filter: {}");
    desk.write("specs/b-3.2.yml", FIXED);
    desk.write("specs/notes.txt", "");
    let error = desk.run("build specs spec.yaml -o out --quick --only bom", 2).err;
    assert!(error.contains("1 of 3 specs failed") && error.contains("a.yaml, line 1"), "{error}");
    assert!(desk.path("out/b-3.2/bom.csv").exists() && desk.path("out/spec/bom.csv").exists());

    desk.write("specs/a.yaml", FIXED);
    let stale = desk.run("check specs -o out", 1).out;
    assert!(stale.contains("design.json: missing") && stale.contains("b-3.2 is up to date"), "{stale}");
    desk.write("specs/SPEC.yaml", FIXED);
    assert!(desk.run("build specs spec.yaml -o new --quick", 2).err.contains("has the same folder"));
    assert!(!desk.path("new").exists());
}
