// Draws a board of frames.py as SVG.

// The position after `ply` moves, which is built up from the changes in each frame.
function positionAt(board, ply) {
  const position = { cells: new Map() };
  for (const [places, kinds, last, line, extras] of board.frames.slice(0, ply + 1)) {
    places.forEach((place, index) => position.cells.set(place, board.kinds[kinds[index]]));
    Object.assign(position, { last, line }, extras);
  }
  return position;
}

// Marks a cell of the last move, or of the line that ended the game. `name` is "last" or "line".
function mark(board, cell, name, row, column) {
  const attributes = { class: name };
  if (["across", "down"].includes(cell.shape)) return bar(board, cell.shape, { class: `${name} bar` });
  if (cell.shape === "pit") return disc(27, attributes);
  if (cell.shape === "stone" && cell.owner !== null) return disc(stoneRadius(board), attributes);
  if (["graph", "grooves", "points", "pegs"].includes(board.layout)) return disc(9, { class: `${name} vacated` });
  if (board.layout === "hexagons") return hexagon(attributes);
  const [width, height] = sizeOf(board, row, column);
  return box(width - 4, height - 4, { ...attributes, rx: 4 });
}

// The heavy lines that divide a board into blocks.
function blockLines({ block, rows, columns }) {
  const edge = (cells) => (cells - 0.5) * PITCH;
  let path = "";
  if (block > 0) {
    for (let at = block; at < Math.max(rows, columns); at += block) {
      if (at < rows) path += `M${edge(0)} ${edge(at)}H${edge(columns)}`;
      if (at < columns) path += `M${edge(at)} ${edge(0)}V${edge(rows)}`;
    }
  }
  return stroke(path, 3, GRAIN, { "stroke-linecap": "butt" });
}

// Each label's centre and shape. Rows that are called x and o are those players'.
function labelsOf(board) {
  const size = Math.min(20, 10 + (board.columns * stepOf(board)) / 90);
  const rim = LAYOUTS[board.layout].rim ?? (board.slant ? 0 : -0.12);
  const byPlayer = board.labels.every(([, , label, ofRow]) => !ofRow || ["x", "o"].includes(label));
  const outwards = (at, count) => {
    if (at < 0) return at - rim;
    return at >= count ? at + rim : at;
  };
  return board.labels.map(([row, column, label, ofRow]) => {
    const centre = centreOf(board, outwards(row, board.rows), outwards(column, board.columns));
    const player = byPlayer && ofRow ? ["x", "o"].indexOf(label) : -1;
    if (player >= 0) return [centre, disc(6, { fill: INKS[board.colours[player]] })];
    const shoreOwner = ofRow ? 1 : 0;
    const style = board.shores ? { fill: INKS[board.colours[shoreOwner]], "font-weight": 700 } : { fill: "#5a6475" };
    return [centre, words(label, Math.min(size, 62 / label.length), style)];
  });
}

// The rectangle that holds everything. It does not change during a game.
function frameOf(board, centres) {
  const margin = Math.max(0.65 * stepOf(board), 28);
  const span = (axis) => {
    const low = centres.reduce((least, centre) => Math.min(least, centre[axis]), 0);
    const high = centres.reduce((most, centre) => Math.max(most, centre[axis]), 0);
    return [low - margin, high - low + 2 * margin];
  };
  const [x, width] = span(0);
  const [y, height] = span(1);
  const trayWidth = board.layout === "points" ? 48 : 0;
  return [x, y, width + trayWidth, height];
}

function drawBoard(board, { cells, last, line, links, dice, borne_off }) {
  const at = (place) => [Math.floor(place / board.columns), place % board.columns];
  // A layer is a group with the shapes that `draw` gives for the cell at each of `places`.
  const layer = (places, draw) => {
    const group = svg("g", {});
    for (const place of places) {
      const shapes = cells.has(place) ? draw(cells.get(place), ...at(place)) : [];
      if (shapes.length) group.append(moved(centreOf(board, ...at(place)), ...shapes));
    }
    return group;
  };
  const layout = LAYOUTS[board.layout];
  const link = ([start, end, owner]) =>
    stroke(`M${centreOf(board, ...start)}L${centreOf(board, ...end)}`, 5, INKS[board.colours[owner]], { class: "link" });
  const latest = last.filter((place) => !line.includes(place));
  // A chequered board tints the last move's squares, under the pieces. Others outline them on top.
  const tinted = board.layout === "chequered";
  const labels = labelsOf(board);
  const cellCentres = [...cells.keys()].map((place) => centreOf(board, ...at(place)));
  const labelCentres = labels.map(([centre]) => centre);
  const frame = frameOf(board, [...cellCentres, ...labelCentres]);
  return svg(
    "svg",
    { viewBox: frame.join(" "), width: 1.6 * frame[2], role: "img", "aria-label": "Board", class: "board" },
    ...(layout.under?.(board) ?? []),
    layer(cells.keys(), (cell, row, column) => layout.cell?.(board, row, column, cell) ?? []),
    layer(tinted ? latest : [], () => [square(PITCH, { class: "last tint" })]),
    blockLines(board),
    ...links.map(link),
    layer(cells.keys(), (cell, row, column) => figure(board, cell, row, column)),
    layer(line, (cell, row, column) => [mark(board, cell, "line", row, column)]),
    layer(tinted ? [] : latest, (cell, row, column) => [mark(board, cell, "last", row, column)]),
    ...dice.map((number, index) => moved(centreOf(board, 7, 9 + index), ...die(number))),
    ...borne_off.flatMap((count, player) => tray(board, count, player)),
    ...labels.map(([centre, shape]) => moved(centre, shape)),
  );
}

// The caption's text, with a player's colour in place of each lone x or o.
function drawCaption(board, caption) {
  const parts = caption.split(/(?<![\w/])([xo])(?![\w/])/);
  // Splitting leaves the letters at the odd indices.
  return parts.map((part, index) => (index % 2 ? swatch(board, "xo".indexOf(part)) : part));
}
