// The two plots. Each is a unit square that the page stretches, with y upwards.

const SECONDS_SHOWN = 15, MOST_POINTS = 2000;

const line = (points) => "M" + points.map(([x, y]) => `${x.toFixed(4)} ${(1 - y).toFixed(4)}`).join("L") + "h0";
const brief = (number) => Number(number.toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 6 });

class Plot {
  constructor(parent, title, xName, description) {
    const box = append(parent, "div", "pg-plot");
    box.innerHTML = `<div class="pg-plot-title"></div>
      <div class="pg-y" aria-hidden="true"><span>1</span><i>c</i><span>0</span></div>
      <div class="pg-area"><svg role="img" viewBox="0 0 1 1" preserveAspectRatio="none"></svg></div>
      <div class="pg-x" aria-hidden="true"><span>0</span><span></span><span></span></div>`;
    this.title = box.firstChild;
    append(this.title, "b", "", title);
    this.svg = box.querySelector("svg");
    this.svg.setAttribute("aria-label", description);
    const [left, name, right] = box.lastChild.children;
    name.textContent = xName;
    Object.assign(this, { name, ends: [left, right] });
    this.path("pg-grid", "M0 0H1M0 .5H1");
  }

  path(className, d = "") {
    const path = this.svg.appendChild(document.createElementNS(this.svg.namespaceURI, "path"));
    path.setAttribute("class", className);
    path.setAttribute("d", d);
    return path;
  }

  /** A function that moves a dot to a point, or hides it. In the stretched svg, Firefox would draw an oval. */
  marker(className) {
    const { style } = append(this.svg.parentElement, "span", className);
    return (point) => (style.cssText = point ? `left:${100 * point[0]}%;bottom:${100 * point[1]}%` : "display:none");
  }

  key(className, text) {
    append(this.title, "span", `pg-key ${className}`, text);
  }
}

/** c(t) and p(t), which scroll by. */
class History extends Plot {
  constructor(parent, society) {
    super(parent, "Over time", "", "The share of active agents over time");
    this.society = society;
    this.key("pg-c", "share active");
    this.key("pg-p", "p");
    [this.p, this.fill, this.c] = ["pg-p", "pg-fill", "pg-c"].map((name) => this.path(name));
    this.dot = this.marker("pg-dot");
    this.points = [];
  }

  record() {
    const { updates, count, n, p } = this.society;
    this.points.push({ time: updates / n, c: count / n, p });
    if (this.points.length > 2 * MOST_POINTS) this.points.splice(0, MOST_POINTS);
  }

  draw(speed) {
    const span = Math.max(5, Math.round(SECONDS_SHOWN * speed));
    const start = Math.max(0, this.points.at(-1).time - span);
    const shown = this.points.filter(({ time }) => time >= start);
    const curve = (name) => shown.map((point) => [(point.time - start) / span, point[name]]);
    const c = curve("c"), path = line(c);
    this.c.setAttribute("d", path);
    this.fill.setAttribute("d", `${path}V1H${c[0][0].toFixed(4)}Z`);
    this.dot(c.at(-1));
    this.p.setAttribute("d", line(curve("p")));
    // Long numbers leave less room under the axis.
    const [first, last] = [start, start + span].map((time) => Math.floor(time).toLocaleString("en"));
    write(this.ends[0], last.length > 7 ? "" : first);
    write(this.name, last.length > 3 ? "MCS" : "steps (MCS)");
    write(this.ends[1], last);
  }
}

/** The society's trail in the (p, c) plane, over the mean field's branches. */
class Plane extends Plot {
  constructor(parent, society) {
    super(parent, "Trail", "p", "The trail of the share of active agents against p");
    const { branches = [], smoothed, maxP } = society.scene;
    this.society = society;
    this.ends[1].textContent = brief(maxP);
    if (branches.length) append(this.title, "span", "pg-branch pg-spare", smoothed ? "smoothed theory:" : "theory:");
    for (const kind of ["stable", "unstable", "pinned", "marginal"]) {
      const curves = branches.filter((branch) => branch.kind === kind);
      if (!curves.length) continue;
      this.path(`pg-branch pg-${kind}`, curves.map(({ p, c }) => line(p.map((x, i) => [x / maxP, c[i]]))).join(""));
      this.key(`pg-branch pg-${kind}`, kind);
    }
    this.trail = this.path("pg-trail");
    [this.target, this.dot] = ["pg-target", "pg-dot"].map((name) => this.marker(name));
    this.points = [];
  }

  /** A stay at one p keeps only its first, lowest, highest and last c, so that waiting erases no loop. */
  record() {
    const { count, n, p } = this.society, c = count / n;
    if (this.points.at(-1)?.p !== p) this.points.push({ p, first: c, low: c, high: c });
    const stay = this.points.at(-1);
    Object.assign(stay, { low: Math.min(stay.low, c), high: Math.max(stay.high, c), last: c });
    if (this.points.length > MOST_POINTS) this.points.shift();
  }

  draw(target) {
    const { p, scene } = this.society;
    const trail = this.points.flatMap((stay) =>
      [stay.first, stay.low, stay.high, stay.last].map((c) => [stay.p / scene.maxP, c]));
    this.trail.setAttribute("d", line(trail));
    this.dot(trail.at(-1));
    this.target(target === undefined ? undefined : [p / scene.maxP, target]);
  }
}
