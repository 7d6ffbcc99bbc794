// The reader's side: the controls and the words.

const SPEEDS = [0.2, 0.5, 1, 2, 5, 10, 30, 100, 300, 1000], P_STEP = 0.005, MOST_BESIDE_PLOTS = 120;
const NARROW = 540; // pixels. It is measured here, since browsers before 2023 have no container queries

const PANEL = `<div class="pg-puzzle" role="status"></div>
<div class="pg-stage"></div>
<div class="pg-plots"></div>
<div class="pg-legend"><span class="pg-tally"></span></div>
<form class="pg-tap" role="radiogroup" aria-label="What a tap on an agent does">A tap
  <label><input type="radio" name="tap" value="recruits" checked> recruits</label>
  <label><input type="radio" name="tap" value="inspects"> inspects</label></form>
<div class="pg-words"></div>
<div class="pg-slider pg-for-p"><span><span class="pg-spare">Anticonformity</span> <i>p</i></span>
  <input type="range" name="p" aria-label="p" min="0"><b aria-hidden="true"></b></div>
<div class="pg-controls">
  <div class="pg-buttons">
    <button type="button" class="pg-one pg-main">One update</button>
    <button type="button" class="pg-play">Play</button>
    <button type="button" class="pg-step" title="One Monte Carlo step (MCS)">Step</button>
    <button type="button" class="pg-reset">Reset</button>
    <label class="pg-speed" title="Monte Carlo steps per second"><select aria-label="steps per second"></select> steps/s</label>
  </div>
  <div class="pg-slider pg-for-push"><button type="button" class="pg-push">Push</button>
    <input type="range" name="share" aria-label="Share to activate" min="0" max="1" step="0.005" value="0.25">
    <b aria-hidden="true"></b></div>
</div>`;

/** One society with its drawing and its controls. `clock` runs it, and asks it to draw. */
class Panel {
  constructor(root, box, scene, clock, settings) {
    box.innerHTML = PANEL;
    Object.assign(this, { root, box, scene, clock, settings, society: new Society(scene), owed: 0 });
    this.speed = settings.speed ?? scene.speed;
    this.isPuzzle = scene.goal !== undefined;
    box.className = scene.cells ? "pg-panel" : "pg-panel pg-drawn";
    box.classList.toggle("pg-wide", !scene.cells && (this.isPuzzle || scene.n > MOST_BESIDE_PLOTS));
    box.classList.toggle("pg-narrated", scene.singleUpdates);
    box.classList.toggle("pg-fixed-p", this.isPuzzle);
    const on = { point: (agent) => this.point(agent), choose: (agent) => this.choose(agent) };
    this.agents = new (scene.cells ? Crowd : Drawing)(this.part("stage"), this.society, on);
    if (!this.isPuzzle) this.history = new History(this.part("plots"), this.society);
    if (!this.isPuzzle && !scene.singleUpdates) this.plane = new Plane(this.part("plots"), this.society);
    this.explainLooks();
    box.querySelectorAll("[type=range]").forEach(holdWhileScrolling);
    this.wireP();
    this.wirePush();
    this.wireButtons();
    this.restart(scene.recruits);
  }

  part(name) {
    return this.box.querySelector(`.pg-${name}`);
  }

  explainLooks() {
    const { cells, roles } = this.scene;
    const looks = [["active", "active"], ["inactive", "inactive"]];
    if (roles) looks.push(["anticonformist pg-defied", "anticonformist"]);
    else if (!this.isPuzzle || this.scene.p) looks.push(["defied", "last act was anticonformity"]);
    if (!cells) looks.push(["recruit", "recruit"]);
    for (const [look, text] of looks) append(this.part("legend"), "span", `pg-look pg-${look}`, text);
    if (this.agents.showsNeeds) {
      const key = append(this.part("legend"), "span", "pg-counts-key");
      append(key, "b", "", "1/2");
      key.append(" has 1 active neighbour, needs 2");
    }
  }

  wireP() {
    const [, input, shown] = this.part("for-p").children, { p, maxP } = this.scene;
    // A slider would round a first p that lies between two steps, so it takes its steps when it is moved.
    const onStep = Math.abs(p / P_STEP - Math.round(p / P_STEP)) < 1e-9;
    Object.assign(input, { max: maxP, step: onStep ? P_STEP : "any", value: p, disabled: this.isPuzzle });
    shown.textContent = onStep ? p.toFixed(3) : brief(p);
    addNudges(input, P_STEP);
    input.onkeydown = ({ key }) => {
      if (!key.startsWith("Arrow") || input.step !== "any") return;
      const round = /Right|Up/.test(key) ? Math.floor : Math.ceil; // so that the key leads to the nearest step
      Object.assign(input, { value: round(p / P_STEP) * P_STEP, step: P_STEP });
    };
    input.oninput = () => {
      input.step = P_STEP;
      this.society.setP(input.valueAsNumber);
      shown.textContent = this.society.p.toFixed(3);
      this.pointed = undefined; // a finger's inspection would stay in the place of what there is to say about p
      this.agents.highlight(this.subject);
      this.waiting = true;
      this.changed();
    };
  }

