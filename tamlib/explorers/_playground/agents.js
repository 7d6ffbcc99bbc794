// The agents on the stage. Both ways to show them have `draw` and `highlight`, and tell `on` what the reader does.

const ACTIVE = 1, DEFIED = 2, ANTICONFORMIST = 4;
const MOST_LINKS = 3000; // more are a grey blur, and can take a browser minutes to draw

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
    const { places, diameter, names, named, audience, first } = society.scene;
    this.society = society;
    // Python's frame is 4 by 3. The margin holds an agent at its edge, and that agent's name.
    const margin = diameter + 0.36;
    const width = Math.max(4, 2 * Math.max(...places.map(([x]) => x))) + margin;
    const height = Math.max(1.5, 2 * Math.max(...places.map(([, y]) => y))) + margin;
    const frame = append(stage, "div", named ? "pg-drawing pg-few" : "pg-drawing");
    frame.style.cssText = `aspect-ratio:${width / height};--size:${(100 * diameter) / width}cqw`;
    frame.setAttribute("role", "group");
    frame.setAttribute("aria-label", "Agents. Choose one to make it a recruit; arrow keys move between them");
    frame.innerHTML = `<svg aria-hidden="true" viewBox="${-width / 2} ${-height / 2} ${width} ${height}">
      <g class="pg-links"><path/><path/></g><g class="pg-links pg-seen"><path/><path/></g></svg>`;
    [this.allLinks, this.seenLinks] = frame.querySelectorAll("g");

    this.links = (audience ?? []).flatMap((targets, source) => targets.map((target) => [source, target]));
    const known = new Set(this.links.map(String));
    this.directed = this.links.some(([source, target]) => !known.has(`${target},${source}`));
    const distinct = this.links.filter(([source, target]) => this.directed || source < target);
    this.thinned = distinct.length > MOST_LINKS;
    const stride = Math.ceil(distinct.length / MOST_LINKS);
    this.drawLinks(this.allLinks, distinct.filter((_, i) => i % stride === 0));
    this.allLinks.style.opacity = Math.max(0.2, Math.min(0.7, (1.7 * society.n) / distinct.length));

    const showsThresholds = first.texts && diameter > 0.3 && (!audience || new Set(first.texts).size > 1);
    const fitting = (text) => (text.length > 4 ? Number(text).toFixed(2) : text);
    const namesFitInside = !showsThresholds && names.every((name) => name.length <= 2);
    this.looks = [];
    this.buttons = places.map(([x, y], agent) => {
      const button = append(frame, "button", "pg-agent");
      button.type = "button";
      button.style.cssText = `left:${50 + (100 * x) / width}%;top:${50 - (100 * y) / height}%`;
      button.setAttribute("aria-label", names[agent]);
      button.tabIndex = named || agent === 0 ? 0 : -1; // hundreds of stops would trap the Tab key
      if (showsThresholds) append(button, "span", "pg-inside").dataset.threshold = fitting(first.texts[agent]);
      if (named) append(button, "span", namesFitInside ? "pg-inside" : "pg-name", names[agent]);
      button.onclick = () => on.choose(agent);
      button.onpointerenter = button.onfocus = () => on.point(agent);
      button.onblur = () => on.point();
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

  /** Lines, and on a directed network arrowheads at the rim of the one who sees. */
  drawLinks(group, links) {
    const { places, diameter } = this.society.scene, head = Math.min(0.12, 0.6 * diameter);
    let lines = "", heads = "";
    for (const [source, target] of links) {
      const [x0, y0] = places[source], [x, y] = places[target], length = Math.hypot(x - x0, y - y0) || 1;
      const dx = (x - x0) / length, dy = (y - y0) / length;
      const at = (back, aside) => `${x - back * dx - aside * dy} ${-(y - back * dy + aside * dx)}`;
      const rim = 0.54 * diameter;
      lines += `M${x0} ${-y0}L${x} ${-y}`;
      if (this.directed) heads += `M${at(rim, 0)}L${at(rim + head, head / 2.6)}L${at(rim + head, -head / 2.6)}Z`;
    }
    group.firstChild.setAttribute("d", lines);
    group.lastChild.setAttribute("d", heads);
  }

  draw() {
    this.buttons.forEach((button, agent) => {
      const look = lookOf(this.society, agent), recruited = this.society.recruited[agent];
      if (this.looks[agent] === look + 8 * recruited) return;
      this.looks[agent] = look + 8 * recruited;
      button.classList.toggle("pg-active", look & ACTIVE);
      button.classList.toggle("pg-defied", look & DEFIED);
      button.classList.toggle("pg-anticonformist", look & ANTICONFORMIST);
      button.setAttribute("aria-pressed", Boolean(recruited));
      button.setAttribute("aria-description", look & ACTIVE ? "active" : "inactive");
    });
  }

  highlight(agent) {
    this.buttons.forEach((button, other) => button.classList.toggle("pg-pointed", other === agent));
    this.drawLinks(this.seenLinks, this.links.filter(([, target]) => target === agent));
  }
}
