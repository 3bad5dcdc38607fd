"""Caps on the risk of single regions: their scale in the master, and the arcs that they close."""

from copy import copy

import numpy as np

from paretorisk.objectives import LIMIT_SLACK
from paretorisk.paths.arrays import Floats, floats
from paretorisk.paths.network import Network
from paretorisk.solver.fleet import Fleet


def cap_scales(network: Network) -> Floats:
    """A size for the risk of each capped region: its cap, or where that is zero, the most on one arc."""
    capped, exposure = np.isfinite(network.caps), network.exposure
    sizes = np.where(network.caps > 0, network.caps, 0.0)
    if (barred := sizes[exposure.region] == 0).any():
        full = exposure.truck + max(s.amount / s.min_trucks for s in network.shipments) * exposure.load
        np.maximum.at(sizes, exposure.region[barred], full[barred])
    return floats(np.where(sizes > 0, sizes, 1.0)[capped])


def closed_by_caps(network: Network, fleet: Fleet) -> Network:
    """The network with each arc closed on which even the lightest convoy of a material breaks a cap."""
    if np.isinf(network.caps).all():
        return network
    exposure, caps = network.exposure, network.caps[network.exposure.region]
    lightest, shortest = np.full((2, len(network.materials)), np.inf)
    np.minimum.at(shortest, network.layer, network.convoy)
    np.minimum.at(lightest, network.layer, fleet.least_load)
    owner = np.arange(network.barrier.size).repeat(np.diff(exposure.first))
    layer = owner // max(1, network.arcs)
    least = shortest[layer] * (exposure.truck + lightest[layer] * exposure.load)
    # A truck may be nearly empty, but never quite.
    breaks = (least > caps * (1 + LIMIT_SLACK)) | ((caps == 0) & (exposure.load > 0))
    narrowed = copy(network)
    narrowed.barrier = network.barrier.copy()
    narrowed.barrier.flat[owner[breaks]] = np.inf
    return narrowed
