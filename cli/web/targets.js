// What can be clicked on the board. A spot is [row, column, reach, sign], as in diagram.py.
// A move has `ways`, each a list of spots, and `chosen` are the spots that have been clicked so far.
const keyOf = ([row, column]) => `${row},${column}`;
const follows = (way, chosen) => chosen.every((spot, index) => way[index] && keyOf(way[index]) === keyOf(spot));
const waysOn = (move, chosen) => move.ways.filter((way) => follows(way, chosen));

// The moves that need no further click. Before any click, these are the moves that are not on the board.
const completed = (moves, chosen) =>
  moves.filter((move) => (chosen.length ? waysOn(move, chosen).some((way) => way.length === chosen.length) : !move.ways.length));

// The spots that can be clicked next, each with the moves that it leads to.
function nextSpots(moves, chosen) {
  const next = new Map();
  for (const move of moves) {
    for (const spot of waysOn(move, chosen).map((way) => way[chosen.length]).filter(Boolean)) {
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
  if (board.layout === "grooves" && (row + column) % 2) {
    return [disc(2, { class: "dot" }), stroke(row % 2 ? "M-16 0h82" : "M0 -16v82", 9, "none", { class: "wall" })];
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

// The spots of a move, with an arrow for each step of a piece. On `points` they are pairs of from and to.
function drawWay(board, way, name, colour) {
  const centres = way.map(([row, column]) => centreOf(board, row, column));
  const arrows = centres.slice(1).flatMap((end, index) => {
    if (way[index + 1][3]?.length === 1 || (board.layout === "points" && index % 2)) return [];
    const [across, down] = [end[0] - centres[index][0], end[1] - centres[index][1]];
    const d = `M${14 - Math.hypot(across, down)} 0H-8m-7 -6l7 6l-7 6`;
    const transform = `rotate(${(180 / Math.PI) * Math.atan2(down, across)})`;
    return [moved(end, stroke(d, 3.5, colour, { transform, opacity: 0.85, "stroke-linejoin": "round" }))];
  });
  return [...way.map((spot, index) => moved(centres[index], outline(board, spot, { class: name }))), ...arrows];
}

// `findings` are the search's values to show, and `hinted` is the move to point out, if any.
function drawTargets(board, cells, { moves, chosen, findings, hinted }, choose) {
  const next = nextSpots(moves, chosen);
  const many = next.size > 30;
  const targets = svg("g", {});
  for (const [key, { spot, moves: leading }] of next) {
    const [row, column] = spot;
    const cell = column < board.columns ? cells.get(row * board.columns + column) : null;
    const names = [...leading].map((move) => move.name);
    const label = names.slice(0, 4).join(", ") + (names.length > 4 ? ` and ${names.length - 4} more` : "");
    const shapes = [svg("title", {}, label), clickArea(board, spot), ...legalMark(board, cell, spot, many)];
    const target = moved(centreOf(board, row, column), ...shapes);
    for (const [name, value] of Object.entries({ class: "target", role: "button", tabindex: -1, "data-spot": key })) {
      target.setAttribute(name, value);
    }
    target.onclick = (event) => {
      event.stopPropagation();
      choose(spot);
    };
    targets.append(target);
  }
  const overlay = svg("g", { class: "overlay" }, ...drawWay(board, chosen, "chosen", "#2a6fd6"));
  overlay.append(...drawWay(board, (hinted && waysOn(hinted, chosen)[0]) ?? [], "hinted", "#f08c00"));
  for (const { spot, moves: leading } of nextSpots(findings, chosen).values()) {
    const best = [...leading].reduce((one, other) => (other.value > one.value ? other : one));
    const [x, y] = centreOf(board, ...spot);
    const covered = spot[3] || (cells.get(spot[0] * board.columns + spot[1])?.owner ?? null) !== null;
    overlay.append(moved([x, y + (board.layout === "pits" ? -19 : covered ? 13 : 0)], valueBadge(board, spot, best)));
  }
  return [targets, overlay];
}

const spotOf = (target) => target.dataset.spot.split(",").map(Number);

// The nearest target to the centre `from`. With a `direction`, only those that lie that way count.
function nearestTarget(board, from, direction) {
  let [nearest, least] = [null, Infinity];
  for (const target of document.querySelectorAll(".target")) {
    const [x, y] = centreOf(board, ...spotOf(target)).map((at, axis) => at - from[axis]);
    const ahead = direction ? x * direction[0] + y * direction[1] : Math.hypot(x, y) + 1;
    const aside = direction ? Math.abs(x * direction[1] - y * direction[0]) : 0;
    if (ahead > 0.5 && ahead + 3 * aside < least) [nearest, least] = [target, ahead + 3 * aside];
  }
  return nearest;
}
