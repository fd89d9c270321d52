// This file draws a bulletin from bulletins.py, together with what only this page knows.
const MOST_MAGNIFICATION = 2.2; // of the board

const page = {
  game: null, // the latest bulletin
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
  if (!before) {
    element("seat").value = game.seat;
    if (game.otherAgent) element("level").add(new Option(game.otherAgent, ""));
  }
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
    // A command out of turn, such as the second of a double click, deserves no complaint.
    if (error.cause !== OUT_OF_TURN) complain(error.message);
    return false;
  }
}

const sendOnTurn = (command) => send({ ...command, position: page.game.position });
const play = (move) => sendOnTurn({ do: "move", actions: move.actions });

function askForValues() {
  const { turn, advice, advising, failure } = page.game;
  const wanted = showsValues() || page.hintShown;
  if (wanted && turn === "person" && !advice && !advising && !failure) {
    // It fails only if the game has moved on, and then the next bulletin asks again.
    post({ do: "hint", position: page.game.position }).then(receive, () => {});
  }
}

function choose(spot) {
  const { moves } = page.game;
  const chosen = [...page.chosen, spot];
  const ready = completed(moves, chosen);
  const isLastClick = nextSpots(moves, chosen).size === 0;
  page.cursor = spot;
  if (isLastClick && ready.length === 1) return play(ready[0]);
  page.chosen = chosen;
  draw();
  if (isLastClick) element("choices").firstChild.focus();
}

// A click beside the targets gives up the half-made move, and may begin another, but never makes one.
function startAgain(event) {
  const [first] = page.chosen;
  if (!first) return;
  page.chosen = [];
  draw();
  if (!event) return;
  const other = document.elementFromPoint(event.clientX, event.clientY)?.closest(".target");
  if (!other || other.dataset.spot === keyOf(first)) return;
  const wouldMove = completed(page.game.moves, [spotOf(other)]).length > 0;
  if (!wouldMove) other.onclick(event);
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
  const advised = advice?.moves ?? [];
  const findings = showsValues() ? advised.filter((move) => move.value !== null) : [];
  const hinted = page.hintShown ? advised.find((move) => move.action === advice.action) : null;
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
  drawing.style.maxWidth = `min(100%, ${MOST_MAGNIFICATION * drawing.viewBox.baseVal.width}px)`;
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

function drawHeader() {
  const { game, agent, player, picture } = page.game;
  const seated = (name, number) => (player === null ? [` ${name}`] : [swatch(picture.board, number), ` ${name}`]);
  const against = html("span", { className: "note" }, "against");
  document.title = `${game} – plywise`;
  element("title").textContent = game;
  element("players").replaceChildren(...seated("You", player), against, ...seated(agent, 1 - player));
}

function adviceText() {
  const { advice, advising } = page.game;
  if (advising) return "Searching…";
  return page.hintShown && advice && !page.past ? advice.text : "";
}

function drawPanel() {
  const { plies, picture, moves, turn, failure, canUndo } = page.game;
  const ply = shownPly();
  const latest = plies.slice(0, ply).findLast((played) => played.remark);
  const example = moves[Math.floor((moves.length - 1) / 2)];
  element("status").textContent = statusText();
  element("advice").textContent = adviceText();
  element("values").replaceChildren(drawValues(picture.board, plies, ply, lookAt));
  element("remark").textContent = latest ? `It played ${latest.name}: ${latest.remark}.` : "";
  element("typed").placeholder = example ? `Or type a move, such as ${example.name}` : "";
  element("retry").hidden = !failure;
  markMove(element("moves"), ply);
  complain(page.problem);
  document.body.classList.toggle("waiting", turn === "agent" && !failure);
  // Unlike `disabled`, `ariaDisabled` lets a button keep the keyboard's focus.
  const usable = { undo: canUndo, hint: canMove(), resign: canMove(), play: canMove(), back: ply > 0, next: page.past };
  for (const [id, on] of Object.entries(usable)) element(id).ariaDisabled = String(!on);
}

function draw() {
  const hadFocus = document.activeElement.closest("#board, #choices");
  drawPosition();
  drawChoices();
  drawHeader();
  drawPanel();
  if (hadFocus) focusOnMoves();
}

// The target nearest to the keyboard's last spot, or else to the middle of the board.
function targetAtCursor(board) {
  const middle = [(board.rows - 1) / 2, (board.columns - 1) / 2];
  const spot = page.cursor ?? middle;
  return nearestTarget(board, centreOf(board, ...spot));
}

function focusOnMoves() {
  const { board } = page.game.picture;
  const target = board ? targetAtCursor(board) : null;
  const focus = target ?? element("choices").firstChild ?? element("board");
  focus.focus({ preventScroll: true });
}
