// JupyterLab hands a script its output as `element`; in the book the script sits in its output.
const host = typeof element === "undefined" ? document.currentScript.parentNode : element;
const BLUE = "#0072B2", RED = "#D55E00", INDIGO = "#332288";

function add(parent, tag, attributes = {}, text = "") {
  const isSvg = tag === "svg" || parent instanceof SVGElement;
  const child = isSvg
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [key, value] of Object.entries(attributes)) child.setAttribute(key, value);
  child.textContent = text;
  return parent.appendChild(child);
}

function button(parent, label, action) {
  const style = "min-width:2em;min-height:2em;margin:1px;padding:0 .4em;cursor:pointer;" +
    "background:#f4f4f4;color:#000;border:1px solid #888;border-radius:4px";
  const made = add(parent, "button", { type: "button", style }, label);
  made.onclick = action;
  return made;
}

const box = add(host, "div", {
  "data-explorer": name,
  "data-lm-suppress-shortcuts": "true", // or JupyterLab would take Enter and Space for itself
  style: "max-width:560px;padding:8px;background:#fff;color:#000;border:1px solid #bbb;" +
    "border-radius:6px;font:14px sans-serif;white-space:normal",
});
// The book would turn the page on an arrow key.
box.addEventListener("keydown", (event) => event.key.startsWith("Arrow") && event.stopPropagation());
const controls = add(box, "div");
const picture = add(box, "svg", { viewBox: "0 0 420 240", role: "img", "aria-label": alt });
const readout = add(box, "div", { "aria-live": "polite", style: "min-height:3em" });

// Clears the picture and draws axes through the ticks. Returns functions that draw in their units.
function chart(xTicks, yTicks, xLabel, yLabel) {
  const scale = (ticks, from, to) => (value) => {
    const share = (value - ticks[0]) / (ticks.at(-1) - ticks[0]);
    return from + (to - from) * Math.min(1, Math.max(0, share));
  };
  const x = scale(xTicks, 46, 408), y = scale(yTicks, 200, 24);
  const write = (text, left, top, more = {}) =>
    add(picture, "text", { x: left, y: top, "font-size": 13, "text-anchor": "middle", ...more }, text);
  const line = (xs, ys, stroke, dashes = "", width = 1.8) => add(picture, "polyline", {
    points: xs.map((value, k) => `${x(value)},${y(ys[k])}`).join(" "),
    fill: "none", stroke, "stroke-width": width, "stroke-dasharray": dashes,
  });
  picture.replaceChildren();
  for (const tick of xTicks) write(tick, x(tick), 216);
  for (const tick of yTicks) {
    line([xTicks[0], xTicks.at(-1)], [tick, tick], "#ddd", "", 1);
    write(tick, 40, y(tick) + 4, { "text-anchor": "end" });
  }
  write(xLabel, 227, 235);
  write(yLabel, -112, 12, { transform: "rotate(-90)" });
  return {
    line,
    dot: (at, level, fill) =>
      add(picture, "circle", { cx: x(at), cy: y(level), r: 4, fill, stroke: "#000" }),
    legend: (...entries) => entries.forEach(([text, fill], k) =>
      write(text, 46 + (362 * (k + 0.5)) / entries.length, 14, { fill })),
  };
}

// One polarization of a row whose elements are half a wavelength apart, lit from straight ahead.
function power(phases, azimuth) {
  const step = Math.PI * Math.sin((azimuth * Math.PI) / 180);
  const sum = (wave) => phases.reduce((total, phase, n) => total + wave(phase - n * step), 0);
  return sum(Math.cos) ** 2 + sum(Math.sin) ** 2;
}

// The magnitude of the sum ACF at the lags 1, 2, ..., with the H elements first and then the V ones.
function sidepeaks(magnitudes, phases) {
  const count = phases.length / 2;
  return Array.from({ length: count - 1 }, (_, k) => {
    let real = 0, imaginary = 0;
    for (const first of [0, count]) {
      for (let n = first, m = n + k + 1; m < first + count; n++, m++) {
        real += magnitudes[n] * magnitudes[m] * Math.cos(phases[n] - phases[m]);
        imaginary += magnitudes[n] * magnitudes[m] * Math.sin(phases[n] - phases[m]);
      }
    }
    return Math.hypot(real, imaginary);
  });
}

const decibels = (value) => 10 * Math.log10(Math.max(value, 1e-30));
const phasesOf = (signs) => signs.map((sign) => (sign < 0 ? Math.PI : 0));
const AZIMUTHS = Array.from({ length: 361 }, (_, k) => k / 2 - 90);
const AZIMUTH_TICKS = [-90, -45, 0, 45, 90];
