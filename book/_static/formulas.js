// Starts MathJax once the page can be read. Its usual bundle is two thirds larger, for a context menu
// that also makes every formula a stop for the Tab key. Screen readers get MathML.
{
  const folder = new URL("mathjax/", document.currentScript.src);
  const parts = ["input/tex", "output/chtml", "a11y/assistive-mml"];
  const add = (tag, properties) => document.head.append(Object.assign(document.createElement(tag), properties));

  // Formulas change the height of the text above the reader, and not every browser makes up for that.
  async function keepingThePlace(change) {
    const top = (element) => element.getBoundingClientRect().top;
    const marks = [...document.querySelectorAll(":target"), ...document.querySelectorAll("article section > *")];
    const mark = scrollY > 0 && marks.find((element) => element.offsetHeight && top(element) >= 0 && top(element) < innerHeight);
    const before = mark && top(mark);
    const goBack = () => mark && scrollBy(0, top(mark) - before);
    await change();
    goBack();
    const place = scrollY;
    await document.fonts.ready; // which moves the lines a little more
    if (scrollY === place) goBack();
  }

  // A formula is a stop for the Tab key only while it is too wide, and the arrow keys must scroll it.
  const stops = new ResizeObserver((entries) => {
    const boxes = entries.map(({ target }) => [target, target.scrollWidth > target.clientWidth + 1]);
    for (const [box, scrolls] of boxes) box.tabIndex = scrolls ? 0 : -1;
  });

  window.MathJax = {
    ...window.MathJax,
    loader: { load: parts },
    startup: {
      async pageReady() {
        await keepingThePlace(() => MathJax.startup.defaultPageReady());
        for (const box of document.querySelectorAll("span.math, div.math > mjx-container")) stops.observe(box);
      },
    },
  };
  add("script", { src: new URL("startup.js", folder) });

  // MathJax would ask for these one after another. From disk, a font may not be preloaded.
  if (location.protocol !== "file:") {
    for (const part of ["core", ...parts, "output/chtml/fonts/tex"]) {
      add("link", { rel: "preload", as: "script", href: new URL(`${part}.js`, folder) });
    }
    for (const font of ["Main-Regular", "Math-Italic"]) {
      const href = new URL(`output/chtml/fonts/woff-v2/MathJax_${font}.woff`, folder);
      add("link", { rel: "preload", as: "font", crossOrigin: "anonymous", href });
    }
  }
}
