"""Small steady flows, each checked against theory. `scripts/sweep` runs them.

To add a flow, yield a `Flow` from its family's module in `flows`: a mesh from `grids` or `geometries`, a stream, the
boundaries' types and some `checks`. Take a bound from theory and the mesh's resolution, never from the solver's answer.
"""
