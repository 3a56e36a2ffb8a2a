//! Exodus II, within classic netCDF or netCDF-4.

use super::encoding::padded_name;
use super::hdf_filters::{self, ArrayBudget};
use crate::mesh::CellKind::{self, Hexahedron, Prism, Pyramid, Quadrilateral, Tetrahedron, Triangle};
use crate::mesh::error::{MeshError, MeshResult};
use crate::mesh::limits;
use crate::mesh::raw::{ElementShape, NO_ENTITY, RawElement, RawMesh};
use crate::numbers::distinct;
use netcdf_reader::classic::data::NcReadType;
use netcdf_reader::error::Error as NetcdfError;
use netcdf_reader::{NcFile, NcOpenOptions, NcType};

/// How each type's name starts.
const SHAPES: [(&str, ElementShape); 13] = [
    ("TRI", ElementShape::Cell(Triangle)),
    ("QUAD", ElementShape::Cell(Quadrilateral)),
    ("SHELL", ElementShape::Cell(Quadrilateral)),
    ("TET", ElementShape::Cell(Tetrahedron)),
    ("HEX", ElementShape::Cell(Hexahedron)),
    ("WEDGE", ElementShape::Cell(Prism)),
    ("PYR", ElementShape::Cell(Pyramid)),
    ("BAR", ElementShape::Line),
    ("BEAM", ElementShape::Line),
    ("TRUSS", ElementShape::Line),
    ("EDGE", ElementShape::Line),
    ("SPHERE", ElementShape::Point),
    ("CIRCLE", ElementShape::Point),
];

/// For each of Exodus' sides, its index in [`CellKind::faces`].
fn side_order(kind: CellKind) -> &'static [usize] {
    match kind {
        Triangle => &[0, 1, 2],
        Quadrilateral => &[0, 1, 2, 3],
        Tetrahedron => &[1, 2, 3, 0],
        Hexahedron => &[2, 3, 4, 5, 0, 1],
        Prism => &[2, 3, 4, 0, 1],
        Pyramid => &[1, 2, 3, 4, 0],
    }
}

fn describe(error: NetcdfError) -> MeshError {
    let command = "nccopy -F none FILE NEW.exo";
    match error {
        NetcdfError::Hdf5(error) => hdf_filters::describe(&error, command),
        NetcdfError::UnsupportedFeature(feature) => MeshError::new(format!(
            "the file uses a feature of netCDF that the solver does not read ({feature:.200}); rewrite it with `{command}`"
        )),
        _ => MeshError::damaged(error),
    }
}

pub fn parse(bytes: &[u8], max_bytes: u64) -> MeshResult<RawMesh> {
    let budget = ArrayBudget::new(max_bytes);
    let options = NcOpenOptions { filter_registry: Some(budget.filters()), ..NcOpenOptions::default() };
    let file = NcFile::from_bytes_with_options(bytes, options).map_err(describe)?;
    let max_values = limits::PACKING * bytes.len() as u64 / 4;
    let file = ExodusFile { file, max_values, budget };
    if file.length("num_nodes") == 0 {
        return Err(MeshError::new("this netCDF file holds no Exodus II mesh; export the mesh again"));
    }
    let mut raw_mesh = RawMesh::default();
    file.add_nodes(&mut raw_mesh)?;
    let blocks = file.blocks()?;
    let dimension = blocks.iter().map(|block| block.shape.dimension()).max().unwrap_or(0);
    let has_side_sets = file.length("num_side_sets") > 0;
    for block in &blocks {
        let is_boundary = block.shape.dimension() + 1 == dimension && !has_side_sets;
        let entity_tag =
            if is_boundary { raw_mesh.new_group(dimension - 1, block.name.clone()) } else { NO_ENTITY };
        for (tag, nodes) in (block.first..).zip(block.nodes.chunks_exact(block.width)) {
            raw_mesh.add_element(RawElement { tag, shape: block.shape, entity_tag, offset: 0 }, nodes);
        }
    }
    if dimension < 2 {
        return Ok(raw_mesh);
    }
    let side_sets = file.side_sets()?;
    // Writers disagree on whether a triangle with three coordinates is a shell, whose edges are its sides 3 to 5.
    let triangle_sides = side_sets.iter().flat_map(|(_, sides)| sides).filter(|&&[element, _]| {
        block_of(&blocks, element).is_some_and(|block| block.shape == ElementShape::Cell(Triangle))
    });
    let triangle_sides = distinct(triangle_sides.map(|&[_, side]| side));
    let has_shell_triangles = file.length("num_dim") == 3
        && (triangle_sides.last() > Some(&3) || triangle_sides.first() == Some(&3));
    for (name, sides) in side_sets {
        let entity_tag = raw_mesh.new_group(dimension - 1, name);
        for [element, side] in sides {
            let side_of = |block: &ElementBlock| {
                let is_shell =
                    block.is_shell || block.shape == ElementShape::Cell(Triangle) && has_shell_triangles;
                block.side(element, side, dimension, is_shell)
            };
            let corners = block_of(&blocks, element).and_then(side_of).ok_or_else(|| {
                MeshError::damaged(format!(
                    "a side set lists side {side} of element {element}, which does not exist"
                ))
            })?;
            if let Some(shape) = ElementShape::of_side(corners.len()) {
                raw_mesh.append(shape, entity_tag, 0, &corners);
            }
        }
    }
    if !has_side_sets {
        for (set, name) in file.sets("ns", "num_node_sets", "node_ns")? {
            raw_mesh.node_sets.entry(name).or_default().extend(file.indices(&format!("node_ns{set}"))?);
        }
    }
    Ok(raw_mesh)
}

