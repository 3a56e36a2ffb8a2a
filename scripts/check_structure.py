"""Checks the structure of the Rust sources: no import cycles, unique type names, and one-way layers.

A file imports another if a `use` declaration or a path in its code names an item that the other defines.
Re-exports are followed to the definition; `mod x;` and `pub use` are not themselves imports. Code under
`#[cfg(test)]` may import anything. Method calls are not followed, since that needs type inference.
"""

import argparse
import re
import sys
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

TOKEN = re.compile(
    r"""(?P<skip>\s+|//[^\n]*)
    |(?P<comment>/\*)
    |(?P<literal>[bc]?r(?P<hashes>\#*)".*?"(?P=hashes)|[bc]?"(?:\\.|[^"\\])*"|b?'(?:\\.[^']*|[^'\\])'|'\w+)
    |(?:r\#|\$)?\w+|::|\.\.=?|.""",
    re.VERBOSE | re.DOTALL,
)
TYPE_KEYWORDS = {"struct", "enum", "union", "trait", "type"}
ITEM_KEYWORDS = TYPE_KEYWORDS | {"fn", "const", "static"}

RustPath = tuple[str, ...]


@dataclass
class Group:
    """The tokens between a pair of brackets."""

    bracket: str
    tokens: list["str | Group"] = field(default_factory=list)


Tokens = Sequence[str | Group]


def tokenise(text: str) -> Tokens:
    """The token trees of Rust source, without comments, and with each literal or lifetime as one quote mark."""
    stack = [Group("")]
    position = 0
    while match := TOKEN.match(text, position):
        token, position = match[0], match.end()
        if match["comment"]:
            position = end_of_comment(text, position)
        elif match["literal"]:
            stack[-1].tokens.append('"')
        elif token in ("(", "[", "{"):
            stack.append(Group(token))
            stack[-2].tokens.append(stack[-1])
        elif token in (")", "]", "}") and len(stack) > 1:
            stack.pop()
        elif not match["skip"]:
            stack[-1].tokens.append("crate" if token == "$crate" else token.removeprefix("r#"))
    return stack[0].tokens


def end_of_comment(text: str, start: int) -> int:
    """Block comments nest in Rust."""
    depth = 1
    for mark in re.compile(r"/\*|\*/").finditer(text, start):
        depth += 1 if mark[0] == "/*" else -1
        if depth == 0:
            return mark.end()
    return len(text)


def word(tokens: Tokens, index: int) -> str:
    """The token at an index; the opening bracket for a group, and nothing out of range."""
    token = tokens[index] if 0 <= index < len(tokens) else ""
    return token if isinstance(token, str) else token.bracket


def is_test_attribute(token: str | Group) -> bool:
    return token == Group("[", ["cfg", Group("(", ["test"])])


def without_tests(tokens: Tokens) -> list[str | Group]:
    """Drops each item, statement or field that is marked `#[cfg(test)]`."""
    kept: list[str | Group] = []
    ends: set[str] = set()
    for index, token in enumerate(tokens):
        if ends:
            if word(tokens, index) in ITEM_KEYWORDS | {"impl"}:
                ends.discard(",")  # It may separate generic parameters.
            if word(tokens, index) in ends:
                ends.clear()
        elif is_test_attribute(token):
            if word(tokens, index - 1) == "!":
                return []
            ends = {";", "{", ","}
        else:
            kept.append(Group(token.bracket, without_tests(token.tokens)) if isinstance(token, Group) else token)
    return kept


def use_tree(tokens: Tokens, prefix: RustPath = ()) -> Iterator[tuple[str, RustPath]]:
    """Each name that a `use` declaration binds, or `*`, with its path."""
    path, alias = prefix, ""
    for index, token in enumerate([*tokens, ","]):
        if isinstance(token, Group):
            yield from use_tree(token.tokens, path)
        elif token == ",":
            if alias:
                yield alias, path
            path, alias = prefix, ""
        elif token in ("::", "as"):
            alias = ""
        elif token == "*" or word(tokens, index - 1) == "as":
            alias = token
        else:
            path = path if token == "self" and path else (*path, token)
            alias = path[-1]


