"""The two ways to state the capacities in CP-SAT."""

from cpsched.formulations.interval.exactness import require_exact
from cpsched.formulations.interval.mode_model import ModeModel


class IntervalModel(ModeModel):
    """One optional interval per mode."""

    has_capacities = True

    def _capacities(self) -> None:
        intervals = [
            (mode, self.model.new_optional_fixed_size_interval_var(start, mode.duration, x, x.name))
            for start, modes, literals in zip(
                self.start, self.problem.modes, self.chosen, strict=True
            )
            for mode, x in zip(modes, literals, strict=True)
            if any(mode.holds)
        ]
        for k, (name, _) in enumerate(self.problem.capacities):
            self._checkpoint()
            held = [(interval, mode.holds[k]) for mode, interval in intervals if mode.holds[k]]
            demands = [demand for _, demand in held]
            require_exact(f"the demand for {name!r}", sum(demands))
            self._cumulative(k, [interval for interval, _ in held], [*demands])


class CompactModel(ModeModel):
    """One interval per activity, whose duration and demands follow its mode."""

    has_capacities = True

    def _capacities(self) -> None:
        problem = self.problem
        intervals = [
            self.model.new_interval_var(self.start[i], self.duration[i], self.finish[i], "")
            for i in problem.activities
        ]
        for k, (name, _) in enumerate(problem.capacities):
            self._checkpoint()
            holds = {i: [mode.holds[k] for mode in modes] for i, modes in enumerate(problem.modes)}
            require_exact(f"the demand for {name!r}", sum(map(sum, holds.values())))
            users = [i for i, row in holds.items() if any(row)]
            demands = [self.variable_by_mode(i, holds[i], "") for i in users]
            self._cumulative(k, [intervals[i] for i in users], demands)
