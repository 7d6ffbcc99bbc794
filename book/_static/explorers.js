// Brings the explorers of a page to life. It holds no physics: it looks up curves that tamlib computed
// while the book was built (see tamlib/explorers/_grid.py), and draws them as _picture.py does.
(() => {
  "use strict";

  const FRAME_MS = 180;
  const SLOWEST_FRAME_MS = 450;
  const SHORTEST_PLAY_MS = 6000;
  const THINNEST_BAR = 3; // pixels

  async function decompress(text) {
    const binary = atob(text);
    const bytes = new Uint8Array(binary.length).map((_, i) => binary.charCodeAt(i));
    if (!window.DecompressionStream) return JSON.parse(new TextDecoder().decode(gunzip(bytes)));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  }

  // For Firefox before 113 and Safari before 16.4. It follows RFC 1951, and expects gzip's shortest header.
  function gunzip(bytes) {
    const output = new Uint8Array(new DataView(bytes.buffer).getUint32(bytes.length - 4, true));
    let position = 10 * 8, written = 0;
    const bit = () => (bytes[position >> 3] >> (position++ & 7)) & 1;
    const bits = (count) => (count ? bit() + 2 * bits(count - 1) : 0);
    const repeated = (value, count) => Array(count).fill(value);

    // A function that reads one symbol of the Huffman code whose words have these lengths.
    function reader(lengths) {
      const symbols = new Map();
      for (let length = 1, word = 2; length < 16; length++, word *= 2) { // a leading 1 marks a word's length
        lengths.forEach((own, symbol) => own === length && symbols.set(word++, symbol));
      }
      return () => {
        let word = 1;
        while (!symbols.has(word)) word = 2 * word + bit();
        return symbols.get(word);
      };
    }

    function fixedCodes() {
      return [[...repeated(8, 144), ...repeated(9, 112), ...repeated(7, 24), ...repeated(8, 8)], repeated(5, 30)];
    }

    function listedCodes() {
      const literals = bits(5) + 257, distances = bits(5) + 1, ownLengths = [], lengths = [];
      const order = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
      for (const symbol of order.slice(0, bits(4) + 4)) ownLengths[symbol] = bits(3);
      const read = reader(ownLengths);
      while (lengths.length < literals + distances) {
        const symbol = read();
        if (symbol < 16) lengths.push(symbol);
        else if (symbol === 16) lengths.push(...repeated(lengths.at(-1), 3 + bits(2)));
        else lengths.push(...repeated(0, symbol === 17 ? 3 + bits(3) : 11 + bits(7)));
      }
      return [lengths.slice(0, literals), lengths.slice(literals)];
    }

    // Lengths and distances come in groups of symbols, and each group reads one more bit than the last.
    function amount(symbol, group) {
      const extra = Math.floor(symbol / group) - 1;
      return extra < 1 ? symbol : ((group + (symbol % group)) << extra) + bits(extra);
    }

    for (let isLast = false; !isLast; ) {
      isLast = bit();
      const kind = bits(2);
      if (kind === 0) { // stored as it is
        position = 8 * Math.ceil(position / 8);
        const length = bits(16);
        position += 16;
        for (let i = 0; i < length; i++) output[written++] = bits(8);
        continue;
      }
      const [literal, distance] = (kind === 1 ? fixedCodes() : listedCodes()).map(reader);
      for (let symbol = literal(); symbol !== 256; symbol = literal()) {
        if (symbol < 256) output[written++] = symbol;
        else {
          const end = written + (symbol === 285 ? 258 : 3 + amount(symbol - 257, 4));
          for (const back = 1 + amount(distance(), 2); written < end; written++) output[written] = output[written - back];
        }
      }
    }
    return output;
  }

  function runningSums(steps) {
    let total = 0;
    return steps.map((step) => (step === null ? null : (total += step)));
  }

  function unpack(entry, pool) {
    if (typeof entry === "number") return unpack(pool[entry]).reverse();
    const [decimals, ...bends] = entry;
    return runningSums(runningSums(bends)).map((value) => (value ?? NaN) / 10 ** decimals);
  }

  function add(parent, tag, attributes = {}, text = "") {
    const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return element;
  }

  // Path data from points in pixels. A dot is a stroke of no length with round ends, and a diamond has square ones.
  function outline(style, points, { floor, top, bottom }) {
    const strokes = {
      dots: (point) => `M${point}h0`,
      rings: (point) => `M${point}h0`,
      diamonds: (point) => `M${point}l.01.01`,
      bars: (point) => `M${point}V${floor}`,
      rule: ([x]) => `M${x},${top}V${bottom}`,
    };
    const line = (point, i) => (points[i - 1] ? "L" : "M") + point;
    return points.map((point, i) => (point ? (strokes[style] ?? line)(point, i) : "")).join("");
  }

  function drawCurve(parent, { style, ink, width }, points, box) {
    const group = add(parent, "g", { class: `tam-${style}`, style: ink });
    const d = outline(style, points, box);
    const shown = points.filter(Boolean);
    if (style === "area" && shown.length) {
      add(group, "path", { class: "tam-fill", d: `M${shown.join("L")}V${box.floor}H${shown[0][0]}Z` });
    }
    if (style === "bars" && points.length > 1) {
      width = box.spacing > 5 ? box.spacing * 0.8 : Math.max(box.spacing + 0.3, THINNEST_BAR);
    }
    add(group, "path", { class: "tam-stroke", d, "stroke-width": width });
    if (style === "rings") add(group, "path", { class: "tam-hole", d, "stroke-width": width - 2.6 });
  }

  function drawPanel(svg, panel, lookUp, pool, { width, height }) {
    const [xLow, xHigh, xTicks, xLabels] = lookUp(panel.x.scale);
    const [yLow, yHigh, yTicks, yLabels] = lookUp(panel.y.scale);
    const left = yTicks.length ? Math.max(54, ...yLabels.map((label) => 18 + 6 * label.length)) : 8;
    const [right, top, bottom] = [width - 8, 6, height - 42];
    const across = (x) => +(left + ((x - xLow) / (xHigh - xLow)) * (right - left)).toFixed(2);
    const up = (y) => +(bottom - ((y - yLow) / (yHigh - yLow)) * (bottom - top)).toFixed(2);

    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    svg.replaceChildren();
    xTicks.forEach((tick, i) => {
      add(svg, "path", { class: "tam-axis", d: `M${across(tick)},${bottom}v4` });
      add(svg, "text", { class: "tam-x-tick", x: across(tick), y: bottom + 17 }, xLabels[i]);
    });
    yTicks.forEach((tick, i) => {
      const isZero = tick === 0 && i > 0 && !panel.y.log;
      add(svg, "path", { class: isZero ? "tam-axis" : "tam-grid", d: `M${left},${up(tick)}H${right}` });
      add(svg, "text", { class: "tam-y-tick", x: left - 5, y: up(tick), dy: "0.35em" }, yLabels[i]);
    });
    if (xTicks.length) add(svg, "path", { class: "tam-axis", d: `M${left},${bottom}H${right}` });
    if (yTicks.length) add(svg, "path", { class: "tam-axis", d: `M${left},${top}V${bottom}` });
    add(svg, "text", { x: (left + right) / 2, y: bottom + (xTicks.length ? 35 : 20) }, panel.x.label);
    add(svg, "text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)` }, panel.y.label);

    // A nested svg clips what leaves the plot.
    const frame = { x: left, y: top, width: right - left, height: bottom - top };
    const plot = add(svg, "svg", { ...frame, viewBox: Object.values(frame).join(" ") });
    for (const curve of panel.curves) {
      const [xs, ys] = [unpack(lookUp(curve.x), pool), unpack(lookUp(curve.y), pool)];
      const points = xs.map((x, i) => (Number.isNaN(x + ys[i]) ? null : [across(x), up(ys[i])]));
      const spacing = Math.abs(across(xs.at(-1)) - across(xs[0])) / (xs.length - 1);
      drawCurve(plot, curve, points, { top, bottom, floor: panel.y.log ? bottom : up(0), spacing });
    }
  }

  // A finger cannot drag to one value in a hundred, so it gets a button for each way. A keyboard has its arrows.
  function addNudges(input) {
    for (const [way, word, sign] of [[-1, "Previous", "‹"], [1, "Next", "›"]]) {
      const button = document.createElement("button");
      Object.assign(button, { type: "button", className: "tam-nudge", textContent: sign, tabIndex: -1 });
      button.setAttribute("aria-label", `${word} value`); // the slider's label names the slider alone
      button.title = `${word} value of ${input.labels[0].textContent}`;
      button.addEventListener("click", () => {
        input.valueAsNumber += way;
        input.dispatchEvent(new Event("input"));
      });
      input[way < 0 ? "before" : "after"](button);
    }
  }

  class Explorer {
    constructor(root, grid) {
      Object.assign(this, { root, grid, timer: null });
      this.inputs = [...root.querySelectorAll("input")];
      this.presets = [...root.querySelectorAll(".tam-presets button")];
      this.canvases = [...root.querySelectorAll(".tam-canvas")];
      this.status = root.querySelector("[role=status]");
      this.code = root.querySelector(".tam-code code");
      this.copyButton = root.querySelector(".tam-copy button");
      this.playButton = root.querySelector(".tam-play");
      this.clock = this.playButton?.parentElement.querySelector("input");
      for (const canvas of this.canvases) {
        const still = canvas.querySelector("img");
        add(canvas, "svg", { class: "tam-picture", role: "img", "aria-label": still.alt });
        still.remove();
      }
      this.readAddress();
      this.listen();
      this.measure();
      for (const control of root.querySelectorAll(":disabled")) control.disabled = false;
      root.dataset.ready = "";
    }

    get mayAutoplay() {
      return this.grid.autoplay && !matchMedia("(prefers-reduced-motion: reduce)").matches;
    }

    listen() {
      for (const input of this.inputs) {
        holdWhileScrolling(input); // from the playground's touch.js
        addNudges(input);
        input.addEventListener("input", () => {
          if (input === this.clock) this.pause();
          this.change();
        });
      }
      this.presets.forEach((button, i) =>
        button.addEventListener("click", () => {
          this.pause();
          this.grid.presets[i].forEach((position, j) => (this.inputs[j].value = position));
          this.change();
          if (this.mayAutoplay) this.play();
        }),
      );
      this.playButton?.addEventListener("click", () => {
        if (this.timer) {
          this.pause();
          this.change();
        } else this.play();
      });
      this.copyButton?.addEventListener("click", () => this.copy());
      new ResizeObserver(() => this.measure()).observe(this.root);
      if (this.mayAutoplay && !new URLSearchParams(location.search).has(this.clock.id)) {
        this.lookout = new IntersectionObserver((seen) => seen.at(-1).isIntersecting && this.play(), {
          threshold: 0.6,
        });
        this.lookout.observe(this.canvases[0]);
      }
    }

    // A page that is not served securely has no clipboard. The line is then left selected.
    async copy() {
      getSelection().selectAllChildren(this.code);
      await navigator.clipboard?.writeText(this.code.textContent).then(
        () => (this.copyButton.textContent = "Copied"),
        () => {},
      );
    }

    readAddress() {
      const query = new URLSearchParams(location.search);
      this.grid.sliders.forEach(({ values }, i) => {
        const asked = query.get(this.inputs[i].id)?.trim() || NaN; // or Number would read a blank as 0
        const position = values.findIndex((value) => value === asked || value === Number(asked));
        if (position >= 0) this.inputs[i].value = position;
      });
    }

    writeAddress() {
      const address = new URL(location);
      this.inputs.forEach((input, i) => {
        if (input === this.clock && this.timer) address.searchParams.delete(input.id);
        else address.searchParams.set(input.id, this.grid.sliders[i].values[input.value]);
      });
      address.hash = this.root.id;
      history.replaceState(history.state, "", address);
    }

    // The reader moved something. Browsers ration changes of address, so that waits for a lull.
    change() {
      this.lookout?.disconnect();
      this.draw();
      clearTimeout(this.pendingAddress);
      this.pendingAddress = setTimeout(() => this.writeAddress(), 150);
    }

    play() {
      const clock = this.clock;
      this.pause();
      if (clock.value === clock.max) clock.value = 0;
      const interval = Math.min(Math.max(FRAME_MS, SHORTEST_PLAY_MS / clock.max), SLOWEST_FRAME_MS);
      this.timer = setInterval(() => {
        clock.stepUp();
        if (clock.value === clock.max) this.pause();
        this.draw();
      }, interval);
      this.playButton.textContent = "Pause";
      this.status.setAttribute("aria-live", "off"); // or a screen reader would read out every frame
      this.draw();
    }

    pause() {
      this.lookout?.disconnect();
      clearInterval(this.timer);
      this.timer = null;
      this.status.removeAttribute("aria-live");
      if (this.playButton) this.playButton.textContent = "Play";
    }

    measure() {
      // In a folded cell there is no size yet.
      this.sizes = this.canvases.map((c) => ({ width: c.clientWidth || 350, height: c.clientHeight || 240 }));
      this.draw();
    }

    draw() {
      const { sliders, panels, presets, pool, status, code } = this.grid;
      const positions = this.inputs.map((input) => input.valueAsNumber);
      const lookUp = (table) => {
        table.indices ??= runningSums(table.at);
        return pool[table.indices[table.by.reduce((k, i) => k * sliders[i].values.length + positions[i], 0)]];
      };
      panels.forEach((panel, i) => drawPanel(this.canvases[i].firstElementChild, panel, lookUp, pool, this.sizes[i]));
      if (this.status.textContent !== lookUp(status)) this.status.textContent = lookUp(status);
      if (this.code && this.code.textContent !== lookUp(code)) {
        this.code.textContent = lookUp(code);
        this.copyButton.textContent = "Copy";
      }
      this.inputs.forEach((input, i) => {
        const text = sliders[i].texts[positions[i]];
        input.setAttribute("aria-valuetext", text);
        input.closest(".tam-slider").querySelector(".tam-value").textContent = text;
      });
      const isRunning = (i) => this.grid.autoplay && this.inputs[i] === this.clock;
      this.presets.forEach((button, i) => {
        const isCurrent = presets[i].every((position, j) => position === positions[j] || isRunning(j));
        button.setAttribute("aria-pressed", isCurrent);
      });
    }
  }

  const start = async (root, data) => new Explorer(root, await decompress(data));

  // An explorer holds its data, or is handed them by an event once the reader comes near.
  document.addEventListener("tam-data", (event) => start(event.target, event.detail), true);
  document.addEventListener("DOMContentLoaded", () =>
    document.querySelectorAll(".tam-data").forEach((data) => start(data.parentElement, data.textContent)),
  );
})();
