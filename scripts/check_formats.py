"""Checks that the solver reads the meshes that Gmsh, meshio and the CGNS tools write, with their boundaries."""

import gzip
import lzma
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

import meshio  # type: ignore[import-untyped]
import netCDF4
import numpy as np
from numpy.testing import assert_allclose, assert_equal

import runner

LENGTHS = np.array([2.0, 1.0, 0.5])
SIDES = ["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"]
PRESSURE = 0.5

# Side k is the group k + 1. One half is extruded from quadrilaterals and the other from triangles.
CUBOID = """
Point(1) = {0, 0, 0, 0.3}; Point(2) = {1, 0, 0, 0.3}; Point(3) = {2, 0, 0, 0.3};
Point(4) = {2, 1, 0, 0.3}; Point(5) = {1, 1, 0, 0.3}; Point(6) = {0, 1, 0, 0.3};
For k In {1:6}
  Line(k) = {k, k % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -7}; Plane Surface(2) = {2};
If (layered)
  Transfinite Curve{1, 7, 5, 6} = 4; Transfinite Surface{1}; Recombine Surface{1};
  Extrude {0, 0, 0.5} { Surface{1, 2}; Layers{2}; Recombine; }
Else
  Extrude {0, 0, 0.5} { Surface{1, 2}; }
EndIf
e = 0.01;
Physical Surface("xmin", 1) = Surface In BoundingBox{-e, -e, -e, e, 3, 3};
Physical Surface("xmax", 2) = Surface In BoundingBox{2 - e, -e, -e, 3, 3, 3};
Physical Surface("ymin", 3) = Surface In BoundingBox{-e, -e, -e, 3, e, 3};
Physical Surface("ymax", 4) = Surface In BoundingBox{-e, 1 - e, -e, 3, 3, 3};
Physical Surface("zmin", 5) = Surface In BoundingBox{-e, -e, -e, 3, 3, e};
Physical Surface("zmax", 6) = Surface In BoundingBox{-e, -e, 0.5 - e, 3, 3, 3};
Physical Volume("gas", 7) = Volume{:};
"""

AT_REST = f"""
[states.rest]
density = 1
pressure = {PRESSURE}
mach = 0
[initial]
state = "rest"
[output]
pictures = false
"""

NUMBERS = [str(k + 1) for k in range(len(SIDES))]
Written = Iterator[tuple[Path, list[str]]]
"""Each file, with the names of its sides."""


def call(*words: str | Path) -> None:
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL)


def by_gmsh(source: Path) -> Written:
    for version, options in ("2.0", ["msh2", "-setnumber", "Mesh.MshFileVersion", "2.0"]), ("4.0", ["msh40"]):
        file = source.with_name(f"version-{version}.msh")
        call("gmsh", source, "-save", "-format", *options, "-o", file)
        yield file, SIDES


def as_cgns_by_gmsh(source: Path) -> Written:
    """Debian's Gmsh is built without CGNS, and Gmsh's own Python package with it."""
    for name, options in ("gmsh.cgns", []), ("partitioned.cgns", ["-part", "3"]):
        program = "import sys, gmsh; gmsh.initialize(sys.argv, run=True)"
        call(sys.executable, "-c", program, source, "-save", *options, "-o", source.with_name(name))
        yield source.with_name(name), SIDES


def recompressed(exodus: Path, names: list[str]) -> Written:
    """Zstandard is read. Another filter is refused as such, and not as damage."""
    for compression in "zstd", "bzip2":
        file = exodus.with_name(f"{compression}.exo")
        with netCDF4.Dataset(exodus) as original, netCDF4.Dataset(file, "w") as copy:
            for name, dimension in original.dimensions.items():
                copy.createDimension(name, len(dimension))
            for name, variable in original.variables.items():
                packing = compression if name == "coord" else None
                copied = copy.createVariable(name, variable.dtype, variable.dimensions, compression=packing)  # type: ignore[arg-type]
                copied.setncatts(variable.__dict__)
                copied[:] = variable[:]
    yield exodus.with_name("zstd.exo"), names
    refusal = solve(file, names, status=2).log
    assert "nccopy -F none" in refusal and "damaged" not in refusal, refusal


def by_meshio(source: Path) -> Written:
    mesh = meshio.read(source)
    tags = list(mesh.cell_data_dict["gmsh:physical"].values())
    for name in "text.mesh", "binary.meshb":
        meshio.write(source.with_name(name), meshio.Mesh(mesh.points, mesh.cells_dict, cell_data={"side": tags}))
        yield source.with_name(name), NUMBERS
    planes = zip(SIDES, np.repeat(range(3), 2), np.outer(LENGTHS, [0, 1]).flat, strict=True)
    node_sets = {side: np.flatnonzero(np.isclose(mesh.points[:, axis], at)) for side, axis, at in planes}
    solids = [(block.type, block.data) for block in mesh.cells if block.dim == 3]
    meshio.write(source.with_name("netcdf-4.exo"), meshio.Mesh(mesh.points, solids, point_sets=node_sets))
    yield source.with_name("netcdf-4.exo"), SIDES
    yield from recompressed(source.with_name("netcdf-4.exo"), SIDES)


