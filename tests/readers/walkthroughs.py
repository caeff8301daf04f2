"""Runs what the manual tells a user to run: the tutorial, the template, the workflow and the Rust example.

DRFILTER names the program; the example `plug_ins` must be built beside it.
"""

import os
import re
import subprocess
import tempfile
from pathlib import Path
from unittest import TestCase, main

import yaml

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ["DRFILTER"]).resolve()


class Walkthroughs(TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def shell(self, script: str, status: int = 0, **variables: str) -> str:
        own = {"PATH": f"{PROGRAM.parent}:{os.environ['PATH']}", "HOME": str(self.folder), "ROOT": str(ROOT)}
        command = ["bash", "-e", "-c", script]
        result = subprocess.run(
            command, cwd=self.folder, env=own | variables, capture_output=True, text=True, check=False
        )
        self.assertEqual(result.returncode, status, f"{script}\n{result.stdout}{result.stderr}")
        return result.stdout

    def follow(self, page: str) -> str:
        """Runs each of a page's shell blocks, and checks that each output that it names is there."""
        text = (ROOT / "docs" / page).read_text(encoding="utf-8")
        printed = [self.shell(block) for block in re.findall(r"^```sh\n(.*?)^```", text, re.M | re.S)]
        for name in re.findall(r"`(out/[^`]*)`", text):
            self.assertTrue((self.folder / name).exists(), name)
        return "".join(printed)

    def test_the_tutorial_and_then_the_template(self) -> None:
        self.assertIn("out is up to date", self.follow("tutorial.md"))
        self.assertTrue((self.folder / "for-the-shop/mechanical/cover.step").exists())
        for folder, fidelity in ("out", "full-wave"), ("tunable", "estimate"):
            design = yaml.safe_load(self.shell(f"cat {folder}/design.json"))
            self.assertEqual(design["fidelity"], fidelity)
            self.assertEqual(design["tuning"] is None, folder == "out")
        self.assertRegex(self.follow("plug-ins.md"), r'(?m)^"DR3",[\d.]+,[\d.]+,"M\d+x[\d.]+",')

    def test_the_bytes_do_not_depend_on_threads_or_vector_instructions(self) -> None:
        self.shell('drfilter build "$ROOT"/examples/band{pass,stop}-4-tunable.yaml -o out --quick')
        # The C library's mathematics then takes the paths of a processor without these.
        older = "glibc.cpu.hwcaps=-AVX512F,-AVX2,-FMA,-FMA4,-AVX"
        for threads, tunables in ("1", older), ("7", ""):
            script = 'for each in out/*; do drfilter emit "$each/design.json" -o "again/$each"; done'
            self.shell(script, RAYON_NUM_THREADS=threads, GLIBC_TUNABLES=tunables)
            self.shell("diff -rq out again/out")

    def test_a_checkout_has_the_same_bytes_with_the_line_ends_of_windows(self) -> None:
        for folder, settings in ("unix", "false -c core.eol=lf"), ("windows", "true -c core.eol=crlf"):
            git = f'git -C "$ROOT" -c safe.directory="$ROOT" -c core.autocrlf={settings}'
            self.shell(f'{git} checkout-index --all --prefix="$PWD/{folder}/"')
        self.shell("test -s windows/templates/report.html.j2; diff -rq unix windows")

    def test_the_workflow_regenerates_for_a_changed_spec_and_fails_on_an_edit(self) -> None:
        workflow = yaml.safe_load((ROOT / "integrations/github/drfilter.yml").read_text(encoding="utf-8"))
        steps = [step["run"] for step in workflow["jobs"]["artwork"]["steps"] if "run" in step]
        _, regenerate, check = (f"cd work\n{script}" for script in steps)
        variables = workflow["env"] | {"BUILD_FLAGS": "--quick", "FORMAT_FLAGS": "--only gerber,bom"}

        def push(change: str, status: int) -> str:
            """Gives the subject of the last commit that the server then has."""
            before = self.shell("git -C work rev-parse -q --verify HEAD || printf %040d 0").strip()
            self.shell(f"cd work; {change}; git add .; git commit -qm change; git push -qu origin HEAD")
            self.shell(regenerate, BEFORE=before, **variables)
            self.shell(check, status, **variables)
            return self.shell("git -C server log -1 --format=%s").strip()

        self.shell("git config --global user.name test; git config --global user.email test@example.invalid")
        self.shell("git init -q --bare server; git clone -q server work")
        regenerated = "Regenerate the filter artwork"
        self.assertEqual(push('mkdir filters; cp "$ROOT"/examples/bandpass-2.yaml filters', 0), regenerated)
        self.assertEqual(push("echo '# a remark' >> filters/bandpass-2.yaml", 0), "change")
        self.assertEqual(push("sed -i 's/3.26 GHz/3.3 GHz/' filters/bandpass-2.yaml", 0), regenerated)
        self.assertEqual(push("echo more >> artwork/bandpass-2/bom.csv", 1), "change")

    def test_the_rust_example_uses_its_topology_tuner_and_format(self) -> None:
        spec = '"$ROOT"/examples/plug-ins/mirrored.yaml'
        self.shell(f"drfilter build {spec} -o out --quick", 2)
        self.shell(
            f'"$EXAMPLE" build {spec} -o out --quick', EXAMPLE=str(PROGRAM.parent / "examples/plug_ins")
        )
        plan = yaml.safe_load(self.shell("cat out/design.json"))["plan"]
        self.assertEqual({each["at"][1] for each in plan["exits"] if each["kind"] == "bias"}, {0})
        self.assertIn('"R1, R2",2,"1k"', self.shell("cat out/bom.csv"))
        self.assertRegex(self.shell("cat out/turns.txt"), r"\nTS2 \d+\.\d\d\n$")
        self.assertIn("a plug-in drew this filter", self.shell("cat out/report.html").lower())


if __name__ == "__main__":
    main()
