"""What the studies found, as plots and as named blocks of Markdown."""

import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from tables import markdown

DOTS_PER_INCH = 85
PALETTE_SIZE = 96
BLOCK = re.compile(r"(<!-- studies: ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def verdict(*checks: bool) -> str:
    if not checks:
        return "undecided"
    return "yes" if all(checks) else "**partly**" if any(checks) else "**no**"


@dataclass
class Report:
    folder: Path
    """The page goes here, and its plots into figures/."""
    blocks: dict[str, str] = field(default_factory=dict)
    claims: list[dict[str, str]] = field(default_factory=list)
    targets: list[dict[str, str]] = field(default_factory=list)

    def table(self, name: str, rows: Iterable[Mapping[str, object]]) -> None:
        self.blocks[name] = markdown(rows)

    def claim(self, paper: str, ours: str, *checks: bool) -> None:
        self.claims.append({"The paper's claim": paper, "Our figure": ours, "Holds": verdict(*checks)})

    def target(self, wanted: str, ours: str, *checks: bool) -> None:
        self.targets.append({"Property": wanted, "Measured": ours, "Holds": verdict(*checks)})

    def plot(self, name: str, description: str, figure: Figure) -> None:
        path = self.folder / "figures" / f"{name}.png"
        path.parent.mkdir(parents=True, exist_ok=True)
        picture = io.BytesIO()
        figure.savefig(picture, dpi=DOTS_PER_INCH)
        # A palette makes the file a third of the size.
        Image.open(picture).convert("RGB").quantize(PALETTE_SIZE, Image.Quantize.FASTOCTREE).save(path, optimize=True)
        self.blocks[f"{name}-plot"] = f"![{description}](figures/{path.name})\n"

    def all_blocks(self) -> dict[str, str]:
        summaries = {"claims": self.claims, "targets": self.targets}
        return {name: markdown(rows) for name, rows in summaries.items() if rows} | self.blocks

    def write(self) -> Path:
        """A page of the blocks alone."""
        page = self.folder / "report.md"
        page.write_text("\n".join(f"## {name}\n\n{text}" for name, text in self.all_blocks().items()))
        return page

    def fill(self, page: Path) -> Path:
        """Replaces what stands between each `<!-- studies: NAME -->` of the page and the next `<!-- end -->`."""
        blocks = self.all_blocks()
        page.write_text(BLOCK.sub(lambda old: f"{old[1]}\n{blocks[old[2]]}\n{old[3]}", page.read_text()))
        return page
