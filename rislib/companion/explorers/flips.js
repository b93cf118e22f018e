let signs = structuredClone(data.signs);
const buttons = ["H", "V"].map((polarization, p) => {
  const row = add(controls, "div");
  add(row, "b", { style: "display:inline-block;width:1.2em" }, polarization);
  return signs[p].map((_, n) => {
    const made = button(row, "", () => { signs[p][n] *= -1; draw(); });
    made.setAttribute("aria-label", `Flip ${polarization} element ${n + 1}`);
    return made;
  });
});
button(controls, "Reset", () => { signs = structuredClone(data.signs); draw(); });

function draw() {
  const phases = signs.map(phasesOf);
  const [h, v] = phases.map((row) => AZIMUTHS.map((azimuth) => power(row, azimuth)));
  const total = h.map((value, k) => decibels(value + v[k]));
  const axes = chart(AZIMUTH_TICKS, [-5, 0, 5, 10, 15, 20, 25], "Azimuth (deg)", "Array factor (dB)");
  axes.line(AZIMUTHS, h.map(decibels), BLUE, "6 3", 1.2);
  axes.line(AZIMUTHS, v.map(decibels), RED, "2 2", 1.2);
  axes.line(AZIMUTHS, total, "#000");
  axes.legend(["- - H", BLUE], ["··· V", RED], ["— Total", "#000"]);
  buttons.forEach((row, p) => row.forEach((made, n) => {
    made.textContent = signs[p][n] > 0 ? "+" : "−";
    made.style.background = signs[p][n] === data.signs[p][n] ? "#f4f4f4" : "#ffd9a0";
  }));
  const lowest = Math.min(...total), ripple = Math.max(...total) - lowest;
  const peak = Math.max(...sidepeaks(phases.flat().map(() => 1), phases.flat()));
  readout.textContent = `The largest sidepeak is ${peak.toFixed(2)}, and the total ` +
    (lowest < -100 ? "has a null." : `ripples by ${ripple.toFixed(2)} dB.`);
}
draw();
