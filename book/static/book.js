// On a phone, the page's contents would stay open over the section that was chosen.
document.addEventListener("click", (event) => {
  event.target.closest("a[href^='#']")?.closest("dialog")?.close();
}, true);

// A figure first fits the screen. A click on it switches to a size that can be read, and back.
document.addEventListener("click", ({ target }) => {
  if (!target.matches(".bd-article img") || target.closest("a")) return;
  const dialog = Object.assign(document.createElement("dialog"), { className: "enlarged" });
  const close = Object.assign(document.createElement("button"), { textContent: "Close ✕" });
  const picture = Object.assign(new Image(), { src: target.src, alt: target.alt });
  dialog.append(close, picture);
  dialog.addEventListener("click", (event) =>
    event.target === picture ? dialog.classList.toggle("zoomed") : dialog.close());
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
});

// Sphinx takes Escape for itself, unless a button has the focus.
addEventListener("keydown", ({ key }) => {
  if (key === "Escape") document.querySelector("dialog.enlarged")?.close();
}, true);

// Each hit of a search carries its words, which Sphinx then marks on the page.
document.addEventListener("click", ({ target }) => {
  const hit = target.closest("#search-results a");
  if (!hit) return;
  const words = new URLSearchParams(location.search).get("q");
  localStorage.removeItem("sphinx_highlight_terms");
  hit.search = new URLSearchParams({ highlight: words });
}, true);

const searched = new URLSearchParams(location.search).get("highlight")?.toLowerCase();

function showWhatWasSearched() {
  const marks = [...document.querySelectorAll(".bd-article .highlighted")].filter((m) => m.offsetParent);
  const whole = marks.find((mark) => mark.parentElement.textContent.toLowerCase().includes(searched));
  (whole ?? marks[0])?.scrollIntoView({ block: "center", behavior: "instant" });
}

// Whatever is wider than the screen says so.
function markWhatScrolls() {
  const frames = ".bd-article :is(div.math, .pst-scrollable-table-container, pre)";
  for (const frame of document.querySelectorAll(frames)) {
    const hint = frame.previousElementSibling?.matches(".scroll-hint") && frame.previousElementSibling;
    const scrolls = frame.scrollWidth > frame.clientWidth + 1;
    if (hint && !scrolls) hint.remove();
    if (!hint && scrolls) {
      frame.insertAdjacentHTML("beforebegin", '<div class="scroll-hint">Scroll sideways →</div>');
    }
  }
}

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  markWhatScrolls();
  if (searched) SphinxHighlight.highlightSearchWords(); // Sphinx takes each page for the search's
  if (searched && !location.hash) setTimeout(showWhatWasSearched, 100);
});
addEventListener("resize", markWhatScrolls);
document.addEventListener("toggle", markWhatScrolls, true); // a folded cell has no width
