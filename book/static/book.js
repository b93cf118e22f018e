// On a phone, the page's contents would stay open over the section that was chosen.
document.addEventListener("click", (event) => {
  event.target.closest("a[href^='#']")?.closest("dialog")?.close();
}, true);

document.addEventListener("click", ({ target }) => {
  if (!target.matches(".bd-article img") || target.closest("a")) return;
  const dialog = Object.assign(document.createElement("dialog"), { className: "enlarged" });
  dialog.append(Object.assign(new Image(), { src: target.src, alt: target.alt }));
  dialog.addEventListener("click", () => dialog.close());
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
});