  wirePush() {
    const row = this.part("for-push"), [button, input, shown] = row.children;
    if (this.scene.audience || !this.plane) return row.remove();
    const show = () => write(shown, `to c = ${input.valueAsNumber.toFixed(3)}`);
    const aim = (target) => { // marks in the plane where a push would land
      this.target = target;
      this.clock.redraw();
    };
    show();
    addNudges(input, Number(input.step));
    input.oninput = () => {
      show();
      aim(input.valueAsNumber);
    };
    row.onpointerenter = () => aim(input.valueAsNumber);
    row.onpointerleave = input.onblur = () => aim();
    button.onclick = () => {
      this.society.push(Math.round(input.valueAsNumber * this.scene.n));
      this.waiting = true;
      this.changed();
    };
  }

  wireButtons() {
    const { society, clock, settings } = this, menu = this.box.querySelector("select"), tap = this.part("tap");
    for (const speed of [...new Set([...SPEEDS, this.scene.speed, this.speed])].sort((a, b) => a - b)) {
      menu.add(new Option(speed, speed, false, speed === this.speed));
    }
    menu.onchange = () => {
      this.speed = settings.speed = Number(menu.value);
      clock.redraw();
    };
    tap.elements.tap.value = settings.tap ?? "recruits";
    tap.onchange = () => (settings.tap = tap.elements.tap.value);
    tap.onsubmit = () => false; // it is a form only to keep its radio buttons to itself
    this.part("play").onclick = () => clock.play(!clock.playing);
    this.part("reset").onclick = () => this.restart(this.scene.recruits);
    this.part("step").onclick = () => {
      clock.play(false);
      this.advance(society.n);
    };
    this.part("one").onclick = () => {
      clock.play(false);
      const agent = society.pick();
      this.tell(toldUpdate(society, agent), agent);
      this.changed();
    };
    if (!this.scene.singleUpdates) {
      this.part("one").remove();
      this.part("play").classList.add("pg-main");
    }
  }

  restart(recruits) {
    this.society.restart(recruits);
    this.solved = false;
    this.waiting = true; // for time to pass, without which the reader's last change has no effect
    for (const plot of [this.history, this.plane]) if (plot) plot.points = [];
    this.tell();
    this.changed();
    this.agents.draw();
  }

  advance(updates) {
    this.society.advance(updates);
    this.waiting = false;
    if (this.subject !== undefined) this.tell();
    this.changed();
  }

  /** Let `seconds` pass. What is less than a whole update is carried over. */
  run(seconds) {
    this.owed += seconds * this.speed * this.scene.n;
    if (this.owed >= 1) this.advance(Math.floor(this.owed));
    this.owed %= 1;
  }

  choose(agent) {
    const { society } = this, { recruits } = society, most = this.scene.maxRecruits;
    this.tell();
    if (this.settings.tap === "inspects") return this.point(agent);
    if (society.recruited[agent]) society.recruited[agent] = 0;
    else if (recruits.length === most) {
      this.pointed = undefined;
      this.tell(`You have only ${counted(most, "recruit")}. ${TOUCH ? "Tap" : "Click"} a starred agent to let it go.`);
      return this.describe();
    } else society.recruit(agent);
    if (this.isPuzzle) this.restart(society.recruits);
    else this.changed();
    this.agents.draw();
  }

  point(agent) {
    this.pointed = agent;
    this.agents.highlight(agent ?? this.subject);
    this.describe();
  }

  /** Put a story, about a subject, in the place of the hint. */
  tell(story, subject) {
    Object.assign(this, { story, subject });
    if (subject !== undefined) this.pointed = undefined;
    this.agents.highlight(this.pointed ?? subject);
  }

  /** The state is published at once, and drawn in the next frame. */
  changed() {
    const { n, count, updates } = this.society;
    Object.assign(this.root.dataset, { agents: n, active: count, mcs: Math.floor(updates / n) });
    this.solved ||= count >= this.scene.goal;
    this.root.toggleAttribute("data-solved", this.solved);
    this.history?.record();
    this.plane?.record();
    this.clock.redraw();
  }

  describe() {
    const { society, pointed, clock } = this, words = this.part("words");
    words.setAttribute("aria-live", clock.playing ? "off" : "polite");
    const told = pointed === undefined ? this.story : portrait(society, pointed);
    const needsPlay = this.waiting && !clock.playing && !this.isPuzzle && !this.scene.singleUpdates;
    write(words, told ?? (needsPlay ? "Paused: press Play to see what follows. " : "") + hint(society, this.agents));
    words.classList.toggle("pg-told", Boolean(told || needsPlay));
    write(this.part("tally"), `${society.count.toLocaleString("en")} of ${society.n.toLocaleString("en")} active`);
    if (this.isPuzzle) write(this.part("puzzle"), verdict(society, this.solved, clock.playing));
  }

  draw(afresh) {
    if (afresh) this.root.classList.toggle("pg-narrow", this.root.clientWidth < NARROW);
    this.agents.draw(afresh);
    this.history?.draw(this.speed);
    this.plane?.draw(this.target);
    if (!this.scene.cells) this.box.classList.toggle("pg-recruiting", this.society.recruited.includes(1));
    this.describe();
  }
}
