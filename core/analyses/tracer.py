"""Follows an equilibrium path step by step, through limit points and onto other branches."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..errors import AnalysisError
from ..numerics.arrays import Array
from .branching import Branch, directions, step_onto, still_neutral
from .events import Change, StepTooLong, bracket, first_change
from .newton import Newton, Point, Segment
from .solution import Critical, Shape, Solution, State, normalised
from .stepping import DIRECT, Goal, Ruler

_SHORTEST_STEP = 1e-7
_LOCATION = 1e-7


@dataclass
class Tracer:
    """`choices` maps the number of a critical point to the branch to take there. `heading` is the last direction."""

    solution: Solution
    newton: Newton
    ruler: Ruler
    point: Point
    heading: Array
    switches: bool
    choices: dict[int, int]
    most_steps: int
    announce: Callable[[], None]

    @property
    def by_load(self) -> bool:
        return self.ruler.pace is DIRECT

    def trace(self, goal: Goal | None, finished: Callable[[Point], bool] = lambda point: False) -> None:
        """Go on until the goal is met."""
        if goal is not None and self.by_load:
            if not goal.gap(self.point):
                self._record(self.point, reported=True)
                return
            self.heading = self.point.tangent * -np.sign(goal.gap(self.point))
        while not finished(self.point):
            if len(self.solution.states) >= self.most_steps:
                raise AnalysisError(
                    f"The path did not reach its end in {self.most_steps} steps, and stands at load factor "
                    f"{self.point.load_factor:.6g}. Check the sign and size of 'stop', or raise 'max_steps'."
                )
            if self._step(goal):
                return

    def _step(self, goal: Goal | None) -> bool:
        ruler, start = self.ruler, self.point
        direction = ruler.unit(start.tangent) * (1 if (start.tangent * ruler.scales**2) @ self.heading >= 0 else -1)
        ahead = ruler.to_singularity(start, direction)
        length = ruler.allowed(start, direction, goal, ahead)
        while length > _SHORTEST_STEP:
            normal = direction * ruler.scales**2
            to_goal = -goal.gap(start) / direction[-1] if goal and goal.dofs is None and direction[-1] else -1.0
            if 0 < to_goal <= length * 1.1 and ahead > to_goal and abs(direction[-1]) > 0.1 * ruler.load:
                length, normal = to_goal, np.append(0 * direction[:-1], np.sign(direction[-1]))
            try:
                return self._attempt(Segment(self.newton, start, direction, normal), length, ahead, goal)
            except StepTooLong:
                length = ruler.length = length * 0.4
        raise AnalysisError(
            f"No equilibrium was found beyond load factor {start.load_factor:.6g}, even in tiny steps. The structure "
            "may have become a mechanism there, or its elements may be too long for their deformation."
        )

    def _attempt(self, segment: Segment, length: float, ahead: float, goal: Goal | None) -> bool:
        """Take one step, or raise `StepTooLong` before anything is recorded."""
        ruler, start, before = self.ruler, segment.start, self.newton.iterations
        end = segment.at(length)
        if end is None:
            raise StepTooLong
        iterations = self.newton.iterations - before
        onward = end.tangent * (1 if (end.tangent * ruler.scales**2) @ end.offset >= 0 else -1)
        bend = ruler.angle(segment.direction, end.offset) + ruler.angle(end.offset, onward)
        if bend > 2.2 * ruler.pace.bend and length > self._shortest_smooth_step():
            raise StepTooLong
        stops = [0.0, length]
        if end.negative == start.negative and ahead < length and segment.at(probe := min(1.02 * ahead, 0.99 * length)):
            stops.insert(1, probe)  # Stability may have been lost and regained within the step.
        changes = self._changes(segment, stops)
        if self.by_load and not changes and onward[-1] * segment.direction[-1] < 0:
            return self._back_onto_primary(segment, length, goal)

        low, arrival = 0.0, None
        for high in (*(change.distance for change in changes), length):
            arrival = self._arrival(segment, low, high, goal)
            changes = [change for change in changes if arrival is None or change.distance < high]
            low = high
            if arrival:
                break
        for change in changes:
            if (outcome := self._pass(change, end.offset, goal)) is not None:
                return outcome
        ruler.adapt(length, bend, iterations)
        self._accept(arrival or end, onward, reported=arrival is not None)
        return arrival is not None

    def _shortest_smooth_step(self) -> float:
        """Below this, a kink is taken as real. A path with yielding has kinks that no cutting removes."""
        return 2e-3 if any(history is not None for history in self.point.equations.histories) else 30 * _SHORTEST_STEP

    def _changes(self, segment: Segment, stops: list[float]) -> list[Change]:
        changes = []
        for low, high in zip(stops, stops[1:], strict=False):
            while low < high and _known(segment, low).negative != _known(segment, high).negative:
                size = (
                    max(abs(_known(segment, low).load_factor), abs(_known(segment, high).load_factor)) / self.ruler.load
                )
                change = first_change(segment, low, high, self.ruler.scales, _LOCATION * max(size, 1e-2))
                if change is None:
                    break
                changes.append(change)
                low = change.beyond
        return changes

    def _arrival(self, segment: Segment, low: float, high: float, goal: Goal | None) -> Point | None:
        """The point at which the goal is met between two distances, if it is."""
        if goal is None:
            return None
        first, last = goal.gap(_known(segment, low)), goal.gap(_known(segment, high))
        if abs(last) <= 1e-12 * abs(goal.value or self.ruler.load):
            return _known(segment, high)
        if first * last >= 0:
            return None
        closeness = 1e-6 if goal.dofs is None else 1e-10

        def gap(point: Point) -> float:
            return (
                goal.gap(point)
                if abs(goal.gap(point)) > closeness * min(abs(last - first), abs(goal.value) or np.inf)
                else 0.0
            )

        distance = bracket(segment, low, high, gap, 1e-11 * high)[1]
        arrival = _known(segment, distance) if goal.dofs is not None else segment.at_load(distance, goal.value)
        if arrival is None:
            raise StepTooLong
        return arrival

    def _back_onto_primary(self, segment: Segment, length: float, goal: Goal | None) -> bool:
        """Unloading along a buckled branch has reached its bifurcation, where the load would start to rise again."""
        assert goal is not None
        sense = np.sign(segment.direction[-1])
        tip = bracket(segment, 0, length, lambda point: sense / (segment.normal @ point.tangent), 1e-3 * length)[0]
        if arrival := self._arrival(segment, 0, tip, goal):
            self._accept(arrival, segment.direction, reported=True)
            return True
        point = _known(segment, tip)
        downward = np.append(0 * segment.direction[:-1], sense)
        self.newton.pins = {}
        end = Segment(self.newton, point, downward, downward).at(
            min(0.05 * abs(point.load_factor), abs(goal.gap(point)))
        )
        if end is None or end.negative:
            raise StepTooLong
        arrived = abs(goal.gap(end)) <= 1e-12 * self.ruler.load
        self._accept(end, sense * end.tangent, reported=arrived)
        return arrived

    def _pass(self, change: Change, chord: Array, goal: Goal | None) -> bool | None:
        """Record a critical point. If the path leaves by another branch, say whether that met the goal."""
        system, solution, point = self.newton.system, self.solution, change.point
        options = directions(system, change.modes)
        # A limit point that is reached almost undeformed is a bifurcation, split by a slight imperfection.
        split = change.is_limit and self._is_split_bifurcation(point)
        shapes = tuple(
            Shape("critical", point.load_factor, normalised(system, point.equations.expand(option, 0)))
            for option in options[: change.modes.shape[1]]
        )
        kind = "limit" if change.is_limit else "bifurcation"
        count = 2 * len(options) if split or not change.is_limit else 0
        solution.critical.append(Critical(kind, float(point.load_factor), len(solution.states), shapes, count))  # type: ignore[arg-type]
        self._record(point, reported=False)
        number = len(solution.critical)
        choice = self.choices.get(number)
        where = f"critical point {number} (load factor {point.load_factor:.6g})"
        if choice:
            if choice > count:
                raise AnalysisError(f"There are {count} other branches at {where}, so 'follow' cannot take {choice}.")
            option = options[(choice - 1) // 2] * (1 if choice % 2 else -1)
            branch = step_onto(self.newton, point, change.modes, option, None if change.is_limit else chord)
        elif change.is_limit and self.by_load:
            raise AnalysisError(
                f"The load cannot pass the limit point at load factor {point.load_factor:.6g}: the structure snaps "
                "through or collapses there. Use arc-length control to follow it further."
            )
        elif change.is_limit or choice == 0 or not self.switches or point.negative:
            return None
        else:
            branch = self._first_branch(change, options, chord, goal)
        if branch is None:
            raise AnalysisError(f"No branch was found from {where}. Add an imperfection, or set 'branch' to primary.")
        if self.by_load and branch.end.offset[-1] * chord[-1] < 0:
            raise AnalysisError(
                f"The load falls after buckling at {where}. Use arc-length control to follow it further."
            )
        return self._take(branch, goal)

    def _is_split_bifurcation(self, point: Point) -> bool:
        near = any(abs(point.load_factor / factor - 1) < 0.02 for factor in self.solution.linear_buckling)
        return near and self.newton.system.extremes(point.values - self.newton.system.origin)[1] < 0.05

    def _first_branch(self, change: Change, options: list[Array], chord: Array, goal: Goal | None) -> Branch | None:
        """Of a mode's two sides, the one that heads for the goal; without a preference, the one whose load is lower."""
        for option in options:
            tried = (step_onto(self.newton, change.point, change.modes, sign * option, chord) for sign in (1, -1))
            sides = [side for side in tried if side is not None]
            if len(sides) < 2:
                if sides:
                    return sides[0]
                continue
            rises = [side.end.offset[-1] * np.sign(chord[-1]) for side in sides]
            asymmetric = rises[0] * rises[1] < 0 and min(np.abs(rises)) > 1e-6 * abs(change.point.load_factor)
            if asymmetric:
                self.solution.warn(
                    f"The bifurcation at load factor {change.point.load_factor:.6g} is asymmetric: on one side the "
                    "load falls, so a slight imperfection lowers the peak."
                )
            if goal is not None and (asymmetric or goal.dofs is not None):
                gains = [
                    (goal.gap(side.end) - goal.gap(change.point)) * -np.sign(goal.gap(change.point)) for side in sides
                ]
                if abs(gains[0] - gains[1]) > 0.1 * max(np.abs(gains)):
                    return sides[int(np.argmax(gains))]
            return sides[int(np.argmin(rises)) if asymmetric else 0]
        return None

    def _take(self, branch: Branch, goal: Goal | None) -> bool:
        self.newton.pins = branch.pins
        try:
            arrival = self._arrival(branch.segment, 0.0, 1.0, goal)
        except StepTooLong:
            raise AnalysisError("The end of the path lies too close to its bifurcation. Move it a little.") from None
        self._accept(arrival or branch.end, branch.end.offset, reported=arrival is not None)
        self.ruler.length = self.ruler.pace.distance / (10 if self.by_load else 1)
        return arrival is not None

    def _accept(self, point: Point, heading: Array, reported: bool) -> None:
        newton = self.newton
        if newton.pins and (pins := still_neutral(newton, point)).keys() != newton.pins.keys():
            newton.pins = pins
            point = replace(newton.point(point.equations), offset=point.offset)
        self.point, self.heading = point, heading
        self.ruler.include(point, newton.system.origin)
        newton.largest_force = max(newton.largest_force, point.equations.force_size)
        newton.largest_motion = max(newton.largest_motion, newton.system.distance(point.values))
        self._record(point, reported)

    def _record(self, point: Point, reported: bool) -> None:
        equations = point.equations
        factor = float(f"{point.load_factor:.13g}") if abs(point.load_factor) > 1e-13 * self.ruler.load else 0.0
        self.solution.states.append(
            State(
                point.values,
                equations.loads.at(point.load_factor),
                factor,
                self.newton.iterations,
                not point.negative,
                tuple(equations.histories),
                reported=reported or not self.by_load,
            )
        )
        self.newton.iterations = 0
        self.announce()


def _known(segment: Segment, distance: float) -> Point:
    point = segment.at(distance)
    assert point is not None
    return point
