// This file says what the buttons and the keys do, and starts the page.
const BUTTONS = {
  undo: () => send({ do: "undo" }),
  hint: () => {
    page.hintShown = true;
    draw();
    askForValues();
  },
  resign: () => sendOnTurn({ do: "resign" }),
  retry: () => send({ do: "retry" }),
  new: () => send({ do: "new", seat: element("seat").value }),
  back: () => lookAt(shownPly() - 1),
  next: () => lookAt(shownPly() + 1),
};
const SHORTCUTS = { u: "undo", h: "hint", v: "show-values", "[": "back", "]": "next" };
const DIRECTIONS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function moveFocus(direction) {
  const { board } = page.game.picture;
  const focused = document.activeElement;
  if (focused.matches(".target")) {
    const target = nearestTarget(board, centreOf(board, ...spotOf(focused)), direction);
    if (!target) return;
    page.cursor = spotOf(target);
    target.focus();
  } else if (focused.matches("#choices button")) {
    const [right, down] = direction;
    const neighbour = right > 0 || down > 0 ? focused.nextSibling : focused.previousSibling;
    neighbour?.focus();
  } else {
    focusOnMoves();
  }
}

// Returns to the present position, or else gives up a move that is half made.
function cancel(click) {
  if (page.past) lookAt(Infinity);
  else startAgain(click);
}

// What a key does, if anything.
function actionOf({ key, target, altKey, ctrlKey, metaKey }) {
  if (!page.game || altKey || ctrlKey || metaKey || target.matches("#typed, select")) return null;
  if (key in DIRECTIONS) return () => moveFocus(DIRECTIONS[key]);
  if (key === "Escape") return () => cancel();
  if (["Enter", " "].includes(key) && target.matches(".target")) return target.onclick;
  const letter = key.toLowerCase();
  if (letter in SHORTCUTS) return () => element(SHORTCUTS[letter]).click();
  return null;
}

document.onkeydown = (event) => {
  const act = actionOf(event);
  if (!act) return;
  event.preventDefault();
  act(event);
};
for (const [id, act] of Object.entries(BUTTONS)) {
  element(id).onclick = () => {
    if (page.game && element(id).ariaDisabled !== "true") act();
  };
}
for (const link of document.querySelectorAll("[data-format]")) link.href = addressOf("save", link.dataset);
element("board").onclick = cancel;
element("board").onkeyup = ({ key, shiftKey, target }) => {
  const hasTabbedToBoard = key === "Tab" && !shiftKey && target.id === "board";
  if (hasTabbedToBoard) focusOnMoves();
};
element("level").onchange = ({ target }) => send({ do: "level", level: Number(target.value) || null });
element("seat").onchange = () => {
  // Until the person has moved, nothing is lost by beginning again in the other seat.
  if (!page.game.canUndo) BUTTONS.new();
};
element("typing").onsubmit = async (event) => {
  event.preventDefault();
  const text = element("typed").value;
  if (!text || !canMove()) return;
  element("typed").value = "";
  const accepted = await sendOnTurn({ do: "type", text });
  if (!accepted && !element("typed").value) element("typed").value = text;
};
element("show-values").checked = sessionStorage.getItem("values") === "true";
element("show-values").onchange = () => {
  sessionStorage.setItem("values", showsValues());
  draw();
  askForValues();
};
follow(receive, complain);
