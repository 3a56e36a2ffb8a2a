"""Runs check_structure.py on small crates, to show that each check fails when it should, and only then."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().with_name("check_structure.py")

# `high` uses `low`, and within `low` the file `b` uses `a`.
SOUND_CRATE = {
    "lib.rs": "mod low; mod high; pub use high::run;",
    "low/mod.rs": "mod a; mod b; pub use a::A; pub use b::{B, make};",
    "low/a.rs": "pub struct A;",
    "low/b.rs": "use super::A; pub struct B(A); pub fn make() {}",
    "high.rs": "use crate::low::B; pub fn run(_: B) {}",
}


def run_with(additions: dict[str, str]) -> subprocess.CompletedProcess[str]:
    """Checks the sound crate, with text appended to some of its files."""
    with tempfile.TemporaryDirectory() as folder:
        for name in SOUND_CRATE | additions:
            file = Path(folder, "src", name)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(f"{SOUND_CRATE.get(name, '')}\n{additions.get(name, '')}\n")
        return subprocess.run([sys.executable, SCRIPT], cwd=folder, capture_output=True, text=True, check=False)


class StructureTest(unittest.TestCase):
    def accepts(self, additions: dict[str, str]) -> None:
        with self.subTest(additions):
            result = run_with(additions)
            self.assertEqual((result.returncode, result.stderr), (0, ""))

    def refuses(self, additions: dict[str, str], problem: str, *files: str) -> None:
        with self.subTest(additions):
            result = run_with(additions)
            self.assertEqual(result.returncode, 1)
            for text in (f"error: {problem}", *files):
                self.assertIn(text, result.stderr)

    def test_a_sound_crate_passes(self) -> None:
        self.accepts({})

    def test_every_form_of_import_closes_a_cycle(self) -> None:
        for code in (
            "use super::b::B;",
            "use super::B;",
            "use crate::{low::{b::{self as other}}}; fn f() { other::make() }",
            "use super::*; fn f(_: B) {}",
            "fn f() { use crate::low::make as build; }",
            "fn f() { super::make() }",
            "fn f<'a>(_: &'a str) { ('\"', crate::low::B::new(), '\"'); }",
            "macro_rules! m { () => { $crate::low::make() }; }",
            "mod inner { use super::super::B; }",
            "#[cfg(test)] mod tests {} use super::B;",
        ):
            self.refuses({"low/a.rs": code}, "import cycle", "src/low/a.rs", "src/low/b.rs")

    def test_a_cycle_may_pass_through_several_files(self) -> None:
        additions = {"low/mod.rs": "mod c;", "low/c.rs": "pub struct C(super::B);", "low/a.rs": "use super::c::C;"}
        self.refuses(additions, "import cycle", "src/low/a.rs", "src/low/b.rs", "src/low/c.rs")

    def test_a_parent_may_define_for_its_children_or_use_them_but_not_both(self) -> None:
        child = {"low/a.rs": "use super::SIZE;"}
        self.accepts(child | {"low/mod.rs": "const SIZE: usize = 1;"})
        for code in ("fn f(_: a::A) {}", "fn f(_: A) {}", "fn f() { make() }"):
            self.accepts({"low/mod.rs": code})
            parent = {"low/mod.rs": f"const SIZE: usize = 1; {code}"}
            self.refuses(child | parent, "import cycle", "src/low/mod.rs", "src/low/a.rs")

    def test_tests_comments_and_strings_import_nothing(self) -> None:
        self.accepts({"low/a.rs": "#[cfg(test)] mod tests { use crate::high::run; use crate::low::B; }"})
        self.accepts({"low/a.rs": "#[cfg(test)] fn f<T, U>() { super::make() }"})
        self.accepts({"low/a.rs": "#[cfg(test)] mod tests;", "low/a/tests.rs": "use crate::high::run;"})
        self.accepts({"low/a.rs": '// super::B\n/* /* */ super::B */ const S: &str = r#"" super::B struct B"#;'})

    def test_a_module_may_not_use_one_listed_below_it(self) -> None:
        for code in ("use crate::top::T;", "pub use crate::top::T;", "fn f(_: crate::T) {}"):
            additions = {"lib.rs": "mod top; pub use top::T;", "top.rs": "pub struct T;", "low/a.rs": code}
            self.refuses(additions, "layer violation", "src/low/a.rs", "src/top.rs")

    def test_types_may_not_share_a_name(self) -> None:
        for code in ("struct A;", "enum A {}", "pub trait A {}", "type A = u8;", "mod inner { type A = u8; }"):
            self.refuses({"high.rs": code}, "duplicate type: `A`", "src/high.rs", "src/low/a.rs")

    def test_associated_types_and_local_aliases_may(self) -> None:
        for code in (
            "impl T for B { type A = u8; }",
            "fn f() { type A = u8; }",
            "macro_rules! m { () => { type A; } }",
        ):
            self.accepts({"high.rs": code})


if __name__ == "__main__":
    unittest.main()