@dataclass(eq=False)
class Module:
    """A file, or an inline `mod` block within one."""

    file: Path
    folder: Path
    parent: "Module | None" = None
    children: dict[str, "Module"] = field(default_factory=dict)
    items: set[str] = field(default_factory=set)
    bindings: defaultdict[str, list[RustPath]] = field(default_factory=lambda: defaultdict(list))
    imports: set[RustPath] = field(default_factory=set)
    reexports: set[RustPath] = field(default_factory=set)

    def load(self) -> "Module":
        self.scan(without_tests(tokenise(self.file.read_text(encoding="utf-8"))), top_level=True)
        return self

    def scan(self, tokens: Tokens, top_level: bool) -> None:
        index = 0
        while index < len(tokens):
            token, following = tokens[index], word(tokens, index + 1)
            end = index + 1
            if isinstance(token, Group):
                self.scan(token.tokens, top_level=False)
            elif token == "use" and following != "<" and ";" in tokens[index:]:
                end = tokens.index(";", index)
                is_public = "pub" in (word(tokens, index - 1), word(tokens, index - 2))
                for name, path in use_tree(tokens[index + 1 : end]):
                    self.bindings[name].append(path)
                    (self.reexports if is_public else self.imports).add(path)
            elif token == "mod" and following.isidentifier():
                self.add_child(following, tokens[index + 2])
                end = index + 3
            elif top_level and token == "macro_rules":
                self.items.add(word(tokens, index + 2))
            elif top_level and token in ITEM_KEYWORDS and word(tokens, index - 1) not in ("<", ",", "*"):
                self.items.add(word(tokens, index + 2) if following == "mut" else following)
            elif token.isidentifier() and word(tokens, index - 1) not in (".", "::", "fn", "let"):
                while word(tokens, end) == "::" and word(tokens, end + 1).isidentifier():
                    end += 2
                # A lone name before a colon declares a field or a parameter.
                if following != ":":
                    self.imports.add(tuple(word(tokens, k) for k in range(index, end, 2)))
            index = end

    def add_child(self, name: str, body: str | Group) -> None:
        child = self.children[name] = Module(self.file, self.folder / name, self)
        if isinstance(body, Group):
            child.scan(body.tokens, top_level=True)
        else:
            beside = self.folder / f"{name}.rs"
            child.file = beside if beside.exists() else child.folder / "mod.rs"
            child.load()

    def root(self) -> "Module":
        return self.parent.root() if self.parent else self

    def descendants(self) -> Iterator["Module"]:
        yield self
        for child in self.children.values():
            yield from child.descendants()

    def resolve(self, path: RustPath, visiting: frozenset[tuple["Module", str]] = frozenset()) -> set["Target"]:
        """What a path may name here. A module and a function can share a name, so there may be several."""
        targets = {Target(self)}
        for name in path:
            modules = [target.module for target in targets if not target.item]
            if modules:  # Otherwise the rest of the path names a variant or an associated item.
                targets = {found for module in modules for found in module.look_up(name, visiting)}
        return targets

    def look_up(self, name: str, visiting: frozenset[tuple["Module", str]]) -> set["Target"]:
        if name in ("crate", "self", "super"):
            return {Target({"crate": self.root(), "self": self, "super": self.parent or self}[name])}
        found = {Target(self.children[name])} if name in self.children else set()
        if name in self.items:
            found.add(Target(self, name))
        if (self, name) in visiting:
            return found
        visiting |= {(self, name)}
        paths = self.bindings.get(name, [])
        if not paths and not found:
            paths = [(*glob, name) for glob in self.bindings.get("*", []) if glob and self.is_module(glob, visiting)]
        return found.union(*(self.resolve(path, visiting) for path in paths))

    def is_module(self, path: RustPath, visiting: frozenset[tuple["Module", str]]) -> bool:
        return any(not target.item for target in self.resolve(path, visiting))

    def definitions(self, paths: set[RustPath]) -> Iterator["Target"]:
        """The items of this crate that the paths name."""
        for path in sorted(paths):
            yield from (target for target in self.resolve(path) if target.item)


