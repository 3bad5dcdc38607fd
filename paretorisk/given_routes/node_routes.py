"""Which links a list of nodes means. Two nodes may have several links, and a junction several nodes."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from paretorisk.analysis.route_lines import Leg
from paretorisk.files.findings import quoted
from paretorisk.given_routes.driving import Driver
from paretorisk.scenario import Risk, Scenario, Shipment
from paretorisk.what_ifs.naming import junction_of, listed


class NodeRoute(NamedTuple):
    """The links along some nodes, or the `fault` that leaves none. `choices` each change a figure."""

    links: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    fault: str = ""


class _Figures(NamedTuple):
    """What a link adds for one material, in the order in which a choice between links is made."""

    cost: float
    total_risk: float
    truck_cost: float
    risks: list[tuple[tuple[str, str], float]]


class NodeResolver:
    """Finds links for given nodes. The id of a junction stands for any of its copies, such as 17~2."""

    def __init__(self, scenario: Scenario, driver: Driver) -> None:
        self._scenario, self._driver = scenario, driver
        self._costs = {(cost.link, cost.material): cost for cost in scenario.material_costs}
        self._leaving: dict[str, list[Leg]] = defaultdict(list)
        for link in scenario.links:
            self._leaving[link.source].append(Leg(link.id, link.source, link.target, False))
            if link.two_way:
                self._leaving[link.target].append(Leg(link.id, link.target, link.source, True))
        self._meanings = {node: {node} for node in scenario.nodes}
        for node in scenario.nodes:
            self._meanings.setdefault(junction_of(node), set()).add(node)

    @cached_property
    def _risks(self) -> dict[str, list[Risk]]:
        risks = defaultdict(list)
        for risk in self._scenario.risks:
            risks[risk.link].append(risk)
        return risks

    def _figures(self, name: str, shipment: Shipment) -> _Figures:
        costs = self._costs.get((name, shipment.material), self._driver.links[name])
        risks: dict[tuple[str, str], float] = defaultdict(float)
        load = shipment.amount / shipment.min_trucks
        for risk in self._risks[name]:
            if risk.material in ("", shipment.material):
                risks[risk.region, "truck"] += risk.truck_risk
                risks[risk.region, "load"] += risk.load_risk * load
        borne = sorted(item for item in risks.items() if item[1])
        return _Figures(
            costs.truck_cost + load * costs.load_cost, sum(risks.values()), costs.truck_cost, borne
        )

    def _steps(self, shipment: Shipment, nodes: Sequence[str], only_open: bool) -> list[list[Leg]]:
        """The legs by which each further node can be reached, for as long as there are any."""
        steps, reached = [], {shipment.origin}
        for node in nodes[1:]:
            meant = self._meanings.get(node, ())
            legs = [leg for here in sorted(reached) for leg in self._leaving[here] if leg.end in meant]
            if only_open:
                legs = [leg for leg in legs if not self._driver.closure(leg.link, shipment.material)]
            if not legs:
                break
            steps.append(legs)
            reached = {leg.end for leg in legs}
        return steps

    def _break(self, nodes: Sequence[str], step: int, reached: set[str]) -> str:
        """Why the node at `step` does not follow the one before it."""
        which = f"node {quoted(nodes[step])}, number {step + 1} of {len(nodes)} in the route,"
        here, meant = self._driver.node(min(reached)), self._meanings.get(nodes[step])
        if meant is None:
            return f"{which} is not in the scenario; it should follow {here}"
        copies = self._meanings[junction_of(nodes[step - 1])]
        if any(leg.end in meant for copy in copies for leg in self._leaving[copy]):
            return f"{which} cannot follow {here}: the turn is banned, or no shipment can use it"
        if any(leg.end in copies for copy in meant for leg in self._leaving[copy]):
            return f"{which} cannot follow {here}: the link between them is one-way, and leads the other way"
        onward = dict.fromkeys(
            junction_of(leg.end) for node in sorted(reached) for leg in self._leaving[node]
        )
        hint = (
            f"links lead from there to {listed(map(quoted, onward))}"
            if onward
            else "none leads on from there"
        )
        return f"{which} has no link from {here}; {hint}"

    def _bad_start(self, shipment: Shipment, nodes: Sequence[str]) -> str:
        origin = self._driver.node(shipment.origin)
        if shipment.destination in self._meanings.get(nodes[0], ()):
            return f"the route starts at the destination; list the nodes from the origin, {origin}"
        advice = "; join nodes with |" * (len(nodes) == 1)
        return f"the route starts at node {quoted(nodes[0])}, not at the origin, {origin}{advice}"

    def _chosen(self, shipment: Shipment, nodes: Sequence[str], steps: Sequence[list[Leg]]) -> NodeRoute:
        """One of each step's legs, all of which lead on to the end."""
        links, choices, here = [], [], shipment.origin
        for node, legs in zip(nodes[1:], steps, strict=True):
            taken = legs[0]
            if len(legs) > 1:
                figures = {leg: self._figures(leg.link, shipment) for leg in legs}
                taken = min(
                    (leg for leg in legs if leg.start == here),
                    key=lambda leg: (leg.link in self._scenario.kept_off, leg.end != node, figures[leg]),
                )
                if others := dict.fromkeys(leg.link for leg in legs if figures[leg] != figures[taken]):
                    choices.append(f"{quoted(taken.link)} and not {' or '.join(map(quoted, others))}")
            links.append(taken.link)
            here = taken.end
        return NodeRoute(tuple(links), tuple(choices))

    def resolved(self, shipment: Shipment, nodes: Sequence[str]) -> NodeRoute:
        """Open links if there are any. Whether the route can be driven is left to `Driver.follow`."""
        if shipment.origin not in self._meanings.get(nodes[0], ()):
            return NodeRoute(fault=self._bad_start(shipment, nodes))
        if len(steps := self._steps(shipment, nodes, only_open=True)) < len(nodes) - 1:
            steps = self._steps(shipment, nodes, only_open=False)
        reached = {leg.end for leg in steps[-1]} if steps else {shipment.origin}
        if len(steps) < len(nodes) - 1:
            return NodeRoute(fault=self._break(nodes, len(steps) + 1, reached))
        wanted = reached & {shipment.destination} or reached
        for legs in reversed(steps):
            legs[:] = [leg for leg in legs if leg.end in wanted]
            wanted = {leg.start for leg in legs}
        return self._chosen(shipment, nodes, steps)