fn block_of(blocks: &[ElementBlock], element: u64) -> Option<&ElementBlock> {
    blocks[..blocks.partition_point(|block| block.first <= element)].last()
}

struct ElementBlock {
    name: String,
    shape: ElementShape,
    /// The number of the block's first element among all the file's.
    first: u64,
    /// The nodes of each element.
    width: usize,
    nodes: Vec<u64>,
    /// A shell's first two sides are its faces.
    is_shell: bool,
}

impl ElementBlock {
    /// The corners of an element's side. An element below the mesh's dimension is its own side.
    fn side(&self, element: u64, side: u64, dimension: usize, is_shell: bool) -> Option<Vec<u64>> {
        let nodes = self.nodes.chunks_exact(self.width).nth((element - self.first) as usize)?;
        match self.shape {
            ElementShape::Cell(kind) if kind.dimension() == dimension => {
                let Some(index) = side.checked_sub(if is_shell { 3 } else { 1 }) else {
                    return is_shell.then(Vec::new);
                };
                let face = kind.faces()[*side_order(kind).get(index as usize)?];
                Some(face.iter().map(|&corner| nodes[corner]).collect())
            }
            shape => Some(nodes[..shape.corners()].to_vec()),
        }
    }
}

/// A value of netCDF's type `char`.
#[derive(Clone, Default)]
struct NameByte(u8);

impl NcReadType for NameByte {
    fn nc_type() -> NcType {
        NcType::Char
    }

    fn from_be_bytes(bytes: &[u8]) -> netcdf_reader::Result<Self> {
        <u8 as NcReadType>::from_be_bytes(bytes).map(NameByte)
    }

    fn element_size() -> usize {
        1
    }
}

struct ExodusFile {
    file: NcFile,
    max_values: u64,
    budget: ArrayBudget,
}

impl ExodusFile {
    fn length(&self, dimension: &str) -> u64 {
        self.file.dimension(dimension).map_or(0, |dimension| dimension.size)
    }

    fn has(&self, variable: &str) -> bool {
        self.file.variable(variable).is_ok()
    }

    /// Checks a variable's size before any memory is taken for it.
    fn shape(&self, name: &str) -> MeshResult<Vec<u64>> {
        let variable = self.file.variable(name).map_err(MeshError::damaged)?;
        match variable.num_elements().map_err(MeshError::damaged)? {
            count if count > self.max_values => {
                Err(MeshError::damaged(format!("{name} claims {count} values")))
            }
            count if count > 8 * limits::ELEMENTS as u64 => Err(MeshError::new(limits::describe_excess())),
            _ => Ok(variable.shape()),
        }
    }

    fn reals(&self, name: &str) -> MeshResult<Vec<f64>> {
        self.budget.spend(self.shape(name)?.iter().product::<u64>() * size_of::<f32>() as u64)?;
        Ok(self.file.read_variable_as_f64(name).map_err(describe)?.into_raw_vec_and_offset().0)
    }

    /// Indices may be stored in 32 or 64 bits. Any valid one is exact as a real.
    fn indices(&self, name: &str) -> MeshResult<Vec<u64>> {
        Ok(self.reals(name)?.into_iter().map(|value| value as u64).collect())
    }