@dataclass(frozen=True)
class Target:
    """An item and the module that defines it, or the module itself."""

    module: Module
    item: str = ""


def import_cycles(root: Module) -> Iterator[str]:
    """Reports the shortest cycle through each file, unless an earlier report has named that file."""
    graph: defaultdict[Path, dict[Path, str]] = defaultdict(dict)
    for module in root.descendants():
        for target in module.definitions(module.imports):
            if target.module.file != module.file:
                graph[module.file].setdefault(target.module.file, target.item)
    reported: set[Path] = set()
    for start in sorted(graph):
        if start not in reported and (cycle := shortest_cycle(graph, start)):
            reported.update(cycle)
            steps = zip(cycle, [*cycle[1:], start], strict=True)
            yield "import cycle:" + "".join(f"\n    {a} uses `{graph[a][b]}` from {b}" for a, b in steps)


def shortest_cycle(graph: dict[Path, dict[Path, str]], start: Path) -> list[Path]:
    """Breadth-first search; empty if no cycle passes through `start`."""
    routes, seen = deque([[start]]), {start}
    while routes:
        route = routes.popleft()
        for file in sorted(graph.get(route[-1], {})):
            if file == start:
                return route
            if file not in seen:
                seen.add(file)
                routes.append([*route, file])
    return []


def layer_violations(root: Module) -> Iterator[str]:
    """A top-level module may use, or re-export from, only those that are declared above it."""
    names = list(root.children)
    layer_of = {module: layer for layer, name in enumerate(names) for module in root.children[name].descendants()}
    for module, layer in layer_of.items():
        for target in dict.fromkeys(module.definitions(module.imports | module.reexports)):
            if (other := layer_of.get(target.module, layer)) > layer:
                yield (
                    f"layer violation: {module.file} uses `{target.item}` from {target.module.file}, "
                    f"but {root.file} lists `{names[other]}` below `{names[layer]}`"
                )


def type_names(tokens: Tokens, module_level: bool = True) -> Iterator[str]:
    """Aliases count only at module level: elsewhere they are associated types, or local to a function or macro."""
    for index, token in enumerate(tokens):
        if isinstance(token, Group):
            yield from type_names(token.tokens, module_level=word(tokens, index - 2) == "mod")
        elif token in TYPE_KEYWORDS and (module_level or token != "type"):
            name = word(tokens, index + 1)
            if name.isidentifier() and name[0].isupper():
                yield name


def duplicate_types(source: Path) -> Iterator[str]:
    files = defaultdict(list)
    for file in sorted(source.rglob("*.rs")):
        for name in type_names(tokenise(file.read_text(encoding="utf-8"))):
            files[name].append(str(file))
    for name, places in sorted(files.items()):
        if len(places) > 1:
            yield f"duplicate type: `{name}` is defined in {' and '.join(places)}"


def check(source: Path) -> list[str]:
    """All problems of the crate in the folder `source`."""
    roots = [Module(file, source).load() for file in (source / "lib.rs", source / "main.rs") if file.exists()]
    if not roots:
        return [f"{source} has neither lib.rs nor main.rs"]
    problems = [problem for root in roots for problem in (*import_cycles(root), *layer_violations(root))]
    return [*problems, *duplicate_types(source)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", nargs="?", type=Path, default=Path("src"), help="the crate's sources (default: src)")
    problems = check(parser.parse_args().source)
    for problem in problems:
        print(f"error: {problem}", file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
