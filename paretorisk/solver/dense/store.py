"""The routes met so far, in arrays to which a kernel can add."""

from typing import NamedTuple

import numpy as np

from paretorisk.paths.arrays import Floats, Ints, enlarged, inner, ints, kernel, wide, zeros
from paretorisk.paths.network import Exposure, Network, RouteKey
from paretorisk.solver.pool import Routes, measure

COUNT, TURN = range(2)

SPARE_ROUTES = 64


class Index(NamedTuple):
    """Finds routes again.

    Attributes:
        table: A hash table with open addressing, of route numbers plus one.
        recent: A ring of the routes that were last added or found again, which are priced before the network.
        place: By route, its latest place in that ring.
        state: How many routes there are, and the ring's next place.
        slot, layers, rates: What `measure` needs.
    """

    table: Ints
    recent: Ints
    place: Ints
    state: Ints
    slot: Ints
    layers: Ints
    rates: Floats


@inner
def _cell_of(routes: Routes, table: Ints, key: Ints, length: int) -> int:
    """Where in the table a key is, or belongs."""
    code = wide(0)
    for i in range(length):
        code = (code * 1_000_003 + key[i]) & 0x7FFFFFFFFF
    cell = (code ^ code >> 17) % len(table)
    while table[cell]:
        first, same = routes.first[table[cell] - 1], 0
        if routes.first[table[cell]] - first == length:
            while same < length and routes.keys[first + same] == key[same]:
                same += 1
            if same == length:
                break
        cell = (cell + 1) % len(table)
    return int(cell)


@kernel
def keep(routes: Routes, index: Index, exposure: Exposure, key: Ints, length: int) -> int:
    """The number of the route `key[:length]`, which is added if it is new; -1 if there is no room."""
    cell = _cell_of(routes, index.table, key, length)
    route = wide(index.table[cell]) - 1
    if route < 0:
        route = wide(index.state[COUNT])
        first, cells = routes.first[route], len(routes.exposure.load) - routes.exposure.first[route]
        if route == len(routes.shipment) or first + length > len(routes.keys) or cells < len(index.slot):
            return -1
        for i in range(length):
            routes.keys[first + i] = key[i]
        routes.first[route + 1] = first + length
        measure(routes, route, route + 1, index.layers, index.rates, exposure, index.slot)
        index.table[cell] = index.state[COUNT] = route + 1
    if index.recent[index.place[route]] != route:
        turn = index.state[TURN]
        index.recent[turn], index.place[route], index.state[TURN] = (
            route,
            turn,
            (turn + 1) % len(index.recent),
        )
    return route


@kernel
def _rehash(routes: Routes, table: Ints, count: int) -> None:
    for route in range(count):
        key = routes.keys[routes.first[route] :]
        table[_cell_of(routes, table, key, wide(routes.first[route + 1] - routes.first[route]))] = route + 1


class Store:
    """Owns the arrays. Those of `routes` and `index` are replaced when `make_room` says so."""

    def __init__(self, network: Network, recent: int) -> None:
        self._network = network
        nothing = Exposure(zeros(1), zeros(0), np.zeros(0), np.zeros(0))
        self.routes = Routes(zeros(1), zeros(0), zeros(0), np.zeros((0, 4)), nothing)
        slot = zeros(network.regions) - 1
        self.index = Index(
            zeros(1), zeros(recent) - 1, zeros(0), zeros(2), slot, network.layer, network.rates
        )
        self.make_room()

    @property
    def bytes(self) -> int:
        """Roughly the memory in use."""
        return self.routes.keys.nbytes + 3 * self.routes.exposure.load.nbytes

    def make_room(self) -> bool:
        """Enlarge the arrays if any is three quarters full, and say whether that was done."""
        old, own, count = self.routes, self.routes.exposure, int(self.index.state[COUNT])
        routes = count + SPARE_ROUTES
        keys = int(old.first[count]) + 2 * self._network.nodes
        cells = int(own.first[count]) + 2 * self._network.regions
        if (
            max(routes - 0.75 * len(old.shipment), keys - 0.75 * len(old.keys), cells - 0.75 * len(own.load))
            < 0
        ):
            return False
        routes, keys = max(4 * routes, len(old.shipment)), max(4 * keys + 10_000, len(old.keys))
        cells = max(4 * cells + 10_000, len(own.load))
        self.routes = Routes(
            enlarged(old.first, routes + 1),
            enlarged(old.keys, keys),
            enlarged(old.shipment, routes),
            enlarged(old.totals, routes),
            Exposure(enlarged(own.first, routes + 1), *(enlarged(array, cells) for array in own[1:])),
        )
        self.index = self.index._replace(
            table=zeros(2 * routes + 1), place=enlarged(self.index.place, routes)
        )
        _rehash(self.routes, self.index.table, count)
        return True

    def add(self, keys: list[RouteKey]) -> Ints:
        """The numbers of these routes."""
        numbers = []
        for key in keys:
            self.make_room()
            arcs = np.frombuffer(key, dtype=np.int32).copy()
            numbers.append(keep(self.routes, self.index, self._network.exposure, arcs, len(arcs)))
        return ints(numbers)

    def key(self, route: int) -> RouteKey:
        """A route's key, without the loops that a search may have made to pass a gate."""
        numbers = self.routes.keys[self.routes.first[route] : self.routes.first[route + 1]]
        nodes = self._network.graph.head[numbers[1:]].tolist()
        last = {node: at for at, node in enumerate(nodes, 1)}
        if len(last) == len(nodes):
            return numbers.tobytes()
        kept, at = [0], 0
        while at < len(nodes):
            kept.append(at + 1)
            at = last[nodes[at]]
        return numbers[kept].tobytes()
