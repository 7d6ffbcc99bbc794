// The agents on the stage. Both ways to show them have `draw` and `highlight`, and tell `on` what the reader does.

const ACTIVE = 1, DEFIED = 2, ANTICONFORMIST = 4;
const MOST_LINKS = 3000; // more are a grey blur, and can take a browser minutes to draw
const LETTER_WIDTH = 0.095, TWO_LINES = 0.33; // the room that text takes on a phone, in the units of the places
const NARROW_DRAWING = 400; // pixels

function lookOf(society, agent) {
  const role = society.roles ? society.roles[agent] : 0;
  return society.active[agent] * ACTIVE + society.defied[agent] * DEFIED + role * ANTICONFORMIST;
}

/** A new last child. Its text is never read as HTML. */
function append(parent, tag, className = "", text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

/** Text that is written only when it differs, which spares the layout and the screen reader. */
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** A large crowd: dots on a canvas, of which only those that changed are painted again. */
class Crowd {
  constructor(stage, society, on) {
    const { cells, first } = society.scene;
    this.society = society;
    [this.columns, this.rows] = [0, 1].map((axis) => 1 + Math.max(...cells.map((cell) => cell[axis])));
    const frame = append(stage, "div", "pg-crowd");
    frame.style.setProperty("--columns", this.columns);
    frame.style.setProperty("--rows", this.rows);
    this.canvas = append(frame, "canvas");
    this.canvas.setAttribute("role", "img");
    this.canvas.setAttribute("aria-label", "The crowd, one dot for each agent");
    this.marker = append(frame, "div", "pg-marker");
    if (new Set(first.texts).size > 1) {
      const order = append(stage, "div", "pg-order");
      for (const text of ["← low thresholds", "high thresholds →"]) append(order, "span", "", text);
    }

    const agentAt = new Map(cells.map(([column, row], agent) => [column * this.rows + row, agent]));
    this.canvas.onpointermove = this.canvas.onpointerdown = ({ offsetX, offsetY }) => {
      const column = Math.floor((offsetX / this.canvas.clientWidth) * this.columns);
      const row = Math.floor((1 - offsetY / this.canvas.clientHeight) * this.rows);
      on.point(agentAt.get(column * this.rows + row));
    };
    this.canvas.onpointerleave = ({ pointerType }) => pointerType === "touch" || on.point();
    this.canvas.onpointercancel = () => on.point(); // the finger was only scrolling
    // The keyboard walks through the agents in the order in which they stand.
    let place = -1;
    this.canvas.tabIndex = 0;
    this.canvas.onblur = () => on.point();
    this.canvas.onkeydown = (event) => {
      const move = { ArrowUp: 1, ArrowDown: -1, ArrowRight: this.rows, ArrowLeft: -this.rows }[event.key];
      if (!move) return;
      event.preventDefault();
      place = Math.max(0, Math.min(society.n - 1, place + move));
      on.point(agentAt.get(place));
    };
  }

  /** Take the canvas's size and colours from the page, and paint a dot for each look. */
  prepare() {
    const style = getComputedStyle(this.canvas), color = (name) => style.getPropertyValue(`--pg-${name}`);
    const cell = (this.cell = Math.max(6, Math.ceil((this.canvas.clientWidth * devicePixelRatio) / this.columns)));
    Object.assign(this.canvas, { width: this.columns * cell, height: this.rows * cell });
    this.picture = new ImageData(this.canvas.width, this.canvas.height);
    this.painted = new Int8Array(this.society.n).fill(-1);
    this.dots = Array.from({ length: 8 }, (_, look) => {
      const dot = Object.assign(document.createElement("canvas"), { width: cell, height: cell });
      const pen = dot.getContext("2d");
      const shape = (radius, fill) => {
        pen.beginPath();
        if (look & ANTICONFORMIST) {
          for (const [x, y] of [[1, 0], [0, 1], [-1, 0], [0, -1]]) pen.lineTo(1.2 * radius * x, 1.2 * radius * y);
        } else pen.arc(0, 0, radius, 0, 2 * Math.PI);
        pen.fillStyle = color(fill);
        pen.fill();
      };
      pen.setTransform(cell, 0, 0, cell, cell / 2, cell / 2);
      if (look & DEFIED) shape(0.47, "defied");
      shape(look & DEFIED ? 0.29 : 0.41, look & ACTIVE ? "active" : "inactive");
      return new Uint32Array(pen.getImageData(0, 0, cell, cell).data.buffer);
    });
  }

  draw(afresh) {
    if (afresh || !this.dots) this.prepare();
    // Copying pixels is several times faster than thousands of calls to the canvas.
    const { cell, painted, picture, society } = this, { width } = picture;
    const pixels = new Uint32Array(picture.data.buffer);
    society.scene.cells.forEach((place, agent) => {
      const look = lookOf(society, agent);
      if (look === painted[agent]) return;
      painted[agent] = look;
      const dot = this.dots[look], corner = ((this.rows - 1 - place[1]) * width + place[0]) * cell;
      for (let y = 0; y < cell; y++) for (let x = 0; x < cell; x++) pixels[corner + y * width + x] = dot[y * cell + x];
    });
    this.canvas.getContext("2d").putImageData(picture, 0, 0);
  }

  highlight(agent) {
    const place = this.society.scene.cells[agent];
    this.marker.style.cssText = place ? `display:block;--column:${place[0]};--row:${place[1]}` : "";
  }
}

/** A network or a small crowd: a button for each agent, over the links. */
class Drawing {
  constructor(stage, society, on) {
    const { diameter, names, isNamed, audience, seen, first } = society.scene;
    this.society = society;
    const frame = (this.frame = append(stage, "div", isNamed ? "pg-drawing pg-few" : "pg-drawing"));
    frame.setAttribute("role", "group");
    frame.setAttribute("aria-label", "Agents. Choose one to make it a recruit; arrow keys move between them");
    frame.innerHTML = ["pg-lines", "pg-heads"]
      .map((layer) => `<svg class="${layer}" aria-hidden="true"><path/><path class="pg-seen"/></svg>`).join("");
    [this.allLinks, this.seenLinks] = [":not(.pg-seen)", ".pg-seen"].map((kind) => frame.querySelectorAll(`path${kind}`));

    this.links = (audience ?? []).flatMap((targets, source) => targets.map((target) => [source, target]));
    const known = new Set(this.links.map(String));
    this.directed = this.links.some(([source, target]) => !known.has(`${target},${source}`));
    const distinct = this.links.filter(([source, target]) => this.directed || source < target);
    this.thinned = distinct.length > MOST_LINKS;
    this.shownLinks = distinct.filter((_, i) => i % Math.ceil(distinct.length / MOST_LINKS) === 0);
    this.allLinks[0].style.opacity = Math.max(0.2, Math.min(0.7, (1.7 * society.n) / distinct.length));

    // Where everybody sees everybody, all have the same count, and only the thresholds tell them apart.
    const seeAll = seen.every((count) => count >= society.n - 1);
    const showsThresholds = seeAll && first.texts && diameter > 0.3;
    this.showsNeeds = Boolean(isNamed && audience && !showsThresholds);
    const isFull = showsThresholds || (this.showsNeeds && diameter < TWO_LINES);
    const lettersInside = isFull ? 0 : Math.floor(diameter / LETTER_WIDTH);
    this.namesOutside = isNamed && names.some((name) => name.length > lettersInside);
    const fitting = (text) => (text.length > 4 ? Number(text).toFixed(2) : text);

    this.looks = [];
    this.buttons = names.map((name, agent) => {
      const button = append(frame, "button", "pg-agent"), inside = append(button, "span", "pg-inside");
      button.type = "button";
      button.setAttribute("aria-label", name);
      button.tabIndex = isNamed || agent === 0 ? 0 : -1; // hundreds of stops would trap the Tab key
      if (showsThresholds) inside.dataset.threshold = fitting(first.texts[agent]);
      if (this.namesOutside) append(button, "span", "pg-name", name);
      else if (isNamed) inside.textContent = name;
      button.onclick = () => on.choose(agent);
      button.onpointerenter = button.onfocus = () => on.point(agent);
      button.onblur = button.onpointercancel = () => on.point();
      button.onpointerleave = ({ pointerType }) => pointerType === "touch" || on.point();
      button.onkeydown = (event) => {
        const move = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
        if (!move) return;
        event.preventDefault();
        this.buttons.at((agent + move) % society.n).focus();
      };
      return button;
    });
  }

  /** Fit the drawing to the page. A narrow one has height to spare, so there it is stretched upwards. */
  arrange() {
    const { places, diameter, extent } = this.society.scene, { frame } = this;
    const isNarrow = frame.clientWidth < NARROW_DRAWING && this.showsNeeds;
    this.stretch = isNarrow ? Math.min(1.35, 4.4 / extent[1]) : 1;
    const margin = this.namesOutside ? 0.4 : 0.16; // for a name or a star at the edge
    const width = Math.max(4 + diameter, extent[0]) + margin; // Python's frame is 4 by 3
    const height = Math.max(1.5, this.stretch * (extent[1] - diameter) + diameter) + margin;
    frame.style.aspectRatio = `${width} / ${height}`;
    frame.style.setProperty("--unit", `${frame.clientWidth / width}px`);
    frame.style.setProperty("--size", `${(diameter * frame.clientWidth) / width}px`);
    for (const svg of frame.querySelectorAll("svg")) {
      svg.setAttribute("viewBox", `${-width / 2} ${-height / 2} ${width} ${height}`);
    }
    places.forEach(([x, y], agent) => {
      const left = `${50 + (100 * x) / width}%`, top = `${50 - (100 * y * this.stretch) / height}%`;
      Object.assign(this.buttons[agent].style, { left, top });
    });
    const { linkPoints, arrowheads } = this.drawLinks(this.allLinks, this.shownLinks);
    this.highlight(this.highlighted);
    if (!this.namesOutside) return;
    const unit = frame.clientWidth / width, inPixels = ([x, y]) => [(x + width / 2) * unit, (y + height / 2) * unit];
    placeNames(frame, [...frame.querySelectorAll(".pg-name")], {
      centres: places.map(([x, y]) => inPixels([x, -y * this.stretch])),
      size: diameter * unit,
      linkPoints: linkPoints.map(inPixels),
      arrowheads: arrowheads.map(inPixels),
    });
  }

  /** Curves from rim to rim, as in tamlib/figures/_links.py, with an arrowhead at the one who sees.
      Returns points along them, for the names to avoid. */
  drawLinks([linePath, headPath], links) {
    const { places, diameter, swings } = this.society.scene;
    const onPage = ([x, y]) => [x, -y * this.stretch];
    const linkPoints = [], arrowheads = [];
    let lines = "", heads = "";
    for (const [source, target] of links) {
      const swing = swings[source < target ? [source, target] : [target, source]] ?? [0, 0];
      const control = onPage(swing.map((offset, axis) => offset + (places[source][axis] + places[target][axis]) / 2));
      /** The point that lies `out` diameters from an agent towards the control point, and `aside` across. */
      const near = (agent, out, aside = 0) => {
        const [x, y] = onPage(places[agent]), angle = Math.atan2(control[1] - y, control[0] - x);
        const dx = diameter * Math.cos(angle), dy = diameter * Math.sin(angle);
        return [x + out * dx - aside * dy, y + out * dy + aside * dx];
      };
      const start = near(source, 0.5), end = near(target, 0.5);
      lines += `M${start}Q${control} ${end}`;
      for (let t = 0; t <= 1 && this.namesOutside; t += 1 / 16) {
        linkPoints.push([0, 1].map((i) => (1 - t) ** 2 * start[i] + 2 * t * (1 - t) * control[i] + t ** 2 * end[i]));
      }
      if (!this.directed) continue;
      heads += `M${end}L${near(target, 0.8, 0.11)}L${near(target, 0.8, -0.11)}Z`;
      arrowheads.push(near(target, 0.68));
    }
    linePath.setAttribute("d", lines);
    headPath.setAttribute("d", heads);
    return { linkPoints, arrowheads };
  }

  draw(afresh) {
    const { society } = this;
    if (afresh || !this.stretch) this.arrange();
    this.buttons.forEach((button, agent) => {
      const look = lookOf(society, agent), recruited = society.recruited[agent];
      const counts = this.showsNeeds && hasAndNeeds(society, agent), shown = `${look} ${recruited} ${counts}`;
      if (this.looks[agent] === shown) return;
      this.looks[agent] = shown;
      button.classList.toggle("pg-active", look & ACTIVE);
      button.classList.toggle("pg-defied", look & DEFIED);
      button.classList.toggle("pg-anticonformist", look & ANTICONFORMIST);
      button.setAttribute("aria-pressed", Boolean(recruited));
      const state = look & ACTIVE ? "active" : "inactive";
      button.setAttribute("aria-description", counts ? `${state}, has ${counts[0]} and needs ${counts[1]}` : state);
      if (counts) button.firstChild.dataset.counts = counts.join("/");
    });
  }

  highlight(agent) {
    this.highlighted = agent;
    this.buttons.forEach((button, other) => button.classList.toggle("pg-pointed", other === agent));
    this.drawLinks(this.seenLinks, this.links.filter(([, target]) => target === agent));
  }
}
