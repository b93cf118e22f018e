const label = add(controls, "label", {}, "Aim the narrow beam ");
const slider = add(label, "input", {
  type: "range", min: -60, max: 60, step: 1, value: data.aim,
  style: "width:55%;vertical-align:middle",
});

function draw() {
  const step = Math.PI * Math.sin((slider.value * Math.PI) / 180);
  const narrow = (azimuth) => decibels(2 * power(data.signs[0].map((_, n) => n * step), azimuth));
  const broad = (azimuth) =>
    decibels(power(phasesOf(data.signs[0]), azimuth) + power(phasesOf(data.signs[1]), azimuth));
  const axes = chart(AZIMUTH_TICKS, [-15, -5, 5, 15, 25], "Azimuth (deg)", "Array factor (dB)");
  axes.line(AZIMUTHS, AZIMUTHS.map(narrow), INDIGO, "5 2");
  axes.line(AZIMUTHS, AZIMUTHS.map(broad), "#000");
  const levels = data.users.map(narrow);
  data.users.forEach((user, k) => axes.dot(user, levels[k], levels[k] < broad(user) ? "#fff" : INDIGO));
  axes.legend(["- - Narrow", INDIGO], ["— Broad", "#000"], ["○ ● Users", "#000"]);
  const worst = Math.min(...levels);
  const better = data.users.filter((user, k) => levels[k] < broad(user)).length;
  readout.textContent = `Aimed at ${slider.value}°, the narrow beam gives its best user ` +
    `${Math.max(...levels).toFixed(2)} dB and its worst ` +
    `${worst < -100 ? "nothing" : `${worst.toFixed(2)} dB`}. The broad beam gives everyone ` +
    `${broad(0).toFixed(2)} dB, which is more for ${better} of them.`;
}
slider.oninput = draw;
draw();
