// What lies under the pieces, for each `Layout` of diagram.py. A layout may have:
// `step`, from one cell's centre to the next; `under`, for the whole board; `cell`, for each cell;
// `size`, the width and height of a cell; and `rim`, the steps by which the labels move outwards.
const PITCH = 40; // the usual step
const [BAR_COLUMN, TRAY_COLUMN] = [6, 13.15]; // on a board of points
const [PALE, WOOD, DARK_WOOD, GRAIN] = ["#f1e3c6", "#e2b86b", "#7a5233", "#5b4420"];

const stepOf = (board) => LAYOUTS[board.layout].step ?? PITCH;
const sizeOf = (board, row, column) => LAYOUTS[board.layout].size?.(row, column) ?? [stepOf(board), stepOf(board)];

function centreOf(board, row, column) {
  const step = stepOf(board);
  return [(column + (row * board.slant) / 2) * step, row * step * (board.slant ? Math.sqrt(3) / 2 : 1)];
}

// A rectangle round the centres of some cells, by default all.
function slab(board, margin, attributes, first = [0, 0], last = [board.rows - 1, board.columns - 1]) {
  const [[left, top], [right, bottom]] = [centreOf(board, ...first), centreOf(board, ...last)];
  const size = { width: right - left + 2 * margin, height: bottom - top + 2 * margin };
  return svg("rect", { x: left - margin, y: top - margin, rx: 6, ...size, ...attributes });
}

const tile = (fill, attributes) => square(PITCH, { fill, "shape-rendering": "crispEdges", ...attributes });

// These are a hexagon's corners, clockwise from the top.
const CORNERS = [0, 1, 2, 3, 4, 5].map((corner) =>
  [Math.sin((corner * Math.PI) / 3), -Math.cos((corner * Math.PI) / 3)].map((unit) => (unit * PITCH) / Math.sqrt(3)),
);
const hexagon = (attributes) => svg("polygon", { points: CORNERS.join(" "), ...attributes });

// The outer sides of the hexagons, in the colour of the player who must reach them.
function hexagonShores(board) {
  const paths = ["", ""];
  const add = (player, row, column, ...corners) => {
    const [x, y] = centreOf(board, row, column);
    paths[player] += `M${corners.map((corner) => [x + CORNERS[corner][0], y + CORNERS[corner][1]]).join("L")}`;
  };
  for (let column = 0; column < board.columns; column++) {
    add(0, 0, column, 5, 0, 1);
    add(0, board.rows - 1, column, 2, 3, 4);
  }
  for (let row = 0; row < board.rows; row++) {
    // At two corners of the board, one side is already player 0's.
    const leftCorners = row === board.rows - 1 ? [4, 5] : [3, 4, 5];
    const rightCorners = row === 0 ? [1, 2] : [0, 1, 2];
    add(1, row, 0, ...leftCorners);
    add(1, row, board.columns - 1, ...rightCorners);
  }
  return paths.map((path, player) => stroke(path, 11, INKS[board.colours[player]], { "stroke-linejoin": "round" }));
}

function pegShores(board) {
  const [right, bottom] = centreOf(board, board.rows - 1.5, board.columns - 1.5);
  const near = PITCH / 2;
  const paths = [`M${near} ${near}H${right}M${near} ${bottom}H${right}`, `M${near} ${near}V${bottom}M${right} ${near}V${bottom}`];
  return paths.map((path, player) => stroke(path, 3, INKS[board.colours[player]], { opacity: 0.7 }));
}

// The lines through one point of a Go board, which stop at the board's edge.
function crossing(board, row, column) {
  const left = column > 0 ? PITCH / 2 : 0;
  const right = column < board.columns - 1 ? PITCH / 2 : 0;
  const up = row > 0 ? PITCH / 2 : 0;
  const down = row < board.rows - 1 ? PITCH / 2 : 0;
  const lines = stroke(`M${-left} 0H${right}M0 ${-up}V${down}`, 1.2, GRAIN);
  return isStarPoint(board, row, column) ? [lines, disc(3.5, { fill: GRAIN })] : [lines];
}

function isStarPoint({ rows, columns }, row, column) {
  if (rows !== columns || rows < 9) return false;
  const inset = rows < 13 ? 2 : 3;
  const starLines = [inset, (rows - 1) / 2, rows - 1 - inset];
  return starLines.includes(row) && starLines.includes(column);
}

// The backgammon board. Two rows of numbers lie above its points, and two below.
function triangles(board) {
  const shapes = [
    slab(board, 26, { fill: DARK_WOOD }, [2, 0], [12, TRAY_COLUMN]),
    ...[0, 7].map((left) => slab(board, 20, { fill: PALE, rx: 0 }, [2, left], [12, left + 5])),
    ...[2, 8].map((top) => slab(board, 18, { fill: "#54371f" }, [top, TRAY_COLUMN], [top + 4, TRAY_COLUMN])),
  ];
  for (const column of [0, 1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12]) {
    const point = column > BAR_COLUMN ? column - 1 : column;
    for (const [half, base, tip] of [[0, 1.5, 6.4], [1, 12.5, 7.6]]) {
      const corners = [[base, column - 0.48], [base, column + 0.48], [tip, column]];
      const fill = (point + half) % 2 ? "#a9764a" : "#d9bd8c";
      shapes.push(svg("polygon", { points: corners.map((corner) => centreOf(board, ...corner)).join(" "), fill }));
    }
  }
  return shapes;
}

const LAYOUTS = {
  bare: {},
  squares: { cell: () => [tile(PALE, { stroke: "#a8946c" })] },
  felt: { cell: () => [tile("#2f8552", { stroke: "#1b5233" })] },
  chequered: { cell: (board, row, column) => [tile((row + column) % 2 ? "#b68a62" : "#ecd8b4")] },
  lines: { under: (board) => [slab(board, 22, { fill: WOOD })], cell: crossing },
  holes: { under: (board) => [slab(board, 24, { fill: "#27509b", rx: 10 })], cell: () => [disc(17, { fill: "white" })] },
  hexagons: {
    under: (board) => (board.shores ? hexagonShores(board) : []),
    cell: () => [hexagon({ fill: "#f1ead9", stroke: "#9c947f" })],
  },
  pegs: {
    under: (board) => [slab(board, 22, { fill: PALE }), ...pegShores(board)],
    cell: () => [disc(3, { fill: "#a8946c" })],
  },
  pits: { step: 60, under: (board) => [slab(board, 34, { fill: "#c8965a", rx: 34 })] },
  points: { under: triangles },
  grooves: {
    step: 25,
    rim: 0.5,
    size: (row, column) => [column % 2 ? 16 : 34, row % 2 ? 16 : 34],
    under: (board) => [slab(board, 26, { fill: "#c8a273" })],
    cell: (board, row, column) => (row % 2 || column % 2 ? [] : [square(39, { fill: PALE, rx: 4 })]),
  },
  dots: {
    step: 40,
    size: (row, column) => [column % 2 ? 56 : 24, row % 2 ? 56 : 24],
    under: (board) => [slab(board, 22, { fill: "#f8f3e6" })],
  },
  graph: {
    step: 26,
    rim: 0.6,
    size: () => [PITCH, PITCH],
    under: (board) => [slab(board, 26, { fill: WOOD })],
    cell: (board, row, column, { text }) => {
      const line = { "-": "M-26 0H26", "|": "M0 -26V26" }[text];
      if (line) return [stroke(line, 2.5, GRAIN)];
      return text === "." ? [disc(5, { fill: GRAIN })] : [];
    },
  },
};
