"use strict";
const element = (id) => document.getElementById(id);
const games = JSON.parse(element("games").textContent);
const chooser = element("game");
const slider = element("ply");

function result(game) {
  const [first, second] = game.returns;
  const outcome = first === second ? "draw" : `${game.players[first > second ? 0 : 1]} wins`;
  const ending = game.reason || game.termination.replace("_", " ");
  return game.termination === "normal" ? outcome : `${outcome} (${ending})`;
}

function describe(game, ply) {
  if (ply === 0) return `Start: 0 of ${game.moves.length} moves.`;
  const index = ply - 1;
  const stop = game.stops[index];
  const who = game.players[game.movers[index]] ?? "chance";
  const effort = ["chance", "opening", "forced"].includes(stop)
    ? stop
    : `${(1000 * game.seconds[index]).toFixed(1)} ms, ${game.rollouts[index]} roll-outs, ${stop}`;
  return `Move ${ply} of ${game.moves.length}: ${who} plays ${game.names[index]} (${effort}).`;
}

function drawGrid(game, ply) {
  const { columns, rows, line } = game.grid;
  const grid = document.createElement("div");
  grid.className = "grid";
  grid.style.gridTemplateColumns = `repeat(${columns}, auto)`;
  grid.style.setProperty("--cell", `${Math.min(40, Math.floor(600 / Math.max(columns, rows)))}px`);
  for (let cell = 0; cell < columns * rows; cell++) grid.append(document.createElement("div"));
  const at = (column, row) => grid.children[(rows - 1 - row) * columns + column].classList;
  const heights = Array(columns).fill(0);
  game.moves.slice(0, ply).forEach((column, index) => {
    const stone = at(column, heights[column]++);
    stone.add(`player${game.movers[index]}`);
    if (index === ply - 1) stone.add("last");
  });
  if (ply === game.moves.length) line.forEach(([column, row]) => at(column, row).add("line"));
  return grid;
}

function drawText(game, ply) {
  const text = document.createElement("pre");
  text.textContent = game.pictures ? game.pictures[ply] : game.names.slice(0, ply).join(" ");
  return text;
}

function show(wanted) {
  const game = games[chooser.selectedIndex];
  const ply = Math.max(0, Math.min(wanted, game.moves.length));
  slider.max = game.moves.length;
  slider.value = ply;
  const ending = ply === game.moves.length ? ` Result: ${result(game)}.` : "";
  element("status").textContent = describe(game, ply) + ending;
  element("board").replaceChildren((game.grid ? drawGrid : drawText)(game, ply));
}

const step = (plies) => show(Number(slider.value) + plies);
games.forEach((game, index) => {
  const players = game.players.join(" – ");
  chooser.add(new Option(`${index + 1}. ${players}: ${result(game)} (${game.game}, ${game.budget})`));
});
chooser.onchange = () => show(0);
slider.oninput = () => step(0);
element("start").onclick = () => show(0);
element("back").onclick = () => step(-1);
element("next").onclick = () => step(1);
element("end").onclick = () => show(Infinity);
document.onkeydown = (event) => {
  const plies = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (plies && event.target !== slider && !event.altKey) {
    event.preventDefault();
    step(plies);
  }
};
show(0);
