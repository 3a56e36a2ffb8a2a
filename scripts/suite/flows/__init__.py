"""The flows, by family."""

from suite.flows import hypersonic, internal, slow, supersonic, thin, three_d, transonic

FAMILIES = {
    "slow": slow.flows,
    "thin": thin.flows,
    "transonic": transonic.flows,
    "internal": internal.flows,
    "supersonic": supersonic.flows,
    "hypersonic": hypersonic.flows,
    "3d": three_d.flows,
}
