"use strict";
// Draws a board of replay.py as SVG.
const PITCH = 40;
const INKS = { red: "#d9392e", yellow: "#f2c014", blue: "#2a6fd6", black: "#1c1c20", white: "#fbfaf6" };
const GROUNDS = { squares: "#f1e3c6", chequered: "#ecd8b4", felt: "#2f8552", lines: "#e2b86b", holes: "#27509b" };
const DARK = "#1c2330";

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const disc = (r, attributes) => svg("circle", { r, ...attributes });
const square = (side, attributes) =>
  svg("rect", { x: -side / 2, y: -side / 2, width: side, height: side, ...attributes });
const words = (text, size, attributes) => svg("text", { "font-size": size, ...attributes }, text);
const stroke = (d, width, colour = DARK) =>
  svg("path", { d, stroke: colour, "stroke-width": width, "stroke-linecap": "round", fill: "none" });

function hexagon(attributes) {
  const corners = [0, 1, 2, 3, 4, 5].map((corner) => {
    const angle = (corner * Math.PI) / 3;
    return [Math.sin(angle), Math.cos(angle)].map((unit) => (unit * PITCH) / Math.sqrt(3));
  });
  return svg("polygon", { points: corners.join(" "), ...attributes });
}

function positionAt(board, ply) {
  const cells = new Map();
  let caption = "";
  for (const [places, kinds, , , newCaption] of board.frames.slice(0, ply + 1)) {
    places.forEach((place, index) => cells.set(place, board.kinds[kinds[index]]));
    caption = newCaption ?? caption;
  }
  const [, , last, line] = board.frames[ply];
  return { cells, last, line, caption };
}

function ground(board, row, column) {
  const fill = GROUNDS[board.layout];
  const half = PITCH / 2;
  const tile = (attributes) => square(PITCH, { fill, "shape-rendering": "crispEdges", ...attributes });
  switch (board.layout) {
    case "bare":
      return [];
    case "hexagons":
      return [hexagon({ fill: "#f1ead9", stroke: "#9c947f" })];
    case "holes":
      return [tile(), disc(17, { fill: "white" })];
    case "chequered":
      return [tile((row + column) % 2 ? { fill: "#b68a62" } : {})];
    case "lines": {
      const [left, right] = [column > 0, column < board.columns - 1].map((on) => on * half);
      const [up, down] = [row > 0, row < board.rows - 1].map((on) => on * half);
      return [tile(), stroke(`M${-left} 0H${right}M0 ${-up}V${down}`, 1.2, "#5b4420")];
    }
    default:
      return [tile({ stroke: board.layout === "felt" ? "#1b5233" : "#a8946c" })];
  }
}

function figure(board, { shape, text, owner, glyph }) {
  const colour = board.colours[owner];
  const fill = INKS[colour] ?? "#6b7486";
  const own = { fill, class: owner === null ? "" : `player${owner}` };
  const written = text.trim();
  switch (shape) {
    case "stone": {
      const stone = disc(board.layout === "hexagons" ? 15 : 17, { ...own, stroke: "#0006" });
      return [stone, words(glyph, 20, { fill: colour === "white" ? DARK : "white" })];
    }
    case "text": {
      const outline = colour === "white" ? { stroke: DARK, "stroke-width": 2, "paint-order": "stroke" } : {};
      // The variation selector keeps a pawn from becoming an emoji.
      if (glyph) return [words(`${glyph}\ufe0e`, 34, { ...own, ...outline })];
      return [words(written, text.length > 1 ? 14 : 30, own)];
    }
    case "pit":
      return [disc(17, { fill: "#f1e3c6", stroke: fill, "stroke-width": 2 }), words(written, 16, { fill: DARK })];
    case "wall":
      return [square(26, { fill: "#55392a", rx: 4 })];
    case "dot":
      return [disc(6, { fill: DARK })];
    case "across":
      return [stroke(`M${-PITCH} 0H${PITCH}`, 5)];
    case "down":
      return [stroke(`M0 ${-PITCH}V${PITCH}`, 5)];
    case "box":
      return [square(1.6 * PITCH, { ...own, opacity: 0.55, rx: 6 })];
    default:
      return board.layout === "bare" && written ? [disc(2, { fill })] : [];
  }
}

function mark(board, cell, name) {
  if (cell.shape === "across") return svg("path", { d: "M-32 0H32", class: name });
  if (cell.shape === "down") return svg("path", { d: "M0 -32V32", class: name });
  const round = cell.shape === "pit" || (cell.shape === "stone" && board.layout !== "chequered");
  return round ? disc(17, { class: name }) : square(PITCH - 4, { class: name, rx: 4 });
}

function blockLines({ block, rows, columns }) {
  const edge = (cells) => (cells - 0.5) * PITCH;
  let path = "";
  for (let at = block; block && at < Math.max(rows, columns); at += block) {
    if (at < rows) path += `M${edge(0)} ${edge(at)}H${edge(columns)}`;
    if (at < columns) path += `M${edge(at)} ${edge(0)}V${edge(rows)}`;
  }
  return stroke(path, 3, "#5b4420");
}

function drawBoard(board, { cells, last, line }) {
  const xs = [], ys = [];
  const placed = (row, column, children) => {
    xs.push((column + (row * board.slant) / 2) * PITCH);
    ys.push(row * PITCH * (board.slant ? Math.sqrt(3) / 2 : 1));
    return svg("g", { transform: `translate(${xs.at(-1)} ${ys.at(-1)})` }, ...children);
  };
  const layer = (draw) => {
    const group = svg("g", {});
    for (const [place, cell] of cells) {
      const [row, column] = [Math.floor(place / board.columns), place % board.columns];
      const shapes = draw(cell, place, row, column);
      const spot = placed(row, column, shapes);
      if (shapes.length) group.append(spot);
    }
    return group;
  };
  const size = Math.min(22, 11 + board.columns / 2);
  const labels = board.labels.map(([row, column, label, ofRow]) => {
    const style = board.shores ? { fill: INKS[board.colours[+ofRow]], "font-weight": 700 } : { fill: "#5a6475" };
    return placed(row, column, [words(label, Math.min(size, 66 / label.length), style)]);
  });
  const layers = [
    layer((cell, place, row, column) => ground(board, row, column)),
    blockLines(board),
    layer((cell) => figure(board, cell)),
    layer((cell, place) => (line.includes(place) ? [mark(board, cell, "line")] : [])),
    layer((cell, place) => (last.includes(place) && !line.includes(place) ? [mark(board, cell, "last")] : [])),
  ];
  const span = (values) => {
    const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
    return [low - 0.6 * PITCH, high - low + 1.2 * PITCH];
  };
  const [[x, width], [y, height]] = [span(xs), span(ys)];
  const frame = { viewBox: [x, y, width, height].join(" "), width: 1.6 * width, role: "img", "aria-label": "Board" };
  return svg("svg", frame, ...layers, ...labels);
}
