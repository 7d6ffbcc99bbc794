// Where the names stand. Only the browser knows how large they are. A box is [x, y, half width, half height], in pixels.

const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [-1, -1]]; // the upper right is the star's
const NAME_GAP = 7; // or the names 6 and 35 would read as 635

/** The area that two boxes share. */
function overlap(a, b) {
  const along = (i) => Math.min(a[i] + a[i + 2], b[i] + b[i + 2]) - Math.max(a[i] - a[i + 2], b[i] - b[i + 2]);
  return Math.max(0, along(0)) * Math.max(0, along(1));
}

/** Move each name to the side of its agent where it covers the least and stays in the frame, outwards if it can. */
function placeNames(frame, names, { centres, size, linkPoints, arrowheads }) {
  const [width, height] = [frame.clientWidth, frame.clientHeight], inside = [width / 2, height / 2, width / 2, height / 2];
  const halves = names.map((name) => [name.offsetWidth / 2, name.offsetHeight / 2]);
  const star = Math.max(7, 0.26 * size); // anybody can get one
  const solid = [
    ...centres.map(([x, y]) => [x + 0.42 * size, y - 0.46 * size, star, star]),
    ...arrowheads.map((point) => [...point, size / 6, size / 6]),
  ];
  const agents = centres.map((centre) => [...centre, 0.6 * size, 0.6 * size]); // any nearer, and a name seems theirs
  const links = linkPoints.map((point) => [...point, 0.5, 0.5]);
  const taken = [];
  for (const agent of [...names.keys(), ...names.keys()]) { // twice, since each affects the rest
    const [x, y] = centres[agent], [halfWidth, halfHeight] = halves[agent];
    const obstacles = [...solid, ...[...agents.entries(), ...taken.entries()].flatMap(([i, box]) => (i === agent ? [] : [box]))];
    const options = SIDES.flatMap(([across, down]) => {
      const out = (0.52 * size) / Math.hypot(across, down);
      const box = [x + across * (out + halfWidth), y + down * (out + halfHeight), halfWidth, halfHeight];
      // Above or below its agent, a long name may also start or end there.
      const slack = across ? 0 : Math.max(0, halfWidth - size / 5);
      return [...new Set([0, slack, -slack])].map((shift) => [box[0] + shift, ...box.slice(1)]);
    });
    const costs = options.map((box) => {
      const covered = (boxes) => boxes.reduce((sum, other) => sum + overlap(box, other), 0);
      const outside = 4 * halfWidth * halfHeight - overlap(box, inside);
      const outwards = Math.cos(Math.atan2(box[1] - y, box[0] - x) - Math.atan2(y - height / 2, x - width / 2));
      return 3 * (outside + covered(obstacles)) + covered(links) - 0.4 * outwards;
    });
    const [left, top] = options[costs.indexOf(Math.min(...costs))];
    taken[agent] = [left, top, halfWidth + NAME_GAP, halfHeight];
    names[agent].style.transform = `translate(${left - x - halfWidth}px, ${top - y - halfHeight}px)`;
  }
}
