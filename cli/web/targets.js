// This file draws what can be clicked on the board. A spot is [row, column, reach, sign], as in diagram.py.
// A move has `ways`, each a list of spots, and `chosen` are the spots that have been clicked so far.
const MANY_TARGETS = 30; // With more than this, the dots that mark them are smaller.
const MOST_NAMED = 4; // moves in a target's tooltip
const ASIDE_WEIGHT = 3; // To an arrow key, a distance to the side counts this many times.

const keyOf = ([row, column]) => `${row},${column}`;
const signOf = ([, , , sign]) => sign;
const follows = (way, chosen) => chosen.every((spot, index) => way[index] && keyOf(way[index]) === keyOf(spot));
const waysOn = (move, chosen) => move.ways.filter((way) => follows(way, chosen));

// The moves that need no further click. Before any click, these are the moves that are not on the board.
function completed(moves, chosen) {
  if (chosen.length === 0) return moves.filter((move) => move.ways.length === 0);
  return moves.filter((move) => waysOn(move, chosen).some((way) => way.length === chosen.length));
}

// The spots that can be clicked next, each with the moves that it leads to.
function nextSpots(moves, chosen) {
  const next = new Map();
  for (const move of moves) {
    for (const way of waysOn(move, chosen)) {
      const spot = way[chosen.length];
      if (!spot) continue;
      if (!next.has(keyOf(spot))) next.set(keyOf(spot), { spot, moves: new Set() });
      next.get(keyOf(spot)).moves.add(move);
    }
  }
  return next;
}

function outline(board, [row, column, , sign], attributes) {
  if (sign) return disc(15, attributes);
  if (board.layout === "hexagons") return hexagon(attributes);
  const [width, height] = sizeOf(board, row, column);
  const round = ["holes", "lines", "pegs", "pits", "points", "graph"].includes(board.layout);
  return box(width - 2, height - 2, { rx: round ? width / 2 : 3, ...attributes });
}

function clickArea(board, spot) {
  const [row, column, reach] = spot;
  if (board.layout === "hexagons") return hexagon({ class: "area" });
  const [width, height] = sizeOf(board, row, column);
  const [top, bottom] = reach ?? [row, row];
  return box(width, height * (bottom - top + 1), { y: height * (top - row - 0.5), rx: 5, class: "area" });
}

function legalMark(board, cell, [row, column, , sign], many) {
  if (sign) {
    const [radius, size] = sign.length > 1 ? [15, 13] : [11, 17];
    return [disc(radius, { fill: "white", stroke: "#12a594", "stroke-width": 2 }), words(sign, size, { fill: DARK })];
  }
  const isGroove = board.layout === "grooves" && (row + column) % 2 !== 0;
  if (isGroove) {
    const runsAcross = row % 2 !== 0;
    const wall = stroke(runsAcross ? "M-16 0h82" : "M0 -16v82", 9, "none", { class: "wall" });
    return [disc(2, { class: "dot" }), wall];
  }
  if (board.layout === "graph" && cell.shape === "empty") return [disc(9, { class: "ring" })];
  if (cell?.shape === "box") return [disc(6, { class: "dot" })];
  if (!cell || cell.shape === "empty") return [disc(many ? 3 : 6, { class: "dot" })];
  if (cell.shape === "stone" && cell.owner === null) return [disc(2.5, { cx: 10, cy: 12, class: "dot" })];
  return [outline(board, [row, column], { class: "ring" })];
}

// A finding's value in percent, or what is proved.
const verdict = ({ value, proof }) => proof?.match(/^(win|loss|draw)/)?.[0] ?? `${Math.round(100 * value)}`;

function valueBadge(board, spot, finding) {
  const fill = `hsl(${125 * finding.value} 70% ${finding.proof ? 30 : 86}%)`;
  const text = verdict(finding);
  const scale = Math.min(...sizeOf(board, ...spot)) < 20 ? 0.75 : 1;
  const badge = box(8 + 7 * text.length, 16, { rx: 8, fill, stroke: "#0005", "stroke-width": 0.6 });
  return svg("g", { class: "value", transform: `scale(${scale})` }, badge, words(text, 11, { fill: finding.proof ? "white" : DARK }));
}

