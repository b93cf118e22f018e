"""The result of every design method."""

from dataclasses import KW_ONLY, InitVar, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from rislib.checks import MAX_BITS, InputError, require_choice, require_int
from rislib.geometry import Surface
from rislib.hardware.bands import Band
from rislib.hardware.bits import have_bits, nearest_states, rounded_phases
from rislib.hardware.board_spec import BoardSpec, checked_states
from rislib.hardware.conventions import (
    CONVENTIONS,
    ENGINEERING,
    PAPER,
    converted_phases,
    converted_waves,
)
from rislib.hardware.dipoles import Dipoles
from rislib.hardware.element_order import ElementOrder
from rislib.hardware.feeds import Feed
from rislib.known_arrays import remember
from rislib.model.beamforming import checked_values
from rislib.model.channel import Channel, ChannelLike, as_channel, band_vectors
from rislib.model.regions import Region, Target

# The entries of ``settings`` that tell of a field, and so go when it changes.
_SETTINGS_OF = {
    "channel": ("feed", "arrival_azimuth_deg", "arrival_elevation_deg", "channel_files", "draw"),
    "element_order": ("element_order", "element_axes"),
    "region": ("azimuth_deg", "elevation_deg", "element_gain", "gain_map_sha256"),
    "board": ("board",),
    "coupling": ("coupling", "structural"),
}
_SETTINGS_OF |= {"feed": _SETTINGS_OF["channel"], "structural": ("structural",)}
_LEAVE_THE_BEAM_ALONE = {"method", "bits", "settings", "report", "history", "element_order"}


def _same(first: Any, second: Any) -> bool:
    return np.array_equal(first, second) if isinstance(first, np.ndarray) else first == second


