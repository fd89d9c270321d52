// Draws a snapshot of snapshots.py, together with what only this page knows.
const page = {
  game: null, // the latest snapshot
  chosen: [], // the spots of a move that is half made
  hintShown: false,
  past: null, // the ply and the picture, while the person looks back
  problem: "",
  cursor: null, // the spot that the keyboard was at last
};

const canMove = () => page.game.turn === "person" && !page.past;
const showsValues = () => element("show-values").checked;
const shownPly = () => page.past?.ply ?? page.game.plies.length;

function receive(game) {
  const before = page.game;
  if (before && game.version <= before.version) return;
  page.game = game;
  if (game.position !== before?.position) {
    Object.assign(page, { chosen: [], hintShown: false, past: null, problem: "" });
    listMoves(element("moves"), game.picture.board, game.plies, lookAt);
  }
  if (!before) element("seat").value = game.seat;
  if (!before && game.otherAgent) element("level").add(new Option(game.otherAgent, ""));
  element("level").value = game.level ?? "";
  draw();
  askForValues();
}

function complain(problem) {
  page.problem = problem;
  element("problem").textContent = problem || page.game?.failure || "";
}

async function send(command) {
  try {
    const game = await post(command);
    complain("");
    receive(game);
    return true;
  } catch (error) {
    if (error.cause !== OUT_OF_TURN) complain(error.message); // as after a double click
    return false;
  }
}

const sendOnTurn = (command) => send({ ...command, position: page.game.position });
const play = (move) => sendOnTurn({ do: "move", actions: move.actions });

function askForValues() {
  const { turn, advice, advising, failure } = page.game;
  if ((showsValues() || page.hintShown) && turn === "person" && !advice && !advising && !failure) {
    // It fails only if the game has moved on, and then the next snapshot asks again.
    post({ do: "hint", position: page.game.position }).then(receive, () => {});
  }
}

function choose(spot) {
  const { moves } = page.game;
  const chosen = [...page.chosen, spot];
  const ready = completed(moves, chosen);
  page.cursor = spot;
  if (ready.length === 1 && !nextSpots(moves, chosen).size) return play(ready[0]);
  page.chosen = chosen;
  draw();
  if (!nextSpots(moves, chosen).size) element("choices").firstChild.focus();
}

// A click beside the targets gives up the half-made move, and may begin another, but never makes one.
function startAgain(event) {
  const [first] = page.chosen;
  if (!first) return;
  page.chosen = [];
  draw();
  const other = event && document.elementFromPoint(event.clientX, event.clientY)?.closest(".target");
  const begins = other && other.dataset.spot !== keyOf(first) && !completed(page.game.moves, [spotOf(other)]).length;
  if (begins) other.onclick(event);
}

async function lookAt(wanted) {
  const { plies, position } = page.game;
  const ply = Math.max(0, wanted);
  try {
    const past = ply < plies.length ? { ply, picture: await ask("picture", { ply }) } : null;
    if (position === page.game.position) Object.assign(page, { past, chosen: [] });
    draw();
  } catch (error) {
    complain(error.message);
  }
}

function statusText() {
  const { turn, agent, result, failure, plies, moves } = page.game;
  if (page.past) return `Looking back: move ${page.past.ply} of ${plies.length}`;
  if (turn === "over") return result;
  if (turn === "agent") return failure ? "The game cannot go on." : `${agent} is thinking…`;
  if (!page.chosen.length) return "Your move";
  return nextSpots(moves, page.chosen).size ? "Your move: where next?" : "Your move: which one?";
}

// The legal moves, and as much of the search's advice as the person has asked for.
function offer() {
  const { moves, advice } = canMove() ? page.game : { moves: [] };
  const findings = showsValues() ? (advice?.moves.filter((move) => move.value !== null) ?? []) : [];
  const hinted = page.hintShown ? advice?.moves.find((move) => move.action === advice.action) : null;
  return { moves, chosen: page.chosen, findings, hinted };
}

function drawPosition() {
  const { board, text } = page.past?.picture ?? page.game.picture;
  if (!board) {
    element("board").replaceChildren(html("pre", {}, text));
    element("caption").replaceChildren();
    return;
  }
  const position = positionAt(board, 0);
  const drawing = drawBoard(board, position);
  drawing.setAttribute("role", "group");
  drawing.style.maxWidth = `min(100%, ${2.2 * drawing.viewBox.baseVal.width}px)`;
  drawing.append(...drawTargets(board, position.cells, offer(), choose));
  element("board").replaceChildren(drawing);
  element("caption").replaceChildren(...drawCaption(board, position.caption));
}

function drawChoices() {
  const { moves, chosen, findings, hinted } = offer();
  const byAction = new Map(findings.map((finding) => [finding.action, finding]));
  element("choices").replaceChildren();
  for (const move of completed(moves, chosen)) {
    const finding = move.actions.length === 1 && byAction.get(move.actions[0]);
    const className = hinted?.action === move.actions[0] ? "hinted" : "";
    const button = html("button", { className, onclick: () => play(move) }, move.name);
    if (finding) button.append(html("small", {}, verdict(finding)));
    element("choices").append(button);
  }
}

function drawPanel() {
  const { game, agent, player, plies, picture, advice, advising, moves, turn, failure, canUndo } = page.game;
  const ply = shownPly();
  const latest = plies.slice(0, ply).findLast((played) => played.remark);
  const seated = (name, number) => [...(player === null ? [] : [swatch(picture.board, number)]), ` ${name}`];
  document.title = `${game} – plywise`;
  element("title").textContent = game;
  element("players").replaceChildren(...seated("You", player), html("span", { className: "note" }, "against"), ...seated(agent, 1 - player));
  element("status").textContent = statusText();
  element("advice").textContent = advising ? "Searching…" : page.hintShown && advice && !page.past ? advice.text : "";
  element("values").replaceChildren(drawValues(picture.board, plies, ply, lookAt));
  element("remark").textContent = latest ? `It played ${latest.name}: ${latest.remark}.` : "";
  element("typed").placeholder = moves.length ? `Or type a move, such as ${moves[(moves.length - 1) >> 1].name}` : "";
  element("retry").hidden = !failure;
  markMove(element("moves"), ply);
  complain(page.problem);
  document.body.classList.toggle("waiting", turn === "agent" && !failure);
  // Unlike `disabled`, this lets a button keep the keyboard's focus.
  const usable = { undo: canUndo, hint: canMove(), resign: canMove(), play: canMove(), back: ply > 0, next: page.past };
  for (const [id, on] of Object.entries(usable)) element(id).ariaDisabled = String(!on);
}

function draw() {
  const hadFocus = document.activeElement.closest("#board, #choices");
  drawPosition();
  drawChoices();
  drawPanel();
  if (hadFocus) focusOnMoves();
}

function focusOnMoves() {
  const { board } = page.game.picture;
  const target = board && nearestTarget(board, centreOf(board, ...(page.cursor ?? [(board.rows - 1) / 2, (board.columns - 1) / 2])));
  (target ?? element("choices").firstChild ?? element("board")).focus({ preventScroll: true });
}
