"""Routes the remaining nets, on a grid whose adjacent tracks always keep their clearance.

It is McMurchie and Ebeling's PathFinder. Each net takes its cheapest path (A*), even across another
net. The cost of shared nodes then rises in each round, until no node is shared. All costs are
integers, so every machine finds the same tracks.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import pairwise

from lc758xx.boards.adapter.geometry import Box, Point
from lc758xx.boards.adapter.layout.cells import DoesNotFit
from lc758xx.boards.adapter.layout.obstacles import FREE, LAYERS, Obstacles
from lc758xx.boards.adapter.layout.pcb import SIGNAL_WIDTH, SUPPLY_WIDTH, Layout, Via
from lc758xx.boards.circuit import netlist
from lc758xx.gateware.drive.ladder import M_COM, M_SEG

WIDE_NETS = {
    *(netlist.GROUND, netlist.LOGIC, netlist.RAIL, netlist.PRODUCT_RAIL, netlist.PRODUCT_LOGIC),
    *(netlist.RAIL_FEED, M_SEG, M_COM),
}

# Each column gets its own branch from the driver, so that no clock reaches one column by way of
# the other.
_STARS = {"SHIFT", "LATCH"}

# The cost of a horizontal and of a vertical step on each layer. Tracks cross more easily if each
# layer favours one direction.
_STEPS = (10, 14), (15, 11), (11, 11)
_BEND, _VIA = 12, 70
# The highest cost at which a pad shares its neighbour's via to a plane.
_SHARED_DROP = 50
# A*'s estimate for each step. It is slightly high, which shortens the search greatly.
_ESTIMATE = 13
_ROUNDS = 40


@dataclass
class _Net:
    name: str
    number: int
    width: float
    #: The ports of each island.
    islands: list[list[int]]
    paths: list[list[int]] = field(default_factory=list)
    nodes: set[int] = field(default_factory=set)
    #: Each is a node of the first layer.
    vias: set[int] = field(default_factory=set)


def route(layout: Layout) -> None:
    """Join every net, and every supply pad to its plane. Raises `DoesNotFit` if that fails."""
    grid = Obstacles(layout)
    router, nets = _Router(grid), list(_open_nets(grid))
    waiting = nets
    for _ in range(_ROUNDS):
        for net in waiting:
            router.reroute(net)
        waiting = router.raise_prices(nets)
        if not waiting:
            break
    else:
        raise DoesNotFit
    # Remove detours around nets that have since moved.
    router.forget_prices()
    for net in nets:
        router.reroute(net, only_if_free=True)
    for net in nets:
        _draw(layout, grid, net)


def _open_nets(grid: Obstacles) -> Iterator[_Net]:
    """The nets to route. Those with a plane come first, so that their vias are near their pads."""
    for name in sorted(filter(None, grid.numbers), key=lambda name: name not in grid.planes):
        islands = grid.islands(name)
        if plane := grid.planes.get(name):
            ports = [grid.ports(island) for island in islands]
            ports = [
                nodes
                for nodes in ports
                if not any(n >= grid.area and plane[n % grid.area] for n in nodes)
            ]
        else:
            ports = [grid.ports(island) for island in islands] if islands[1:] else []
        if ports:
            width = SUPPLY_WIDTH if name in WIDE_NETS else SIGNAL_WIDTH
            yield _Net(name, grid.numbers[name], width, ports)


class _Router:
    def __init__(self, grid: Obstacles) -> None:
        self._grid, self._area, self._columns = grid, grid.area, grid.columns
        # The net that may use each node, the step to its right, and the step down from it.
        self._owners = {
            width: [owners[:, y::2, x::2].ravel().tolist() for y, x in ((0, 0), (0, 1), (1, 0))]
            for width, owners in grid.tracks.items()
        }
        self._users = [0] * (len(LAYERS) * grid.area)
        self._via_users = [0] * grid.area
        self._history = [0] * len(self._users)
        self._price = 15

    def _through(self, spot: int) -> range:
        return range(spot, len(self._users), self._area)

    def _vias_beside(self, spot: int) -> int:
        """The vias on adjacent nodes, which would be too close."""
        users, columns = self._via_users, self._columns
        return users[spot - 1] + users[spot + 1] + users[spot - columns] + users[spot + columns]

    def _count(self, net: _Net, change: int) -> None:
        for node in net.nodes:
            self._users[node] += change
        for spot in net.vias:
            self._via_users[spot] += change

    def _clashes(self, net: _Net) -> list[int]:
        """The nodes that `net` shares with others. Its own use must not be counted."""
        shared = [node for node in net.nodes if self._users[node]]
        return shared + [spot for spot in net.vias if self._vias_beside(spot)]

    def raise_prices(self, nets: Sequence[_Net]) -> list[_Net]:
        """Raise the cost of shared nodes, and return the nets that use them."""
        clashing = []
        for net in nets:
            self._count(net, -1)
            if nodes := self._clashes(net):
                clashing.append(net)
            for node in nodes:
                self._history[node] += self._price // 2
            self._count(net, 1)
        self._price = min(self._price * 3 // 2, 300)
        return clashing

    def forget_prices(self) -> None:
        self._history, self._price = [0] * len(self._users), 10_000

    def reroute(self, net: _Net, *, only_if_free: bool = False) -> None:
        self._count(net, -1)
        before = net.paths, net.nodes, net.vias
        if plane := self._grid.planes.get(net.name):
            net.paths = list(self._drops(net, plane))
        else:
            net.paths = list(self._tree(net))
        steps = (step for path in net.paths for step in pairwise(path))
        net.vias = {a % self._area for a, b in steps if abs(a - b) >= self._area}
        net.nodes = {node for path in net.paths for node in path}
        net.nodes.update(node for spot in net.vias for node in self._through(spot))
        if only_if_free and self._clashes(net):
            net.paths, net.nodes, net.vias = before
        self._count(net, 1)

    def _drops(self, net: _Net, plane: list[bool]) -> Iterator[list[int]]:
        """Each island's path to the plane. Pins that lie side by side share one."""
        pads = {node for island in net.islands for node in island}
        shared: list[int] = []
        for island in net.islands:
            path = self._search(net, island, shared, plane)
            shared += (node for node in path if node < self._area and node not in pads)
            yield path

    def _tree(self, net: _Net) -> Iterator[list[int]]:
        """Grow from one island, always to the nearest of the others."""
        # A clock's smallest island is the pad of the resistor that it comes from.
        joined, *others = sorted(net.islands, key=len) if net.name in _STARS else net.islands

        def gap(island: list[int]) -> int:
            ours = {divmod(node % self._area, self._columns) for node in joined}
            theirs = [divmod(node % self._area, self._columns) for node in (island[0], island[-1])]
            return min(abs(y - v) + abs(x - u) for y, x in ours for v, u in theirs)

        while others:
            nearest = min(others, key=gap)
            others.remove(nearest)
            path = self._search(net, joined, nearest, None)
            joined = [*joined, *path, *nearest]
            if net.name in _STARS:
                joined = [node for node in joined if node in path or node not in nearest]
            yield path

    def _search(
        self, net: _Net, starts: list[int], goals: list[int], plane: list[bool] | None
    ) -> list[int]:
        """The cheapest path to one of `goals`. With a `plane`, any via into it will also do."""
        area, columns, price = self._area, self._columns, self._price
        users, history, via_owners = self._users, self._history, self._grid.vias
        nodes, rightwards, downwards = self._owners[net.width]
        allowed, targets = (FREE, net.number), set(goals)
        places = [(0, 0), (area, area)] if plane else [divmod(n % area, columns) for n in goals]
        top, left, bottom, right = map(int, Box.around(places))

        def estimate(node: int) -> int:
            y, x = divmod(node % area, columns)
            return _ESTIMATE * (max(left - x, 0, x - right) + max(top - y, 0, y - bottom))

        queue = sorted(
            (estimate(node) + (cost := history[node] + price * users[node]), cost, node, node)
            for node in starts
            if nodes[node] in allowed
        )
        came_from: dict[int, int] = {}
        cheapest = {node: cost for _, cost, node, _ in queue}
        while queue:
            _, cost, node, previous = heappop(queue)
            if node in came_from:
                continue
            came_from[node] = previous
            layer, spot = divmod(node, area)
            heading = node - previous
            arrived = node in targets and (not plane or cost <= _SHARED_DROP)
            if arrived or (plane and plane[spot] and abs(heading) >= area):
                path = [node]
                while came_from[path[-1]] != path[-1]:
                    path.append(came_from[path[-1]])
                return path[::-1]

            horizontal, vertical = _STEPS[layer]
            bend = _BEND if 0 < abs(heading) < area else 0
            moves = [
                (node + step, step_cost + bend * (step != heading))
                for step, step_cost, owner in (
                    (1, horizontal, rightwards[node]),
                    (-1, horizontal, rightwards[node - 1]),
                    (columns, vertical, downwards[node]),
                    (-columns, vertical, downwards[node - columns]),
                )
                if owner in allowed
            ]
            if via_owners[spot] in allowed and abs(heading) < area:
                through = self._through(spot)
                step_cost = _VIA + price * self._vias_beside(spot)
                step_cost += sum(history[each] + price * users[each] for each in through)
                moves += [(each, step_cost) for each in through if each != node]
            for following, step_cost in moves:
                if nodes[following] in allowed:
                    total = cost + step_cost + history[following] + price * users[following]
                    if total < cheapest.get(following, total + 1):
                        cheapest[following] = total
                        heappush(queue, (total + estimate(following), total, following, node))
        raise DoesNotFit


