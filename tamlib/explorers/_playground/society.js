// The update, and nothing of the page. Python has turned each threshold into the counts that convince.

/** Chris Doty-Humphrey's Small Fast Chaotic generator: a function that gives numbers in [0, 1). */
function generator(seed) {
  const s = Int32Array.from(seed);
  return () => {
    const bits = (s[0] + s[1] + s[3]++) | 0;
    s[0] = s[1] ^ (s[1] >>> 9);
    s[1] = s[2] + (s[2] << 3);
    s[2] = ((s[2] << 21) | (s[2] >>> 11)) + bits;
    return (bits >>> 0) / 2 ** 32;
  };
}

class Society {
  constructor(scene) {
    this.scene = scene;
    this.n = scene.n;
    this.p = scene.p;
    this.random = generator(scene.seed);
    if (scene.roles) {
      // Roles are handed out along one queue, headed by those who have them at first. So a p always has the same cast.
      const lots = scene.roles.map(generator([...scene.seed].reverse()));
      this.queue = [...lots.keys()].sort((a, b) => scene.roles[b] - scene.roles[a] || lots[a] - lots[b]);
      this.castRoles(scene.roles.filter(Boolean).length);
    }
    this.restart([]);
  }

  /** Back to the first state, with these recruits. */
  restart(recruits) {
    const { n, scene } = this;
    this.updates = this.count = 0;
    this.active = new Uint8Array(n);
    this.activeNeighbours = new Int32Array(n);
    this.defied = new Uint8Array(n); // whether the agent's last act was anticonformity
    this.recruited = new Uint8Array(n);
    scene.active.forEach((state, agent) => this.set(agent, state));
    recruits.forEach((agent) => this.recruit(agent));
  }

  get recruits() {
    return [...this.recruited.keys()].filter((agent) => this.recruited[agent]);
  }

  set(agent, state) {
    const change = state - this.active[agent];
    if (!change) return;
    this.active[agent] = state;
    this.count += change;
    if (this.scene.audience) for (const other of this.scene.audience[agent]) this.activeNeighbours[other] += change;
  }

  /** How many active agents this one sees. */
  inSight(agent) {
    if (this.scene.audience) return this.activeNeighbours[agent];
    return this.scene.seen[agent] === this.n ? this.count : this.count - this.active[agent];
  }

  thresholds(defies) {
    return (defies && this.scene.second) || this.scene.first;
  }

  probabilityConvinced(agent, defies) {
    const { probabilities, reach, exceed } = this.thresholds(defies);
    const count = this.inSight(agent);
    if (probabilities) return probabilities[this.scene.seen[agent]][count];
    return count >= exceed[agent] ? 1 : count >= reach[agent] ? this.scene.tieProbability : 0;
  }

  pick() {
    return Math.floor(this.random() * this.n);
  }

  /** One update: toss the coin, compare, act. */
  update(agent) {
    this.updates++;
    if (this.recruited[agent]) return;
    const defies = this.roles ? this.roles[agent] === 1 : this.random() < this.p;
    const convinced = this.random() < this.probabilityConvinced(agent, defies);
    this.defied[agent] = defies ? 1 : 0;
    this.set(agent, convinced !== defies ? 1 : 0);
  }

  advance(updates) {
    for (let i = 0; i < updates; i++) this.update(this.pick());
  }

  /** Whether no update can change anything, as at the end of a cascade. */
  get settled() {
    const stays = (state, agent) => this.recruited[agent] || this.probabilityConvinced(agent, false) === state;
    return this.p === 0 && this.active.every(stays);
  }

  setP(p) {
    const counts = this.scene.roleCounts;
    this.p = p;
    if (counts) this.castRoles(counts[Math.round(p * (counts.length - 1))]);
  }

  castRoles(count) {
    this.roleCount = count;
    this.roles = new Uint8Array(this.n);
    for (const agent of this.queue.slice(0, count)) this.roles[agent] = 1;
  }

  /** Make `count` agents active, as far as the recruits allow. */
  push(count) {
    for (const agent of this.fewestToChange(count)) {
      this.set(agent, 1 - this.active[agent]);
      this.defied[agent] = 0;
    }
  }

  recruit(agent) {
    this.recruited[agent] = 1;
    this.defied[agent] = 0;
    this.set(agent, 1);
  }

  /** The agents, chosen at random, who must change for `wanted` to be active. */
  fewestToChange(wanted) {
    const { active, recruited } = this, surplus = this.count - wanted;
    const pool = [...active.keys()].filter((agent) => active[agent] === (surplus > 0 ? 1 : 0) && !recruited[agent]);
    const chosen = [];
    while (chosen.length < Math.abs(surplus) && pool.length) {
      const place = Math.floor(this.random() * pool.length);
      chosen.push(pool[place]);
      pool[place] = pool.at(-1);
      pool.pop();
    }
    return chosen;
  }
}