@dataclass(frozen=True, eq=False)
class Design:
    """Phases for one surface on one channel, with all else that they were made for.

    Whatever measures, plots, saves or exports a design reads these fields, and never ``settings``
    or ``report``. ``with_channel``, ``with_phases`` and ``dataclasses.replace`` drop what no longer
    holds.

    Attributes:
        surface: the RIS.
        channel: h_p, of shape (polarizations, N), with the subcarriers in front if there is a band.
            A ``Channel`` may be given, and then also sets the fields that it has.
        phases: ω_p,n in radians, in [0, 2π), of shape (polarizations, N); H first, y fastest.
        method: the name of the method that chose them.
        bits: the phase resolution, or None if the phases are continuous.
        settings: what the method was asked for.
        report: what it found, such as ``epsilon_met`` or ``worst_db``.
        history: the utility of an iterative method, at the start and after each pass.
        convention: that of ``channel``, ``phases`` and ``alphabet``. By default it is the
            channel's, or else the paper's.
        band: the subcarriers, if there are several.
        alphabet: a board's states, as complex reflection coefficients.
        indices: each element's place in ``alphabet``.
        feed: the antenna that makes the channel, if it is known.
        element_order: that of the channel's file, in which a pattern is exported.
        region: the directions that it is for, if any.
        board: the ``Board`` that it is for, if any.
        coupling: the ``Dipoles`` that it is for, or None in the paper's model.
        structural: whether it is for their total field, as in ``coupled_factor``.

    Example:
        >>> import numpy as np
        >>> import rislib
        >>> surface = rislib.Surface(4, 4)
        >>> design = rislib.golay_design(surface, rislib.array_response(surface, 60, 60))
        >>> design.method, design.with_phases(np.zeros((2, 8))).method
        ('golay', 'custom')
    """

    surface: Surface
    channel: np.ndarray = field(repr=False)
    phases: np.ndarray = field(repr=False)
    method: str = "custom"
    bits: int | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    report: dict[str, Any] = field(default_factory=dict)
    history: np.ndarray = field(default_factory=lambda: np.zeros(0), repr=False)
    convention: str = ""
    band: Band | None = None
    alphabet: np.ndarray | None = field(default=None, repr=False)
    indices: np.ndarray | None = field(default=None, repr=False)
    _: KW_ONLY
    feed: Feed | None = None
    element_order: ElementOrder = field(default_factory=ElementOrder)
    region: Region | None = None
    board: BoardSpec | None = None
    coupling: Dipoles | None = None
    structural: bool = False
    _replaced: InitVar["Design | None"] = None  # see the end of this file

    if TYPE_CHECKING:  # what is given is wider than what is kept

        def __init__(
            self,
            surface: Surface,
            channel: ChannelLike,
            phases: ArrayLike,
            *more: Any,
            **fields: Any,
        ) -> None: ...

    def __post_init__(self, old: "Design | None") -> None:
        # What replace() only carried over is dropped if it no longer holds; the rest is checked.
        carried = {
            name for name, value in vars(self).items() if old and value is getattr(old, name)
        }
        origin = self._take_channel(carried)
        self._take_phases(carried)
        self._take_setting(carried)
        if old is not None:
            self._drop_stale_records(old, carried)
        self.__setstate__({"settings": self.settings | origin})

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Also for a copy or an unpickled design, whose channel is a new array."""
        self._set(**state)
        names = ("convention", "band", "feed", "element_order")
        self._set(channel=remember(self.channel, **{name: getattr(self, name) for name in names}))

    def _set(self, **fields: Any) -> None:
        vars(self).update(fields)

    def _take_channel(self, carried: set[str]) -> dict[str, Any]:
        """Returns what holds of the channel's ``origin``."""
        given = Channel(self.channel) if "channel" in carried else as_channel(self.channel)
        is_stated = isinstance(self.channel, Channel)
        if not is_stated and self.convention and "convention" not in carried:
            given = replace(given, convention=self.convention)
        if "convention" in carried and ("phases" in carried or not is_stated):
            given = given.assuming(self.convention)
        if is_stated or given.band or ("band" in carried and given.values.ndim == 2):
            self._set(band=given.band)
        convention = given.convention or self.convention or PAPER
        self._set(
            convention=require_choice("convention", convention, CONVENTIONS),
            channel=band_vectors(self.surface, given.values, self.band),
            feed=given.feed or self.feed,
            element_order=given.element_order or self.element_order,
        )
        waves = converted_waves(self.channel, convention, ENGINEERING)
        if self.feed and not self.feed.explains(waves, self.surface, self.band):
            self._set(feed=None)
        untrue = () if self.feed else _SETTINGS_OF["channel"][:3]
        return {key: value for key, value in given.origin.items() if key not in untrue}

    def _take_phases(self, carried: set[str]) -> None:
        phases = np.asarray(self.phases)
        if phases.dtype.kind not in "fiu" or not np.isfinite(phases).all():
            raise InputError("phases must be finite real numbers, in radians")
        if phases.shape != self.channel.shape[-2:]:
            raise InputError(
                f"phases must have shape {self.channel.shape[-2:]}, not {phases.shape}"
            )
        # Twice, because a tiny negative phase first wraps to exactly 2π.
        self._set(phases=phases.astype(float) % (2 * np.pi) % (2 * np.pi))
        if self.bits is not None:
            self._take_bits(carried)
        if self.alphabet is not None or self.indices is not None:
            self._take_states(carried)

    def _take_bits(self, carried: set[str]) -> None:
        bits = require_int("bits", self.bits, 1, MAX_BITS)
        if have_bits(self.phases, bits):
            self._set(bits=bits, phases=rounded_phases(self.phases, bits))
        elif "bits" in carried:
            self._set(bits=None)
        else:
            step = 2 * np.pi / 2**bits
            raise InputError(f"with bits = {bits}, phases must be multiples of {step:g}")

    def _take_states(self, carried: set[str]) -> None:
        if self.alphabet is None or self.indices is None or self.bits is not None:
            raise InputError("alphabet and indices go together, and in place of bits")
        alphabet = checked_values("the alphabet", self.alphabet).ravel()
        indices = checked_states(self.indices, alphabet.size)
        phasors, allowed = np.exp(1j * self.phases), np.exp(1j * np.angle(alphabet))

        def agree(states: np.ndarray) -> bool:
            return states.shape == phasors.shape and np.allclose(phasors, allowed[states], 0, 1e-6)

        if "indices" in carried and not agree(indices):
            indices = np.array([abs(allowed - phasor).argmin() for phasor in phasors.flat])
            indices = indices.reshape(phasors.shape)
        if agree(indices):
            self._set(alphabet=alphabet, indices=indices)
        elif {"alphabet", "indices"} <= carried:
            self._set(alphabet=None, indices=None)
        else:
            raise InputError("the phases are not those of the elements' states")

    def _take_setting(self, carried: set[str]) -> None:
        if self.region is not None:
            self._set(region=Target(self.surface, self.region).filled)
        if self.board is not None and not (
            (self.board.surface, self.convention) == (self.surface, ENGINEERING)
            and self.alphabet is not None
            and self.alphabet.shape == self.board.alphabet.shape
            # The last bits of a stored one vary by computer.
            and np.allclose(self.alphabet, self.board.alphabet, 1e-12, 0)
        ):
            if "board" not in carried:
                raise InputError("a design for a board has its cells and states; use Board.design")
            self._set(board=None)
        if (
            self.coupling is not None
            and "coupling" in carried
            and not self.coupling.fits(self.surface)
        ):
            self._set(coupling=None)
        if self.coupling is None and "structural" in carried:
            self._set(structural=False)
        require_coupling(self.surface, self.band, self.coupling, self.structural)

    def _drop_stale_records(self, old: "Design", carried: set[str]) -> None:
        changed = {
            name
            for name in vars(old)
            if name not in ("settings", "report")
            and not _same(getattr(old, name), getattr(self, name))
        }
        blank: dict[str, Any] = {}
        stale = {key for name in changed for key in _SETTINGS_OF.get(name, ())}
        if changed - _LEAVE_THE_BEAM_ALONE:
            blank = {"report": {}, "history": np.zeros(0)}
        if "phases" in changed:  # so no method chose them
            blank["method"] = "custom"
            stale |= old.settings.keys() - {key for keys in _SETTINGS_OF.values() for key in keys}
        blank["settings"] = {key: value for key, value in old.settings.items() if key not in stale}
        self._set(**{name: value for name, value in blank.items() if name in carried})

    @classmethod
    def from_paper(
        cls, surface: Surface, channel: Channel, phases: np.ndarray, method: str, **fields: Any
    ) -> "Design":
        """A design in the channel's convention, from phases in the paper's."""
        phases = converted_phases(phases, PAPER, channel.convention or PAPER)
        return cls(surface, channel, phases, method, **fields)

    def with_channel(self, channel: ChannelLike) -> "Design":
        """The same reflections under another channel, which is put into this design's convention.

        A bare array is taken to be in that convention already.
        """
        given: Any = channel
        return replace(self, channel=given)

    def with_phases(self, phases: ArrayLike) -> "Design":
        """Other phases, in radians, in the same setting. Bits or a board stay if they fit."""
        return replace(self, phases=np.asarray(phases))

    @property
    def reflections(self) -> np.ndarray:
        """φ_p, each element's reflection coefficient, with a board's loss, in the phases' shape."""
        if self.alphabet is None:
            return np.exp(1j * self.phases)
        return self.alphabet[self.indices]

    @property
    def weights(self) -> np.ndarray:
        """h_p ⊙ φ_p of (44), what each element radiates in the paper's model, in h's shape."""
        return self.channel * self.reflections

    def in_paper_convention(self, values: np.ndarray) -> np.ndarray:
        """This design's channel, reflections or weights, as the paper's formulas need them."""
        return converted_waves(values, self.convention, PAPER)

    @property
    def flat_level(self) -> float:
        """``Σ|h|²``, the array factor of a perfect complementary pair; over a band, its mean."""
        return float(np.sum(np.abs(self.channel) ** 2)) / (self.channel.size // self.phases.size)

    @property
    def states(self) -> np.ndarray | None:
        """Each element's state on a board, or s with the phase 2π s / 2^bits, or else None."""
        if self.bits is None:
            return self.indices
        return nearest_states(self.phases, self.bits)

    def subcarrier(self, index: int) -> "Design":
        """The design as one subcarrier, counted from 0, sees it: with its channel and spacing."""
        if self.band is None:
            raise InputError("this design has no band")
        index = require_int("the subcarrier", index, 0, self.band.subcarriers - 1)
        scale, feed = float(self.band.scales[index]), self.feed
        if feed and feed.frequency_ghz:
            feed = replace(feed, frequency_ghz=feed.frequency_ghz * scale)
        surface = self.surface.scaled(scale)
        return replace(self, surface=surface, channel=self.channel[index], band=None, feed=feed)


def lacks_its_gain_map(design: Design) -> bool:
    """Formats 1 and 2 hold only a map's checksum, and so does the file of a very large map."""
    return "gain_map_sha256" in design.settings and not (design.region and design.region.gain_map)


def require_coupling(
    surface: Surface, band: Band | None, coupling: object, structural: bool
) -> None:
    if coupling is None:
        if structural:
            raise InputError("structural=True is a field of coupled dipoles, so it needs coupling=")
    elif not isinstance(coupling, Dipoles):
        raise InputError("coupling must be Dipoles(surface)")
    elif band is not None:
        raise InputError(
            "dipoles are modelled at one frequency, so cannot take a band; use design.subcarrier(k)"
        )
    else:
        coupling.require_surface(surface)


# dataclasses.replace reads every init argument from the old design, and so hands over the design.
setattr(Design, "_replaced", property(lambda design: design))  # noqa: B010
