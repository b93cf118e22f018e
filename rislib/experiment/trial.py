"""One method on one channel realization."""

import inspect
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from rislib.checks import InputError, shown
from rislib.experiment.phases import as_radians, held_to_bits
from rislib.experiment.scenario import Scenario
from rislib.fast.remembering import remembering
from rislib.hardware.conventions import PAPER
from rislib.methods.catalog import Task, method_named
from rislib.methods.descent import one_thread
from rislib.model.channel import Channel, as_channel
from rislib.model.coverage import measure_coverage
from rislib.model.design import Design
from rislib.model.regions import Region

_NULL_DB = 100  # a deeper dip is an exact null, and its depth only rounding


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
    is_rounded: bool = False  # to the scenario's bits
    warning: str = ""
    restores_exactly: bool = False  # it is Algorithm 1, but not as printed

    @cached_property
    def ripple_db(self) -> float:
        """Of the array factor; infinite for a null. It is measured late, for that takes time."""
        ripple = self.ripple
        if isinstance(ripple, Region):
            assert self.design
            ripple = measure_coverage(self.design, ripple).ripple_db
        return np.inf if ripple > _NULL_DB else ripple


def model_digest(scenario: Scenario, seeds: Sequence[int]) -> np.ndarray:
    """Sums over the first and the last draw, and over its SNR. A hash would vary with last bits."""
    sums = []
    for seed in seeds[0], seeds[-1]:
        h, users = scenario.draw_channel(seed), scenario.drop_users(seed)
        probe = Design(scenario.surface, h, np.arange(h.size).reshape(h.shape) ** 2)
        for values in h, scenario.estimate_channel(seed), scenario.snr(probe, users):
            sums.append(np.linalg.norm(np.cumsum(values)))
    return np.array(sums)


def is_same_digest(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether two digests come from the same draws and formulas."""
    return np.allclose(first, second, rtol=1e-6, atol=0)


def _design_from(result: Any, scenario: Scenario, seed: int) -> tuple[Design, str]:
    """What a method returned, on the true channel; and a warning or ""."""
    surface = scenario.surface
    if isinstance(result, Design):
        if result.surface not in (surface, replace(surface, dual=False)):
            raise InputError(
                "its design is for another surface than the scenario's or its uni-polarized twin"
            )
        channel = scenario.with_settings(dual=result.surface.dual).draw_channel(seed)
        return result.with_channel(as_channel(channel)), ""
    values, shape = np.asarray(result), (surface.polarizations, surface.n)
    if values.dtype.kind not in "fiuc":
        raise InputError(f"it returned {shown(result)}, and not a Design, phases or unit numbers")
    if values.shape not in (shape, shape[1:] if not surface.dual else shape):
        is_for_the_twin = surface.dual and values.size == surface.ny * surface.nz
        hint = "; for the uni-polarized twin, return a Design" if is_for_the_twin else ""
        raise InputError(
            f"its phases have shape {values.shape}, but the surface needs {shape}{hint}"
        )
    phases, warning = as_radians(values.reshape(shape), "its phases")
    return Design(surface, as_channel(scenario.draw_channel(seed)), phases), warning


def _asked_for(function: Callable[..., Any], scenario: Scenario, seed: int) -> dict[str, Any]:
    """The further arguments that a function has, unless ``functools.partial`` has bound them."""
    try:
        signature = inspect.signature(function)
        bound = set(signature.bind_partial("surface", "channel").arguments)
    except (TypeError, ValueError):  # the call itself will say what is wrong
        return {}
    layer: Any = function
    while isinstance(layer := inspect.unwrap(layer), partial):
        bound, layer = bound | layer.keywords.keys(), layer.func
    offered = {
        "seed": seed,
        "users": scenario.drop_users(seed),
        "scenario": scenario,
        "bits": scenario.bits,
    }
    return {
        name: offered[name]
        for name, argument in signature.parameters.items()
        if name in offered.keys() - bound
        and argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY)
        and (offered[name] is not None or argument.default is argument.empty)
    }


def hides_its_arguments(function: Callable[..., Any]) -> bool:
    """As a decorator's wrapper does, if it lacks ``functools.wraps``."""
    try:
        arguments = inspect.signature(function).parameters
    except (TypeError, ValueError):  # a partial has bound a name that its function lacks
        return not isinstance(function, partial)
    kinds = {argument.kind for argument in arguments.values()}
    held = inspect.getclosurevars(function).nonlocals if inspect.isfunction(function) else {}
    passes_on = inspect.Parameter.VAR_POSITIONAL in kinds and any(map(callable, held.values()))
    return (passes_on or inspect.Parameter.VAR_KEYWORD in kinds) and "seed" not in arguments


def _estimate(scenario: Scenario, seed: int) -> Channel:
    """What a method is told. A subclass may draw bare arrays, which count in the paper's sign."""
    channel = as_channel(scenario.estimate_channel(seed))
    return replace(channel, convention=channel.convention or PAPER)


def _built_in_call(method: BuiltIn, scenario: Scenario, seed: int) -> Callable[[], Design]:
    entry = method_named(method.name)
    told = {"bits": scenario.bits} if scenario.bits and "bits" in (entry.flags or ()) else {}
    channel, users = _estimate(scenario, seed), scenario.drop_users(seed)
    model = scenario.link.element_beamwidth_deg, scenario.path_loss_exponent
    options = told | method.options
    task = Task(scenario.surface, channel, scenario.sector, seed, users, options, *model)
    return partial(entry.run, task)


def run_trial(method: BuiltIn | Callable[..., Any], scenario: Scenario, seed: int) -> Trial:
    # A search must not depend on the number of jobs, and its time must be its own.
    with one_thread(), remembering(None):
        if isinstance(method, BuiltIn):
            if not method_named(method.name).dual:
                scenario = scenario.with_settings(dual=False)
            call = _built_in_call(method, scenario, seed)
        else:  # it gets arrays of its own, which it may change
            more = _asked_for(method, scenario, seed)
            call = partial(method, scenario.surface, _estimate(scenario, seed).values, **more)
        start = time.perf_counter()
        design, warning, is_rounded = call(), "", False
        seconds = time.perf_counter() - start
        is_exact = isinstance(design, Design) and design.settings.get("restore") == "exact"
        if not isinstance(method, BuiltIn) or (scenario.csi, scenario.csi_error_db) != (
            "full",
            None,
        ):
            design, warning = _design_from(design, scenario, seed)
        if scenario.bits:
            design, is_rounded = held_to_bits(design, scenario.bits)
        phases = np.angle(design.in_paper_convention(design.reflections)) % (2 * np.pi)
        snr = scenario.snr(design, scenario.drop_users(seed))
        return Trial(phases, snr, scenario.sector, seconds, design, is_rounded, warning, is_exact)
