"""What design and evaluate say."""

from rislib.geometry import Surface
from rislib.hardware.feeds import Feed
from rislib.model.channel import Channel
from rislib.model.design import Design
from rislib.model.tolerance import has_near_feed

_ON_DIPOLES = "They hold for the model of coupled short dipoles."
_UNCOUPLED = (
    "They are array-factor results, with no mutual coupling; closely spaced real elements need not "
    "deliver them."
)


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def _line_of_sight(feed: Feed) -> str:
    kind = "a plane wave"
    if feed.distance_m is not None:
        kind = "an isotropic feed" if feed.gain_dbi is None else f"a {feed.gain_dbi:g} dBi horn"
        kind += f" at {feed.distance_m:g} m"
    return f"{kind} from azimuth {feed.azimuth_deg:g} deg and elevation {feed.elevation_deg:g} deg"


def describe_channel(surface: Surface, channel: Channel) -> str:
    parts = [_counted(surface.n, "element"), _counted(surface.polarizations, "polarization")]
    if channel.feed is None:
        start = "read "
        parts.append(_counted(channel.values.shape[-1], "BS antenna"))
    else:
        start = f"{_line_of_sight(channel.feed)}: "
    if band := channel.band:
        width = f"over {band.bandwidth_mhz:g} MHz" if band.bandwidth_mhz else "with no beam squint"
        parts.append(f"{_counted(band.subcarriers, 'subcarrier')} {width}")
    return start + ", ".join([*parts, f"{channel.convention or 'paper'} convention"])


def describe_report(design: Design) -> str:
    report = design.report
    lines = [
        f"worst direction: {report['worst_db']:+z.2f} dB, at azimuth "
        f"{report['worst_azimuth_deg']:z.1f} deg and elevation "
        f"{report['worst_elevation_deg']:z.1f} deg",
        f"ripple:          {report['ripple_db']:z.2f} dB",
    ]
    is_coupled = design.coupling is not None
    if not is_coupled:
        lines.append(f"Parseval bound:  {report['bound_db']:+z.2f} dB")
    if design.band is not None:
        lines.append(
            f"worst subcarrier: {report['worst_subcarrier_db']:+z.2f} dB, on number "
            f"{report['worst_subcarrier']} from 0; the other levels are of the band's mean power"
        )
    if "with_errors_db" in report:
        line = (
            f"with errors:     {report['with_phase_errors_db']:+z.2f} dB under 10 deg rms in phase"
        )
        if has_near_feed(design):
            line += f", {report['with_errors_db']:+z.2f} dB with the feed 2 cm off too"
        lines.append(line + " (medians)")
    lines.append("Levels are relative to the mean level of a perfect, lossless pair.")
    lines.append(_ON_DIPOLES if is_coupled else _UNCOUPLED)
    if "floor_reached" in report:
        share, bound = (report[name] / design.flat_level for name in ("sidepeak", "sidepeak_floor"))
        verdict = "reached, so this is optimal" if report["floor_reached"] else "not reached"
        lines.append(
            f"sidepeak: {share:.2%} of the main peak; its lower bound of {bound:.2%} is {verdict}"
        )
        lines.append(f"the paper's epsilon is {'met' if report['epsilon_met'] else 'not met'}")
    elif "epsilon_met" in report:
        left = design.history[-1] / design.history[0] if design.history[0] else 0.0
        verdict = "met" if report["epsilon_met"] else "not met"
        lines.append(f"epsilon {verdict}: the sidepeak fell to {left:.1%} of its start")
    if design.settings.get("restore") == "exact":
        lines.append("line 16 of Algorithm 1: the exact restore, which is not the paper's")
    return "\n".join(lines)