    fn add_nodes(&self, raw_mesh: &mut RawMesh) -> MeshResult<()> {
        let (count, axes) = (self.length("num_nodes") as usize, self.length("num_dim").min(3) as usize);
        let coordinates = if self.has("coord") {
            self.reals("coord")?
        } else {
            let names = &["coordx", "coordy", "coordz"][..axes];
            names.iter().map(|name| self.reals(name)).collect::<MeshResult<Vec<_>>>()?.concat()
        };
        if axes == 0 || count.checked_mul(axes) != Some(coordinates.len()) {
            return Err(MeshError::damaged(format!("it lacks coordinates for its {count} nodes")));
        }
        (0..count).try_for_each(|node| {
            let position = [0, 1, 2].map(|axis| coordinates.get(axis * count + node).copied().unwrap_or(0.0));
            raw_mesh.add_node(node as u64 + 1, position, 0)
        })
    }

    /// The number and the name of each set or block that is not empty. One with no name is called by its id.
    fn sets(&self, prefix: &str, dimension: &str, list: &str) -> MeshResult<Vec<(usize, String)>> {
        if self.length(dimension) == 0 {
            return Ok(Vec::new());
        }
        let names = self.names(&format!("{prefix}_names"))?;
        let ids = self.reals(&format!("{prefix}_prop1"))?;
        let listed = (1..).zip(ids).filter(|(set, _)| self.has(&format!("{list}{set}")));
        let named = listed.map(|(set, id): (usize, f64)| {
            let name = padded_name(names.get(set - 1).map_or(&[], Vec::as_slice))?;
            Ok((set, if name.is_empty() { id.to_string() } else { name }))
        });
        named.collect()
    }

    /// As bytes, since the library would spoil any that are not UTF-8.
    fn names(&self, variable: &str) -> MeshResult<Vec<Vec<u8>>> {
        if !self.has(variable) {
            return Ok(Vec::new());
        }
        let [_, width @ (1..)] = self.shape(variable)?[..] else {
            let names = self.file.read_variable_as_strings(variable).map_err(describe)?;
            return Ok(names.into_iter().map(Vec::from).collect());
        };
        let bytes = match self.file.as_classic() {
            Some(file) => file.read_variable(variable).map(|all| all.iter().map(|&NameByte(b)| b).collect()),
            None => self.file.read_variable_raw_bytes(variable),
        };
        Ok(bytes.map_err(describe)?.chunks(width as usize).map(Vec::from).collect())
    }

    /// Each side set's name, and its pairs of an element and a side.
    fn side_sets(&self) -> MeshResult<Vec<(String, Vec<[u64; 2]>)>> {
        let with_sides = |(set, name)| {
            let (elements, sides) =
                (self.indices(&format!("elem_ss{set}"))?, self.indices(&format!("side_ss{set}"))?);
            Ok((name, elements.into_iter().zip(sides).map(<[u64; 2]>::from).collect()))
        };
        self.sets("ss", "num_side_sets", "elem_ss")?.into_iter().map(with_sides).collect()
    }

    fn blocks(&self) -> MeshResult<Vec<ElementBlock>> {
        let (mut blocks, mut first) = (Vec::new(), 1);
        for (block, name) in self.sets("eb", "num_el_blk", "connect")? {
            let variable = format!("connect{block}");
            let attribute = self.file.variable(&variable).ok().and_then(|found| found.attribute("elem_type"));
            let type_name =
                attribute.and_then(|found| found.value.as_string()).unwrap_or_default().to_uppercase();
            let known = SHAPES.iter().find(|(start, _)| type_name.starts_with(start));
            let (shape, width) = match (known, &self.shape(&variable)?[..]) {
                (Some(("SHELL", _)), [_, 3]) => (ElementShape::Cell(Triangle), 3),
                (Some(&(_, shape)), &[_, width]) if width >= shape.corners() as u64 => {
                    (shape, width as usize)
                }
                _ => {
                    return Err(MeshError::new(format!(
                        "block {name:?} has elements of the type {type_name:.32}, which is not supported; mesh the \
                         domain with triangles, quadrilaterals, tetrahedra, hexahedra, prisms and pyramids alone"
                    )));
                }
            };
            let is_shell = type_name.contains("SHELL") && shape.dimension() == 2;
            let nodes = self.indices(&variable)?;
            let count = (nodes.len() / width) as u64;
            blocks.push(ElementBlock { name, shape, first, width, nodes, is_shell });
            first += count;
        }
        Ok(blocks)
    }
}