def _draw(layout: Layout, grid: Obstacles, net: _Net) -> None:
    layout.vias += (Via(net.name, grid.point(spot)) for spot in sorted(net.vias))
    neighbours = defaultdict(set)
    for a, b in (step for path in net.paths for step in pairwise(path)):
        if abs(a - b) < grid.area:
            neighbours[a].add(b)
            neighbours[b].add(a)
    stops = {node for path in net.paths for node in (path[0], path[-1])}
    stops |= {n for n, near in neighbours.items() if len(near) != 2 or n % grid.area in net.vias}
    for stop in sorted(stops):
        while neighbours[stop]:
            run = [stop]
            while len(run) == 1 or run[-1] not in stops:
                run.append(min(neighbours[run[-1]]))
                neighbours[run[-2]].remove(run[-1])
                neighbours[run[-1]].remove(run[-2])
            layout.draw(net.name, _corners(grid, net, run), LAYERS[stop // grid.area], net.width)


def _corners(grid: Obstacles, net: _Net, run: Sequence[int]) -> list[Point]:
    """The points at which a run turns. Each right angle is cut off, if there is room inside it."""
    owners = grid.tracks[net.width][run[0] // grid.area]
    points = [grid.point(run[0])]
    for before, node, after in zip(run, run[1:], run[2:], strict=False):
        if node - before == after - node:
            continue
        (y0, x0), (y1, x1) = (divmod(each % grid.area, grid.columns) for each in (before, after))
        corner = grid.point(node)
        if owners[y0 + y1, x0 + x1] not in (FREE, net.number):
            points.append(corner)
            continue
        for end in before, after:
            x, y = Box.around([corner, grid.point(end)]).centre
            points.append((round(x, 6), round(y, 6)))
    return [*points, grid.point(run[-1])]
