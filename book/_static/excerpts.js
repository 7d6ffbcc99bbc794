// Search shows the passage that best matches, with its formulas set. Sphinx would cut 240 characters out of
// all the page's text: menus, lists of contents and halves of formulas too.
addEventListener("DOMContentLoaded", () => {
  const BEFORE = 80, LENGTH = 260;
  const PASSAGES = "p, li, dt, dd, figcaption, tr, pre";
  const NO_TEXT = "script, style, .headerlink, .toctree-wrapper, .tam-explorer, .tam-playground, summary";

  function bestPassage(part, words) {
    const passages = [...part.querySelectorAll(PASSAGES)].filter((each) => each.matches("tr") || !each.querySelector(PASSAGES));
    const score = (passage) => {
      const text = pieces(passage).filter((piece) => !piece.tex).map((piece) => piece.text).join("").toLowerCase();
      const found = words.filter((word) => text.includes(word)).length;
      return found && found + (passage.matches("pre") ? 0 : 0.5); // prose before code
    };
    const scores = passages.map(score);
    return passages[scores.indexOf(Math.max(...scores))];
  }

  // Words, spaces and whole formulas.
  function pieces(node) {
    if (node.nodeType === Node.TEXT_NODE) return node.data.replace(/\s+/g, " ").split(/( )/).map((text) => ({ text }));
    if (node.matches?.(".math")) return [{ text: "formula", tex: node.textContent.replace(/^[^]*?\\[([]|\\[)\]]\s*$/g, "") }];
    const gap = node.matches?.("th, td") && node.nextElementSibling ? [{ text: " · " }] : [];
    return [...[...node.childNodes].flatMap(pieces), ...gap];
  }

  function excerpt(passage, words) {
    const all = pieces(passage), summary = Object.assign(document.createElement("p"), { className: "context" });
    let length = 0;
    const ends = all.map(({ text }) => (length += text.length));
    const hit = all.findIndex(({ text, tex }) => !tex && words.some((word) => text.toLowerCase().includes(word)));
    const start = Math.max(0, Math.min((ends[hit] ?? 0) - BEFORE, length - LENGTH));
    const shown = all.filter((_, i) => ends[i] >= start && ends[i] <= start + LENGTH);
    const formula = (tex) => Object.assign(document.createElement("span"), { className: "math nohighlight", textContent: `\\(${tex}\\)` });
    summary.append(start > 0 ? "… " : "", ...shown.map(({ text, tex }) => (tex ? formula(tex) : text)), start + LENGTH < length ? " …" : "");
    summary.normalize();
    return summary;
  }

  Search.makeSearchSummary = (html, keywords, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    const words = [...keywords].map((stem) => stem.replace(/(...)i$/, "$1")); // the stem of "society" is "societi"
    for (const each of page.querySelectorAll(NO_TEXT)) each.remove();
    const part = (anchor && page.getElementById(anchor.slice(1))) || page.querySelector("article");
    const summary = excerpt(bestPassage(part, words) ?? part, words);
    // A MathJax that has yet to start will find it by itself.
    MathJax.startup.promise &&= MathJax.startup.promise.then(() => MathJax.typesetPromise([summary]));
    return summary;
  };
});
