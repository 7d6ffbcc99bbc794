// A page opened from disk may not read other pages, which search would do for its excerpts.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;

// From disk the browser would show a page's source instead of saving it, and no script may read the
// file. So the build writes each source a second time, as a script that calls this function.
function saveSource(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}
addEventListener("click", (event) => {
  const link = event.target.closest?.("a.btn-download-source-button");
  if (!link || location.protocol !== "file:") return;
  event.preventDefault();
  document.head.append(Object.assign(document.createElement("script"), { src: `${link.href}.js` }));
});

// On a phone the lists of contents are drawers, which would stay open over the section that was chosen.
addEventListener("click", (event) => {
  const link = event.target.closest?.("dialog[open] a[href^='#']");
  if (!link) return;
  const drawer = link.closest("dialog");
  const section = document.getElementById(decodeURIComponent(link.hash.slice(1))) ?? document.querySelector("article");
  const arrive = () => { // after the theme has given the focus back to the drawer's button
    section.tabIndex = -1;
    section.focus({ preventScroll: true });
    link.hash ? section.scrollIntoView() : scrollTo(0, 0);
  };
  drawer.addEventListener("close", arrive, { once: true });
  drawer.close();
});

// The search button's spoken name differs from its text, which defeats voice control.
addEventListener("DOMContentLoaded", () => {
  for (const button of document.querySelectorAll(".search-button-field")) button.removeAttribute("aria-label");
});

{
  const page = document.documentElement.dataset;

  // The page is written as light, since without scripts the theme has no colours for "auto".
  if (!localStorage.getItem("mode")) {
    page.mode = "auto";
    page.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  }

  // Paper is white, and the dark theme's pale text would vanish on it.
  let onScreen;
  addEventListener("beforeprint", () => ([onScreen, page.theme] = [page.theme, "light"]));
  addEventListener("afterprint", () => (page.theme = onScreen ?? page.theme));
}
