// The replay: filters, the list of moves, the agents' values, and the keys.
const element = (id) => document.getElementById(id);
const games = JSON.parse(element("games").textContent);
const chooser = element("game");
const slider = element("ply");
const current = () => games[chooser.value];

function html(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const ending = (game) => game.termination.replace("_", " ");

function outcome(game) {
  const [first, second] = game.returns;
  return first === second ? "draw" : `${game.players[first > second ? 0 : 1]} wins`;
}

const result = (game) =>
  game.termination === "normal" ? outcome(game) : `${outcome(game)} (${game.reason || ending(game)})`;

// The seats in the order of their first moves.
const seats = (game) => (game.movers.find((mover) => mover >= 0) === 1 ? [1, 0] : [0, 1]);

// A seat's colour on the board, where that shows on a white page.
function ink(game, seat) {
  const colour = game.board?.colours[seat] ?? ["red", "blue"][seat];
  return colour === "white" ? "#b3a98f" : INKS[colour];
}

function describe(game, ply) {
  const from = game.position ? ` from ${game.position}` : "";
  if (ply === 0) return `Start${from}: 0 of ${game.moves.length} moves.`;
  const index = ply - 1;
  const stop = game.stops[index];
  const who = game.players[game.movers[index]] ?? "chance";
  const unit = game.units[game.movers[index]] ?? "roll-outs";
  const rollouts = game.rollouts[index] ? `${game.rollouts[index].toLocaleString("en")} ${unit}, ` : "";
  const effort = ["chance", "opening", "forced"].includes(stop)
    ? stop
    : `${(1000 * game.seconds[index]).toFixed(1)} ms, ${rollouts}${stop}`;
  return `Move ${ply} of ${game.moves.length}: ${who} plays ${game.names[index]} (${effort}).`;
}

function drawValues(game, ply) {
  const values = game.values ?? [];
  if (values.every((value) => value === null)) return [];
  const [left, width, top, height] = [34, 258, 8, 96];
  const x = (at) => left + (width * at) / game.moves.length;
  const y = (value) => top + height * (1 - Math.max(0, Math.min(value, 1)));
  const rules = Object.entries({ loss: 0, even: 0.5, win: 1 }).flatMap(([label, value]) => [
    stroke(`M${left} ${y(value)}h${width}`, 1, "#e2e6ec"),
    svg("text", { x: 0, y: y(value) + 4 }, label),
  ]);
  const curves = [0, 1].flatMap((seat) => {
    const points = values.flatMap((value, index) =>
      value !== null && game.movers[index] === seat ? [`${x(index + 1)} ${y(value)}`] : [],
    );
    const curve = stroke(`M${points[0]}L${points.join("L")}`, 2, ink(game, seat));
    curve.classList.add("curve");
    return points.length ? [curve] : [];
  });
  const cursor = stroke(`M${x(ply)} ${top}v${height}`, 1, "#18b663");
  const chart = svg("svg", { viewBox: "0 0 300 112", role: "img", "aria-label": "Values" }, ...rules, cursor, ...curves);
  chart.onclick = (event) => {
    const box = chart.getBoundingClientRect();
    show(Math.round((((300 * (event.clientX - box.left)) / box.width - left) / width) * game.moves.length));
  };
  return [chart, html("p", { className: "note" }, "Each agent's value of its own move.")];
}

function drawPosition(game, ply) {
  if (game.board) {
    const position = positionAt(game.board, ply);
    return [drawBoard(game.board, position), position.caption];
  }
  if (game.pictures) return [html("pre", {}, game.pictures[ply]), ""];
  return ["", "This game has no drawing here. A report never runs a user's code."];
}

function show(wanted) {
  const game = current();
  const ply = Math.max(0, Math.min(wanted, game.moves.length));
  slider.max = game.moves.length;
  slider.value = ply;
  const end = ply === game.moves.length ? ` Result: ${result(game)}.` : "";
  element("status").textContent = describe(game, ply) + end;
  const [board, caption] = drawPosition(game, ply);
  element("board").replaceChildren(board);
  element("caption").textContent = caption;
  element("values").replaceChildren(...drawValues(game, ply));
  const list = element("moves");
  const item = list.children[ply - 1];
  list.querySelector(".current")?.classList.remove("current");
  item?.classList.add("current");
  list.scrollTop = item ? item.offsetTop - list.clientHeight / 2 : 0;
}

function openGame() {
  const game = current();
  element("replay").hidden = !game;
  if (!game) return;
  const players = seats(game).map((seat) => {
    const colour = game.board?.colours[seat];
    const swatch = html("span", { className: "swatch", style: `background: ${ink(game, seat)}` });
    return html("p", {}, swatch, game.players[seat], colour ? ` (${colour})` : "");
  });
  element("players").replaceChildren(...players);
  element("moves").replaceChildren();
  game.names.forEach((name, index) => {
    const parts = [`${index + 1}.`, name, game.values?.[index]?.toFixed(2) ?? ""];
    const item = html("li", { onclick: () => show(index + 1) }, ...parts.map((part) => html("span", {}, part)));
    if (game.movers[index] >= 0) item.style.setProperty("--ink", ink(game, game.movers[index]));
    element("moves").append(item);
  });
  show(0);
}

const filters = Object.entries({
  Game: (game) => game.game,
  Budget: (game) => game.budget,
  Pairing: (game) => [...game.players].sort().join(" – "),
  Result: outcome,
  Ending: ending,
}).map(([name, of]) => {
  const choices = [...new Set(games.map(of))].sort();
  const select = html("select", { id: `by-${name.toLowerCase()}`, onchange: listGames }, new Option("all", ""));
  for (const choice of choices) select.add(new Option(choice, choice));
  const needless = choices.length === 1 && ["Game", "Budget"].includes(name);
  element("filters").append(html("label", { hidden: needless }, `${name} `, select));
  return (game) => select.selectedIndex === 0 || select.value === of(game);
});

function listGames() {
  chooser.replaceChildren();
  games.forEach((game, index) => {
    const players = seats(game).map((seat) => game.players[seat]).join(" – ");
    const text = `${index + 1}. ${players}: ${result(game)} (${game.game}, ${game.budget})`;
    if (filters.every((passes) => passes(game))) chooser.add(new Option(text, index));
  });
  element("count").textContent = `${chooser.length} of ${games.length} replays match.`;
  openGame();
}

function changeGame(by) {
  chooser.selectedIndex = (chooser.selectedIndex + by + chooser.length) % chooser.length;
  openGame();
}

function replayInView() {
  const box = element("replay").getBoundingClientRect();
  return box.bottom > 0 && box.top < window.innerHeight;
}

const step = (plies) => show(Number(slider.value) + plies);
const KEYS = {
  ArrowLeft: () => step(-1),
  ArrowRight: () => step(1),
  Home: () => show(0),
  End: () => show(Infinity),
  p: () => changeGame(-1),
  n: () => changeGame(1),
};
chooser.onchange = openGame;
slider.oninput = () => step(0);
element("start").onclick = KEYS.Home;
element("back").onclick = KEYS.ArrowLeft;
element("next").onclick = KEYS.ArrowRight;
element("end").onclick = KEYS.End;
document.onkeydown = (event) => {
  const act = KEYS[event.key] ?? KEYS[event.key.toLowerCase()];
  const scrolls = ["Home", "End"].includes(event.key) && !replayInView();
  if (act && current() && !scrolls && !(event.altKey || event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    act();
  }
};
listGames();
