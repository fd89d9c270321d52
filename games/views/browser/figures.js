// Draws what stands on a cell, for each `Shape` of diagram.py, and what lies beside the cells.
// A function's parameter `own` holds the attributes that give a figure its owner's colour.
const stoneRadius = (board) => ({ hexagons: 15, pegs: 10, chequered: 16, points: 18.5 })[board.layout] ?? 17;

function stone(board, { owner, glyph }, own) {
  // A stone that nobody owns is drawn as a matchstick.
  if (owner === null) return [box(5, 28, { y: -11, fill: "#d9b577", rx: 1 }), disc(4.5, { cy: -12, fill: "#b5372c" })];
  const radius = stoneRadius(board);
  const light = ["white", "yellow"].includes(board.colours[owner]);
  const body = disc(radius, { ...own, stroke: "#0007" });
  if (glyph) return [body, words(glyph, 20, { fill: light ? DARK : "white" })];
  const hasRing = ["chequered", "holes", "points"].includes(board.layout);
  if (!hasRing) return [body];
  return [body, disc(0.66 * radius, { fill: "none", stroke: light ? "#0002" : "#fff4", "stroke-width": 1.5 })];
}

function writing(board, { text, owner, glyph }, own) {
  const pen = { ...own, stroke: own.fill, "stroke-width": 4.5, "stroke-linecap": "round", fill: "none" };
  if (owner !== null && !glyph && text === "x") return [svg("path", { d: "M-9 -9L9 9M9 -9L-9 9", ...pen })];
  if (owner !== null && !glyph && text === "o") return [disc(10.5, pen)];
  const outline = board.colours[owner] === "white" ? { stroke: DARK, "stroke-width": 2, "paint-order": "stroke" } : {};
  const written = glyph || text.trim();
  const letters = [...written].length;
  // The variation selector keeps a pawn from becoming an emoji.
  if (glyph && letters === 1) return [words(`${glyph}\ufe0e`, /\w/.test(glyph) ? 28 : 36, { ...own, ...outline })];
  return [words(written, text.length > 1 ? Math.min(16, 56 / Math.max(letters, 1)) : 26, own)];
}

// The pits at the ends are the stores, which span both rows.
function pit(board, { text }, own, row, column) {
  const isStore = column === 0 || column === board.columns - 1;
  const count = Number(text);
  // The seeds lie on a spiral, each a golden angle from the last.
  const seeds = Array.from({ length: Math.min(count, isStore ? 40 : 20) }, (_, seed) => {
    const [distance, angle] = [3.3 * Math.sqrt(seed + 0.5), 2.4 * seed];
    return disc(2.5, { cx: distance * Math.cos(angle), cy: distance * Math.sin(angle), fill: "#f6ecd4" });
  });
  const hollow = box(50, isStore ? 110 : 50, { rx: 25, fill: DARK_WOOD, stroke: own.fill, "stroke-width": 2 });
  const number = words(count, isStore ? 20 : 13, { y: isStore ? 30 : 15, fill: "white", stroke: DARK_WOOD, "stroke-width": 4, "paint-order": "stroke" });
  const toOtherRow = row === 0 ? 30 : -30;
  return [moved([0, isStore ? toOtherRow : 0], hollow, moved([0, isStore ? -16 : -6], ...seeds), number)];
}

function figure(board, cell, row, column) {
  const own = cell.owner === null ? { fill: "#4a5364" } : { fill: INKS[board.colours[cell.owner]], class: `player${cell.owner}` };
  switch (cell.shape) {
    case "stone":
      return stone(board, cell, own);
    case "text":
      return writing(board, cell, own);
    case "pit":
      return pit(board, cell, own, row, column);
    case "wall":
      return [square(26, { fill: "#55392a", rx: 4 })];
    case "dot":
      return [disc(7, { fill: DARK })];
    case "across":
    case "down":
      return board.layout === "graph" ? [] : [bar(board, cell.shape, { stroke: board.layout === "dots" ? DARK : "#4a2c17" })];
    case "box":
      return cell.owner === null ? [] : [square(1.6 * PITCH, { ...own, opacity: 0.55, rx: 6 })];
    default:
      return board.layout === "bare" && cell.text.trim() ? [disc(2, { fill: "#9aa3b2" })] : [];
  }
}

// A line between two dots, or a third of a wall.
function bar(board, shape, attributes) {
  const [half, width] = board.layout === "dots" ? [30, 6] : [16, 9];
  const d = shape === "across" ? `M${-half} 0H${half}` : `M0 ${-half}V${half}`;
  return svg("path", { d, "stroke-width": width, "stroke-linecap": "round", ...attributes });
}

// For each face of a die, these are its pips in a grid of three by three.
const PIPS = [[4], [2, 6], [2, 4, 6], [0, 2, 6, 8], [0, 2, 4, 6, 8], [0, 2, 3, 5, 6, 8]];

function die(number) {
  const pip = (at) => disc(3, { cx: 8.5 * ((at % 3) - 1), cy: 8.5 * (Math.floor(at / 3) - 1), fill: DARK });
  return [square(32, { rx: 6, fill: "white", stroke: DARK, class: "die" }), ...PIPS[number - 1].map(pip)];
}

// The checkers that a player has borne off, seen from the side.
function tray(board, count, player) {
  const edge = (at) => centreOf(board, player === 1 ? 1.75 + 0.31 * at : 12.25 - 0.31 * at, TRAY_COLUMN);
  const checker = () => box(32, 10, { rx: 3, fill: INKS[board.colours[player]], stroke: "#0007" });
  return Array.from({ length: count }, (_, at) => moved(edge(at), checker()));
}
