// What the playground says about an agent, an update and a puzzle.

const TOUCH = matchMedia("(pointer: coarse)").matches;
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function nameOf(society, agent) {
  const name = society.scene.names?.[agent] ?? agent;
  return /^\d+$/.test(name) ? `Agent ${name}` : name;
}

function sight(society, agent) {
  const count = society.inSight(agent), seen = society.scene.seen[agent];
  return seen ? `sees ${count} of ${seen} active (${brief(count / seen)})` : "sees nobody (a share of 0)";
}

/** An agent's threshold, and the count that is sure to convince it. */
function demand(society, agent, { texts, reach, needed }) {
  if (!texts) return "redrawn at every update";
  const { seen, tieProbability } = society.scene, count = needed[agent];
  if (tieProbability % 1 && reach[agent] < count) return `${texts[agent]} (a coin toss decides at ${reach[agent]})`;
  const meaning = count === 0 ? "always convinced" : count > seen[agent] ? "never convinced" : `it needs ${count}`;
  return `${texts[agent]} (${meaning})`;
}

/** How many active neighbours an agent has and how many it needs, as its circle shows them. */
function hasAndNeeds(society, agent) {
  const { needed } = society.thresholds(society.roles?.[agent]);
  return [society.inSight(agent), !needed ? "?" : needed[agent] > society.scene.seen[agent] ? "∞" : needed[agent]];
}

function portrait(society, agent) {
  const { first, second } = society.scene;
  const role = society.recruited[agent] ? ", a recruit" : society.roles?.[agent] ? ", an anticonformist" : "";
  const other = second ? `, and its threshold for anticonformity is ${demand(society, agent, second)}` : "";
  return `${nameOf(society, agent)} (${society.active[agent] ? "" : "in"}active${role}) ${sight(society, agent)}. ` +
    `Its threshold is ${demand(society, agent, first)}${other}.`;
}

/** Update one agent, and tell what happened and why. */
function toldUpdate(society, agent) {
  const name = nameOf(society, agent), saw = sight(society, agent);
  const count = society.inSight(agent), was = society.active[agent];
  society.update(agent);
  if (society.recruited[agent]) return `${name} is picked. It is a recruit, so it stays active.`;
  const defies = society.defied[agent], now = society.active[agent], convinced = now !== defies;
  const { texts, reach, exceed } = society.thresholds(defies);
  const kind = defies && society.scene.second ? "threshold for anticonformity" : "threshold";
  const threshold = texts ? `its ${kind} of ${texts[agent]}` : `its redrawn ${kind}`;
  const ties = texts && count >= reach[agent] && count < exceed[agent];
  const verb = ties ? "exactly meets" : convinced ? "reaches" : "is below";
  const toss = ties && society.scene.tieProbability % 1 ? "by the toss of a coin " : "";
  return `${name} is picked, and ${saw}. That ${verb} ${threshold}: ${toss}it is ${convinced ? "" : "not "}convinced. ` +
    `${society.roles ? "As always, it" : "This time it"} ${defies ? "anticonforms" : "conforms"}, ` +
    `so it ${now === was ? "stays" : "becomes"} ${now ? "" : "in"}active.`;
}

function verdict(society, solved, playing) {
  const { n, p, goal, maxRecruits, impossible } = society.scene, used = society.recruits.length;
  const aim = goal === n ? `all ${n}` : `${goal} of the ${n}`;
  if (solved) return `Solved!\nYou reached ${aim} agents with ${counted(used, "recruit")}.`;
  let outlook = "";
  if (used && society.settled) outlook = `The cascade has stopped at ${society.count}.`;
  else if (used && !playing) outlook = "Press Play to see what follows.";
  return `Goal: make ${aim} agents active${p ? `, at p = ${brief(p)}` : ""}.\n${impossible ? `${impossible}\n` : ""}` +
    `Recruits: ${used}${maxRecruits ? ` of ${maxRecruits}` : ""}. ${outlook}`;
}

/** What the reader can do, in the words for a finger or for a mouse. */
function hint({ scene: { cells, singleUpdates, namedRoles }, roleCount }, { thinned, directed }) {
  if (namedRoles && roleCount > namedRoles) return `Anticonformists beyond the first ${namedRoles} are picked at random.`;
  let text = TOUCH ? "Tap an agent to recruit it, or to let it go. A recruit stays active."
    : "Click an agent to recruit it, or to let it go. A recruit stays active. Point at an agent to inspect it.";
  if (cells) text = `${TOUCH ? "Tap" : "Point at"} a dot to inspect it.`;
  if (singleUpdates) text = "Press “One update” to pick an agent at random and see what it does.";
  if (thinned) text += " Only some links are drawn, but an inspected agent shows all of its own.";
  return directed ? `${text} An arrow points at the one who sees.` : text;
}
