//! Small cases for tests of the program around the solver.

/// Overrides that choose each diffusion.
pub const DIFFUSIONS: [&str; 2] = ["scheme.dissipation=roe", "scheme.dissipation=rusanov"];

/// Mach 2 flow meets a floor at 10 degrees, and an oblique shock turns it.
pub const STEADY: &str = r#"
[mesh]
box = { lower = [0, 0], upper = [1, 1], cells = [12, 12] }

[states.stream]
density = 1
pressure = "1/1.4"
mach = 2
angle = -10

[initial]
state = "stream"

[boundary]
xmin = { type = "inflow", state = "stream" }
ymax = { type = "inflow", state = "stream" }
ymin = { type = "wall" }
xmax = { type = "outflow" }

[output]
directory = "out"
pictures = false
"#;

/// A wave of density drifts through a periodic channel.
pub const TRANSIENT: &str = r#"
[mesh]
box = { lower = [0, 0], upper = [1, 0.2], cells = [16, 3] }

[states.wave]
density = "1 + 0.2*sin(2*pi*x)"
pressure = 1
velocity = [1, 0]

[initial]
state = "wave"

[boundary]
xmin = { type = "periodic", partner = "xmax" }
ymin = { type = "wall" }
ymax = { type = "wall" }

[time]
end = 0.08
step = 0.01
method = "bdf2"

[solver]
tolerance = 1e-10

[output]
directory = "out"
pictures = false
interval = 0.03
probes = [{ name = "middle", point = [0.5, 0.1] }]
"#;

/// A cone and a cylinder with a blunt base, at Mach 0.6. Its mesh is [`PROJECTILE_OUTLINE`].
pub const PROJECTILE: &str = r#"
mesh = { file = "projectile.geo", axisymmetric = true }
states.air = { density = 1.4, pressure = 1, mach = 0.6 }
initial.state = "air"
reference = { state = "air", area = "pi/4" }
output.pictures = false
[boundary]
axis.type = "symmetry"
body.type = "wall"
base.type = "wall"
far = { type = "farfield", state = "air" }
"#;

pub const PROJECTILE_OUTLINE: &str = r#"
Point(1) = {-2, 0, 0, 0.5}; Point(2) = {0, 0, 0, 0.1}; Point(3) = {2, 0.5, 0, 0.1}; Point(4) = {4, 0.5, 0, 0.05};
Point(5) = {4, 0, 0, 0.05}; Point(6) = {10, 0, 0, 0.4}; Point(7) = {10, 6, 0, 1.5}; Point(8) = {-2, 6, 0, 1.5};
For k In {1:8}
  Line(k) = {k, k % 8 + 1};
EndFor
Curve Loop(1) = {1:8}; Plane Surface(1) = {1}; Physical Surface("air") = {1};
Physical Curve("axis") = {1, 5}; Physical Curve("body") = {2, 3}; Physical Curve("base") = {4};
Physical Curve("far") = {6:8};
"#;