function drawArrow(start, end, colour) {
  const across = end[0] - start[0];
  const down = end[1] - start[1];
  const path = `M${14 - Math.hypot(across, down)} 0H-8m-7 -6l7 6l-7 6`;
  const transform = `rotate(${(180 / Math.PI) * Math.atan2(down, across)})`;
  return moved(end, stroke(path, 3.5, colour, { transform, opacity: 0.85, "stroke-linejoin": "round" }));
}

// The spots of a move, with an arrow for each step of a piece.
function drawWay(board, way, name, colour) {
  const centres = way.map(([row, column]) => centreOf(board, row, column));
  const shapes = way.map((spot, index) => moved(centres[index], outline(board, spot, { class: name })));
  for (let index = 1; index < way.length; index++) {
    // A sign of one character is a choice, such as a way to turn, and no place that a piece goes to.
    const isChoice = signOf(way[index])?.length === 1;
    // On a board of points the spots come in pairs, each of which moves a checker of its own.
    const beginsPair = board.layout === "points" && index % 2 === 0;
    if (!isChoice && !beginsPair) shapes.push(drawArrow(centres[index - 1], centres[index], colour));
  }
  return shapes;
}

function tooltipOf(moves) {
  const names = [...moves].map((move) => move.name);
  const named = names.slice(0, MOST_NAMED).join(", ");
  return names.length > MOST_NAMED ? `${named} and ${names.length - MOST_NAMED} more` : named;
}

// The button at `spot`, which leads to `moves`.
function drawTarget(board, cells, { spot, moves }, { many, choose }) {
  const [row, column] = spot;
  const cell = column < board.columns ? cells.get(row * board.columns + column) : null;
  const shapes = [svg("title", {}, tooltipOf(moves)), clickArea(board, spot), ...legalMark(board, cell, spot, many)];
  const target = moved(centreOf(board, row, column), ...shapes);
  const attributes = { class: "target", role: "button", tabindex: -1, "data-spot": keyOf(spot) };
  for (const [name, value] of Object.entries(attributes)) target.setAttribute(name, value);
  target.onclick = (event) => {
    event.stopPropagation();
    choose(spot);
  };
  return target;
}

// How far a value stands below the centre of its spot, so that it hides no seeds, sign or piece.
function badgeOffset(board, cells, spot) {
  if (board.layout === "pits") return -19;
  const [row, column] = spot;
  const owner = cells.get(row * board.columns + column)?.owner ?? null;
  return signOf(spot) || owner !== null ? 13 : 0;
}

// `findings` are the search's values to show, and `hinted` is the move to point out, if any.
function drawTargets(board, cells, { moves, chosen, findings, hinted }, choose) {
  const next = nextSpots(moves, chosen);
  const many = next.size > MANY_TARGETS;
  const targets = svg("g", {});
  for (const option of next.values()) targets.append(drawTarget(board, cells, option, { many, choose }));

  const overlay = svg("g", { class: "overlay" }, ...drawWay(board, chosen, "chosen", "#2a6fd6"));
  if (hinted) {
    const [way = []] = waysOn(hinted, chosen);
    overlay.append(...drawWay(board, way, "hinted", "#f08c00"));
  }
  for (const { spot, moves: leading } of nextSpots(findings, chosen).values()) {
    const best = [...leading].reduce((one, other) => (other.value > one.value ? other : one));
    const [x, y] = centreOf(board, ...spot);
    overlay.append(moved([x, y + badgeOffset(board, cells, spot)], valueBadge(board, spot, best)));
  }
  return [targets, overlay];
}

const spotOf = (target) => target.dataset.spot.split(",").map(Number);

// How far off an arrow key takes an offset to be. It never reaches one that does not lie ahead.
function distanceToward([right, down], x, y) {
  const ahead = x * right + y * down;
  const aside = Math.abs(x * down - y * right);
  return ahead > 0.5 ? ahead + ASIDE_WEIGHT * aside : Infinity;
}

// The nearest target to the centre `from`. With a `direction`, only those that lie that way count.
function nearestTarget(board, from, direction) {
  let nearest = null;
  let least = Infinity;
  for (const target of document.querySelectorAll(".target")) {
    const [x, y] = centreOf(board, ...spotOf(target)).map((at, axis) => at - from[axis]);
    const distance = direction ? distanceToward(direction, x, y) : Math.hypot(x, y);
    if (distance < least) {
      nearest = target;
      least = distance;
    }
  }
  return nearest;
}
