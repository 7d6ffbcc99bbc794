// What the playground says about an agent, an update and a puzzle.

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function nameOf(society, agent) {
  const name = society.scene.names?.[agent] ?? agent;
  return /^\d+$/.test(name) ? `Agent ${name}` : name;
}

function sight(society, agent) {
  const count = society.inSight(agent), seen = society.scene.seen[agent];
  return seen ? `sees ${count} of ${seen} active (${brief(count / seen)})` : "sees nobody (a share of 0)";
}

/** An agent's threshold, and the count that surely convinces it. */
function demand(society, agent, { texts, reach, exceed }) {
  if (!texts) return "drawn afresh at each update";
  const { seen, tieChance } = society.scene, needed = (tieChance === 1 ? reach : exceed)[agent];
  if (tieChance % 1 && reach[agent] < needed) return `${texts[agent]} (a coin decides at ${reach[agent]})`;
  const meaning = needed === 0 ? "always convinced" : needed > seen[agent] ? "never convinced" : `it takes ${needed}`;
  return `${texts[agent]} (${meaning})`;
}

function portrait(society, agent) {
  const { first, second } = society.scene;
  const role = society.recruited[agent] ? ", a recruit" : society.roles?.[agent] ? ", an anticonformist" : "";
  const other = second ? `, and its anti-threshold is ${demand(society, agent, second)}` : "";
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
  const kind = defies && society.scene.second ? "anti-threshold" : "threshold";
  const threshold = texts ? `its ${kind} of ${texts[agent]}` : `its freshly drawn ${kind}`;
  const ties = texts && count >= reach[agent] && count < exceed[agent];
  const verb = ties ? "exactly meets" : convinced ? "reaches" : "is below";
  const toss = ties && society.scene.tieChance % 1 ? "by the toss of a coin " : "";
  return `${name} is picked, and ${saw}. That ${verb} ${threshold}: ${toss}it is ${convinced ? "" : "not "}convinced. ` +
    `${society.roles ? "As always, it" : "This time it"} ${defies ? "anticonforms" : "conforms"}, ` +
    `so it ${now === was ? "stays" : "becomes"} ${now ? "" : "in"}active.`;
}

function verdict(society, solved, playing) {
  const { n, goal, maxRecruits } = society.scene, used = society.recruits.length;
  const aim = goal === n ? `all ${n}` : `${goal} of the ${n}`;
  if (solved) return `Solved!\nYou reached ${aim} agents with ${counted(used, "recruit")}.`;
  let outlook = "";
  if (used && society.settled) outlook = `The cascade has stopped at ${society.count}.`;
  else if (used && !playing) outlook = "Press Play to see what follows.";
  return `Goal: make ${aim} agents active.\nRecruits: ${used}${maxRecruits ? ` of ${maxRecruits}` : ""}. ${outlook}`;
}
