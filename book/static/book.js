// On a phone, the page's contents would stay open over the section that was chosen.
document.addEventListener("click", (event) => {
  event.target.closest("a[href^='#']")?.closest("dialog")?.close();
}, true);
