// This file runs the replay: its filters, the list of moves, the agents' values and the keys.
const games = JSON.parse(element("games").textContent);
const chooser = element("game");
const slider = element("ply");
const current = () => games[chooser.value];

const ending = (game) => game.termination.replace("_", " ");

function outcome(game) {
  const [first, second] = game.returns;
  if (first === second) return "draw";
  return `${game.players[first > second ? 0 : 1]} wins`;
}

const result = (game) =>
  game.termination === "normal" ? outcome(game) : `${outcome(game)} (${game.reason || ending(game)})`;

// The seats in the order of their first moves.
const seats = (game) => (game.movers.find((mover) => mover >= 0) === 1 ? [1, 0] : [0, 1]);

const pliesOf = (game) =>
  game.names.map((name, index) => ({ name, mover: game.movers[index], value: game.values?.[index] ?? null }));

function effortOf(game, index) {
  const stop = game.stops[index];
  if (["chance", "opening", "forced"].includes(stop)) return stop;
  const unit = game.units[game.movers[index]] ?? "roll-outs";
  const rollouts = game.rollouts[index] ? `${game.rollouts[index].toLocaleString("en")} ${unit}, ` : "";
  return `${(1000 * game.seconds[index]).toFixed(1)} ms, ${rollouts}${stop}`;
}

function describe(game, ply) {
  const from = game.position ? ` from ${game.position}` : "";
  if (ply === 0) return `Start${from}: 0 of ${game.moves.length} moves.`;
  const index = ply - 1;
  const who = game.players[game.movers[index]] ?? "chance";
  return `Move ${ply} of ${game.moves.length}: ${who} plays ${game.names[index]} (${effortOf(game, index)}).`;
}

function valuesOf(game, ply) {
  const plies = pliesOf(game);
  if (plies.every(({ value }) => value === null)) return [];
  return [drawValues(game.board, plies, ply, show), html("p", { className: "note" }, "Each agent's value of its own move.")];
}

function drawPosition(game, ply) {
  if (game.board) {
    const position = positionAt(game.board, ply);
    return [drawBoard(game.board, position), ...drawCaption(game.board, position.caption)];
  }
  if (game.pictures) return [html("pre", {}, game.pictures[ply])];
  return ["", "This game has no drawing here. A report never runs a user's code."];
}

function show(wanted) {
  const game = current();
  const ply = Math.max(0, Math.min(wanted, game.moves.length));
  slider.max = game.moves.length;
  slider.value = ply;
  const end = ply === game.moves.length ? ` Result: ${result(game)}.` : "";
  element("status").textContent = describe(game, ply) + end;
  const [board, ...caption] = drawPosition(game, ply);
  element("board").replaceChildren(board);
  element("caption").replaceChildren(...caption);
  element("values").replaceChildren(...valuesOf(game, ply));
  markMove(element("moves"), ply);
}

function openGame() {
  const game = current();
  element("replay").hidden = !game;
  if (!game) return;
  const players = seats(game).map((seat) => {
    const colour = game.board?.colours[seat];
    return html("p", {}, swatch(game.board, seat), ` ${game.players[seat]}`, colour ? ` (${colour})` : "");
  });
  element("players").replaceChildren(...players);
  listMoves(element("moves"), game.board, pliesOf(game), show);
  show(0);
}

// Adds a menu of the values that `valueOf` gives, and returns the test of whether a game has the chosen one.
function addFilter(name, valueOf) {
  const choices = [...new Set(games.map(valueOf))].sort();
  const select = html("select", { id: `by-${name.toLowerCase()}`, onchange: listGames }, new Option("all", ""));
  for (const choice of choices) select.add(new Option(choice, choice));
  const needless = choices.length === 1 && ["Game", "Budget"].includes(name);
  element("filters").append(html("label", { hidden: needless }, `${name} `, select));
  return (game) => select.selectedIndex === 0 || select.value === valueOf(game);
}

const filters = [
  addFilter("Game", (game) => game.game),
  addFilter("Budget", (game) => game.budget),
  addFilter("Pairing", (game) => [...game.players].sort().join(" – ")),
  addFilter("Result", outcome),
  addFilter("Ending", ending),
];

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
  const frame = element("replay").getBoundingClientRect();
  return frame.bottom > 0 && frame.top < window.innerHeight;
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
slider.oninput = () => show(Number(slider.value));
element("start").onclick = KEYS.Home;
element("back").onclick = KEYS.ArrowLeft;
element("next").onclick = KEYS.ArrowRight;
element("end").onclick = KEYS.End;
document.onkeydown = (event) => {
  const act = KEYS[event.key] ?? KEYS[event.key.toLowerCase()];
  const scrolls = ["Home", "End"].includes(event.key) && !replayInView();
  const isModified = event.altKey || event.ctrlKey || event.metaKey;
  if (act && current() && !scrolls && !isModified) {
    event.preventDefault();
    act();
  }
};
listGames();
