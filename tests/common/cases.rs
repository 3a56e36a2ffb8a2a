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
