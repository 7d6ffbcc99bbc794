// The clock that runs a panel, and the start of each playground on the page.

/** Asks for frames only while there is something to show: out of view, or out of the page, a playground rests. */
class Clock {
  constructor(root) {
    const restyle = () => this.redraw(true), theme = new MutationObserver(restyle);
    new ResizeObserver(restyle).observe(root);
    new IntersectionObserver((entries) => {
      this.inView = entries.at(-1).isIntersecting;
      this.last = undefined;
      theme.disconnect(); // or the page would keep a removed playground alive
      if (!this.inView) return;
      for (const node of [document.documentElement, document.body]) theme.observe(node, { attributes: true });
      restyle();
    }).observe(root);
  }

  play(playing) {
    this.playing = playing;
    this.last = undefined;
    write(this.panel.part("play"), playing ? "Pause" : "Play");
    this.redraw();
  }

  redraw(afresh) {
    this.afresh ||= afresh;
    if (this.inView) this.request ??= requestAnimationFrame((now) => this.frame(now));
  }

  frame(now) {
    // After a long gap, as in a hidden tab, the society goes on from where it was.
    if (this.playing && this.inView) this.panel.run(Math.min(now - (this.last ?? now), 100) / 1000);
    this.panel.draw(this.afresh);
    Object.assign(this, { last: now, afresh: false, request: undefined });
    if (this.playing) this.redraw();
  }
}

function start(root) {
  const scenes = JSON.parse(root.querySelector("script[type='application/json']").textContent);
  const live = append(root, "div", "pg-live"), head = append(live, "div", "pg-head"), box = append(live, "div");
  const title = append(head, "b"), clock = new Clock(root);
  const settings = {}; // what the reader has chosen, which outlasts a change of society
  const choices = scenes.filter((scene) => "choice" in scene).map((scene) => {
    const button = append(head, "button", "", scene.choice);
    button.type = "button";
    button.onclick = () => show(scene, clock.playing);
    return button;
  });

  function show(scene, playing) {
    title.textContent = scene.title ?? "";
    head.hidden = !scene.title && !choices.length;
    choices.forEach((button, i) => button.setAttribute("aria-current", scenes[i] === scene));
    clock.panel = new Panel(root, box, scene, clock, settings);
    clock.play(playing && !scene.singleUpdates);
    clock.panel.draw(true);
  }

  root.dataset.ready = "";
  show(scenes[0], "autoplay" in root.dataset && !matchMedia("(prefers-reduced-motion: reduce)").matches);
}

// Not every notebook tells a script where it stands, so it starts whichever playground is waiting.
document.querySelectorAll("[data-playground]:not([data-ready])").forEach(start);
