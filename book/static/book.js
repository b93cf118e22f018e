// On a phone, the page's contents would stay open over the section that was chosen.
document.addEventListener("click", (event) => {
  event.target.closest("a[href^='#']")?.closest("dialog")?.close();
}, true);

// The place that was tapped comes to the middle of the screen.
function zoomAt({ clientX, clientY }, dialog, picture) {
  const { width, height, naturalWidth, naturalHeight } = picture;
  const fitted = Math.min(width / naturalWidth, height / naturalHeight);
  if (!dialog.classList.toggle("zoomed")) return;
  const growth = picture.width / (fitted * naturalWidth);
  dialog.scrollTo(
    (picture.width - dialog.clientWidth) / 2 + growth * (clientX - width / 2),
    (picture.height - dialog.clientHeight) / 2 + growth * (clientY - height / 2),
  );
}

// From a disk, a browser would show a notebook as text, and lets a page read only scripts.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a.download[href$='.ipynb']");
  if (!link || location.protocol !== "file:") return;
  event.preventDefault();
  document.head.append(Object.assign(document.createElement("script"), { src: `${link.href}.js` }));
});

function saveNotebook(download, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
  Object.assign(document.createElement("a"), { href, download }).click();
}

// A figure first fits the screen. A click on it switches to a size that can be read, and back.
document.addEventListener("click", ({ target }) => {
  if (!target.matches(".bd-article img") || target.closest("a")) return;
  const dialog = Object.assign(document.createElement("dialog"), { className: "enlarged" });
  const close = Object.assign(document.createElement("button"), { textContent: "Close ✕" });
  const picture = Object.assign(new Image(), { src: target.src, alt: target.alt });
  dialog.append(close, picture);
  dialog.addEventListener("click", (event) =>
    event.target === picture ? zoomAt(event, dialog, picture) : dialog.close());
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
  const marks = [...document.querySelectorAll(".bd-article .highlighted")];
  const whole = marks.filter((mark) => mark.parentElement.textContent.toLowerCase().includes(searched));
  const hits = whole.length ? whole : marks;
  const first = hits.find((mark) => !mark.closest("details:not([open])")) ?? hits[0];
  for (const mark of hits) mark.closest("details")?.setAttribute("open", "");
  if (!location.hash) first?.scrollIntoView({ block: "center", behavior: "instant" });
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
  if (searched) setTimeout(showWhatWasSearched, 100);
});
addEventListener("resize", markWhatScrolls);
document.addEventListener("toggle", markWhatScrolls, true); // a folded cell has no width
