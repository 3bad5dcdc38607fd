"""Fewer arcs with the same simple routes: dead ends go, and arcs that must follow each other are joined."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paretorisk.paths.arrays import Flags, Ints, offsets, spans

Indices = NDArray[np.intp]

LEAST_GAIN = 0.01
"""Rounds end once one removes less than this fraction of the arcs."""


class Chains(NamedTuple):
    """Chain c leads from `tail[c]` to `head[c]` over the original arcs `arcs[first[c]:first[c + 1]]`."""

    tail: Indices
    head: Indices
    first: Ints
    arcs: Indices

    def joined(self, members: Indices, owners: Indices) -> "Chains":
        """New chains from `members` in driving order; `owners` numbers the new chain of each, from 0 up."""
        sizes = np.diff(self.first)[members]
        bounds = offsets(owners, 0)
        return Chains(
            self.tail[members[bounds[:-1]]],
            self.head[members[bounds[1:] - 1]],
            offsets(owners.repeat(sizes), 0),
            self.arcs[spans(self.first[members], self.first[members + 1])],
        )

    def only(self, members: Indices) -> "Chains":
        """Some of the chains, in the given order."""
        return self.joined(members, np.arange(len(members)))


def _neighbours(chains: Chains, nodes: int) -> tuple[Indices, Indices, Indices]:
    """By chain, leaving out those that turn straight back: how many lead in, how many lead on, and which.

    The last is the sum of their indices, so it names the chain where only one leads on.
    """
    tail, head, own = chains.tail, chains.head, np.arange(len(chains.tail))
    pairs, pair = np.unique(np.concatenate((tail * nodes + head, head * nodes + tail)), return_inverse=True)
    forth, back = pair[: len(own)], pair[len(own) :]
    returning = np.bincount(forth, minlength=len(pairs))[back]
    onward = np.bincount(tail, own, nodes)[head] - np.bincount(forth, own, len(pairs))[back]
    return (
        np.bincount(head, minlength=nodes)[tail] - returning,
        np.bincount(tail, minlength=nodes)[head] - returning,
        onward.astype(np.intp),
    )


def _without_dead_ends(chains: Chains, is_site: Flags) -> Chains:
    before, after, _ = _neighbours(chains, len(is_site))
    alive = ((before > 0) | is_site[chains.tail]) & ((after > 0) | is_site[chains.head])
    return chains.only(np.flatnonzero(alive & (chains.tail != chains.head)))


def _contracted(chains: Chains, is_site: Flags) -> Chains:
    before, after, onward = _neighbours(chains, len(is_site))
    is_junction = is_site.copy()
    is_junction[chains.tail[before != 1]] = is_junction[chains.head[after != 1]] = True
    members = [np.flatnonzero(is_junction[chains.tail])]
    owners = [np.arange(len(members[0]))]
    while (goes_on := ~is_junction[chains.head[members[-1]]]).any():
        members.append(onward[members[-1][goes_on]])
        owners.append(owners[-1][goes_on])
    order = np.argsort(owner := np.concatenate(owners), kind="stable")
    return chains.joined(np.concatenate(members)[order], owner[order])


def chains_of(tail: Ints, head: Ints, is_open: Flags, is_site: Flags) -> Chains:
    """Chains of open arcs, sorted by tail, that hold every simple route between the nodes in `is_site`."""
    every = np.arange(len(tail))
    chains = Chains(tail.astype(np.intp), head.astype(np.intp), offsets(every, 0), every)
    chains, before = chains.only(np.flatnonzero(is_open)), np.inf
    while len(chains.tail) < (1 - LEAST_GAIN) * before:
        before = len(chains.tail)
        chains = _contracted(_without_dead_ends(chains, is_site), is_site)
    proper = np.flatnonzero(chains.tail != chains.head)
    return chains.only(proper[np.argsort(chains.tail[proper], kind="stable")])
