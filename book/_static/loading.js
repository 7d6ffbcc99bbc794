// Loads an explorer's data when the reader comes near. book/_ext/outputs.py moved them out of the page.
// Pictures are lazy, so the browser does the same for them.
addEventListener("DOMContentLoaded", () => {
  const LOOK_AHEAD = "150% 0px";
  const LULL_MS = 100;
  const RETRY_MS = 3000;

  const waiting = new Set([...document.querySelectorAll(".tam-source")].map((source) => source.parentElement));
  const inView = new Set(), near = new Set(), loading = new Set();
  let timer, hasScrolled = false;

  function load(root) {
    const { src } = root.querySelector(".tam-source").dataset;
    const script = Object.assign(document.createElement("script"), { src, fetchPriority: "high" });
    const finish = () => {
      loading.delete(root);
      root.removeAttribute("aria-busy");
      script.remove();
      review();
    };
    script.addEventListener("tam-loaded", ({ detail }) => {
      root.dispatchEvent(new CustomEvent("tam-data", { detail }));
      if (root.matches(":focus:not(:target)")) root.tabIndex = -1; // the Tab key goes on from here
      else root.removeAttribute("tabindex");
    });
    script.onload = finish;
    script.onerror = () => {
      finish();
      setTimeout(() => {
        waiting.add(root);
        review();
      }, RETRY_MS);
    };
    waiting.delete(root);
    loading.add(root);
    root.setAttribute("aria-busy", "true");
    root.append(script);
  }

  // An address may hold an explorer's values, which should then be the ones that are printed.
  const isInAddress = (root) => location.search.includes(`${root.id.replace("explore-", "")}.`);

  // What is in view comes first, and has the line to itself. What only flew by is not loaded.
  function review() {
    clearTimeout(timer);
    timer = setTimeout(() => {
      for (const root of waiting) if (inView.has(root)) load(root);
      const next = [...waiting].find((root) => (hasScrolled && near.has(root)) || isInAddress(root));
      if (next && !loading.size) load(next);
    }, LULL_MS);
  }

  for (const [found, rootMargin] of [[inView, "0px"], [near, LOOK_AHEAD]]) {
    const lookout = new IntersectionObserver((entries) => {
      for (const { target, isIntersecting } of entries) isIntersecting ? found.add(target) : found.delete(target);
      review();
    }, { rootMargin });
    for (const root of waiting) lookout.observe(root);
  }
  addEventListener("scroll", () => {
    hasScrolled = true;
    review();
  }, { once: true });

  // Its controls are disabled until then, and the Tab key would pass over it.
  for (const root of waiting) {
    root.tabIndex = 0;
    root.addEventListener("focus", () => waiting.has(root) && load(root));
  }
});

// Not every browser loads lazy pictures for print by itself.
addEventListener("beforeprint", () => {
  for (const picture of document.querySelectorAll("article img:not(.tam-dark)")) picture.loading = "eager";
});