def through_ugrid(source: Path) -> Written:
    """meshio's writer takes the tags of one shape of face only, as a bare array, and needs NumPy's old `repr`."""
    mesh = meshio.read(source)
    plain = meshio.Mesh(mesh.points, mesh.cells_dict)
    plain.cell_data = {"side": mesh.cell_data_dict["gmsh:physical"]["triangle"]}
    for form in "", "b8.", "lb4.", "lb8l.", "r8.":
        with np.printoptions(legacy="1.25"):
            meshio.write(source.with_name(f"a.{form}ugrid"), plain)
        yield source.with_name(f"a.{form}ugrid"), NUMBERS
    call("aflr3_to_cgns", source.with_name("a.b8.ugrid"), source.with_name("a.cgns"))
    for option, name in ("-a", "adf.cgns"), ("-h", "hdf5.cgns"):
        call("cgnsconvert", option, "-f", source.with_name("a.cgns"), source.with_name(name))
        yield source.with_name(name), [f"UserDefined {number}" for number in NUMBERS]


def compressed(file: Path, names: list[str]) -> Written:
    for suffix, compress in (".gz", gzip.compress), (".xz", lzma.compress):
        packed = file.with_name(file.name + suffix)
        packed.write_bytes(compress(file.read_bytes()))
        yield packed, names


def solve(file: Path, names: list[str], status: int = 0) -> runner.Run:
    case = file.with_name("at-rest.toml")
    walls: Mapping[str, object] = {name: {"type": "wall"} for name in names}
    case.write_text(f"mesh = {runner.toml({'file': file})}\nboundary = {runner.toml(walls)}\n{AT_REST}")
    return runner.run(case, file.with_name(f"{file.name}-output"), accept=[status], timeout=300)


def check(file: Path, names: list[str], counts: list[int]) -> None:
    """The gas pushes each side outward by its pressure times that side's area."""
    summary = solve(file, names).summary
    assert_equal([summary["nodes"], summary["cells"]], counts, err_msg=file.name)
    forces = np.kron(np.diag(PRESSURE * LENGTHS.prod() / LENGTHS), [[-1], [1]])
    assert_allclose([summary["boundaries"][name]["force"] for name in names], forces, atol=1e-6, err_msg=file.name)


def check_cuboid(folder: Path, is_layered: bool) -> int:
    source = folder / "cuboid.msh"
    source.with_suffix(".geo").write_text(f"layered = {int(is_layered)};{CUBOID}")
    call("gmsh", "-3", source.with_suffix(".geo"), "-o", source)
    mesh = meshio.read(source)
    counts = [len(mesh.points), sum(len(block) for block in mesh.cells if block.dim == 3)]
    files = [
        *by_gmsh(source),
        *as_cgns_by_gmsh(source),
        *by_meshio(source),
        *([] if is_layered else through_ugrid(source)),
    ]
    files += compressed(*files[-1])
    for file, names in files:
        check(file, names, counts)
    return len(files)


def check_blocks(folder: Path) -> None:
    """Two structured blocks of 3 x 4 x 2 nodes share a side. CGNS gives their other sides no name."""
    blocks = [np.mgrid[start : start + 1 : 3j, 0:1:4j, 0:0.5:2j] for start in (0, 1)]
    numbers = " ".join(str(x) for block in blocks for axis in block for x in axis.flatten("F"))
    (folder / "blocks.xyz").write_text(f"2\n3 4 2\n3 4 2\n{numbers}\n")
    call("plot3d_to_cgns", "-f", folder / "blocks.xyz", folder / "blocks.cgns")
    call("cgns_to_plot3d", "-u", folder / "blocks.cgns", folder / "fortran.xyz")
    call("cgns_to_plot3d", "-d", folder / "blocks.cgns", folder / "binary.xyz")
    sides = [
        f"block{k}-{side}" for k, end in ((1, "imin"), (2, "imax")) for side in (end, "jmin", "jmax", "kmin", "kmax")
    ]
    for name in "blocks.cgns", "blocks.xyz", "fortran.xyz", "binary.xyz":
        summary = solve(folder / name, ["unnamed"] if name.endswith("cgns") else sides).summary
        assert_equal([summary["nodes"], summary["cells"]], [5 * 4 * 2, 4 * 3], err_msg=name)


def main() -> None:
    count = 4
    with tempfile.TemporaryDirectory() as folder:
        check_blocks(Path(folder))
    for is_layered in False, True:
        with tempfile.TemporaryDirectory() as folder:
            count += check_cuboid(Path(folder), is_layered)
    print(f"ok: the solver read {count} meshes that other programs wrote")


if __name__ == "__main__":
    main()
