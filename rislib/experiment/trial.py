"""One method on one draw."""

import inspect
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from rislib.checks import InputError, shown
from rislib.experiment.scenario import Scenario
from rislib.geometry import Surface
from rislib.methods.catalog import Task, method_named
from rislib.methods.descent import one_thread
from rislib.model.channel import Channel, as_channel
from rislib.model.coverage import measure_coverage
from rislib.model.design import Design
from rislib.model.link_budget import Users
from rislib.model.regions import Region


@dataclass(frozen=True)
class BuiltIn:
    name: str
    options: dict[str, Any] = field(default_factory=dict)


def built_in(name: str, **options: Any) -> BuiltIn:
    """A built-in method with other options than its defaults, for ``compare``.

    Args:
        name: such as ``"algorithm1"``.
        options: keyword arguments of its function, such as ``epsilon_design``'s ``max_passes``.

    Example:
        >>> import rislib
        >>> scenario = rislib.Scenario(rislib.Surface(4, 4), users=50)
        >>> methods = {"Brief": rislib.built_in("algorithm1", max_passes=3)}
        >>> rislib.compare(methods, scenario, seeds=1).designs["Brief"][0].history.size
        4
    """
    if options and not method_named(name).takes_options:
        raise InputError(f"the method {name} has no options")
    return BuiltIn(method_named(name).names[0], options)


MethodLike = str | BuiltIn | Callable[..., Any]


@dataclass(frozen=True, eq=False)
class Trial:
    phases: np.ndarray  # in the paper's convention
    snr: np.ndarray
    ripple: float | Region  # in dB, or the users' sector, where it has yet to be measured
    seconds: float
    design: Design | None = None  # a stored comparison has none

    @cached_property
    def ripple_db(self) -> float:
        """Of the array factor. It is measured late, for it takes longer than a quick method."""
        if isinstance(self.ripple, Region):
            assert self.design
            return measure_coverage(self.design, self.ripple).ripple_db
        return self.ripple


def _looks_like_degrees(phases: np.ndarray) -> bool:
    """Unwrapped radians may be large too, but do not end at 360 or ±180, nor step by 45."""
    low, high = phases.min(), phases.max()
    fills_a_turn = (0 <= low < 20 and 340 < high <= 360) or (
        -180 <= low < -170 and 170 < high <= 180
    )
    return bool(fills_a_turn or (phases.any() and not np.any(phases % 22.5)))


def design_from(result: Any, surface: Surface, channel: Channel) -> Design:
    """What a user's function returned, on the true channel."""
    if isinstance(result, Design):
        if result.surface != surface:
            raise InputError("its design is for another surface than the scenario's")
        return result.with_channel(channel)
    values, shape = np.asarray(result), (surface.polarizations, surface.n)
    if values.dtype.kind not in "fiuc":
        raise InputError(f"it returned {shown(result)}, and not a Design, phases or unit numbers")
    if values.shape not in (shape, shape[1:] if not surface.dual else shape):
        raise InputError(f"its phases have shape {values.shape}, but the surface needs {shape}")
    if not np.isfinite(values).all():
        raise InputError("its phases hold NaN or infinite values")
    if values.dtype.kind == "c":
        if not np.allclose(np.abs(values), 1, rtol=0, atol=1e-6):
            raise InputError(
                "its complex numbers must have size 1, since an element only turns the phase"
            )
        values = np.angle(values)
    elif _looks_like_degrees(values):
        raise InputError("its phases look like degrees; return radians, or np.exp(1j * phases)")
    elif np.all(np.abs(values) == 1) and np.ptp(values):
        raise InputError(
            "±1 could be radians or reflections; return np.angle(values) or values + 0j"
        )
    return Design(surface, channel, values.reshape(shape))


def _asked_for(function: Callable[..., Any], seed: int, users: Users) -> dict[str, Any]:
    """A function gets the seed or the users if it has such an argument with no default."""
    try:
        arguments = inspect.signature(function).parameters
    except ValueError:
        return {}
    offered = {"seed": seed, "users": users}
    return {
        n: v
        for n, v in offered.items()
        if n in arguments and arguments[n].default is inspect.Parameter.empty
    }


def run_trial(method: BuiltIn | Callable[..., Any], scenario: Scenario, seed: int) -> Trial:
    if isinstance(method, BuiltIn) and not method_named(method.name).dual:
        scenario = replace(scenario, surface=replace(scenario.surface, dual=False))
    with one_thread():  # so that a search does not depend on the number of jobs
        surface, users = scenario.surface, scenario.drop_users(seed)
        channel = as_channel(scenario.draw_channel(seed))
        if isinstance(method, BuiltIn):
            task, start = (
                Task(surface, channel, scenario.sector, seed, users, method.options),
                time.perf_counter(),
            )
            design = method_named(method.name).run(task)
        else:  # it gets copies, which it may change
            own, more = (
                scenario.draw_channel(seed),
                _asked_for(method, seed, scenario.drop_users(seed)),
            )
            start = time.perf_counter()
            design = design_from(method(surface, own, **more), surface, channel)
        seconds = time.perf_counter() - start
        phases = np.angle(design.in_paper_convention(design.reflections)) % (2 * np.pi)
        return Trial(phases, scenario.snr(design, users), scenario.sector, seconds, design)
