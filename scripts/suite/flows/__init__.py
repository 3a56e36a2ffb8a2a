"""The flows, by family."""

from suite.flows import (
    axisymmetric,
    hypersonic,
    internal,
    jets,
    noses,
    refined,
    separated,
    slow,
    supersonic,
    thin,
    three_d,
    transonic,
)

FAMILIES = {
    "slow": slow.flows,
    "thin": thin.flows,
    "transonic": transonic.flows,
    "internal": internal.flows,
    "supersonic": supersonic.flows,
    "hypersonic": hypersonic.flows,
    "axisymmetric": axisymmetric.flows,
    "3d": three_d.flows,
    "noses": noses.flows,
    "separated": separated.flows,
    "jets": jets.flows,
    "refined": refined.flows,
}
