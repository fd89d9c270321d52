// The buttons and the keys.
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
    if (target) page.cursor = spotOf(target);
    target?.focus();
  } else if (focused.matches("#choices button")) {
    (direction[0] + direction[1] > 0 ? focused.nextSibling : focused.previousSibling)?.focus();
  } else {
    focusOnMoves();
  }
}

// What a key does, if anything.
function actionOf({ key, target, altKey, ctrlKey, metaKey }) {
  if (!page.game || altKey || ctrlKey || metaKey || target.matches("#typed, select")) return null;
  if (key in DIRECTIONS) return () => moveFocus(DIRECTIONS[key]);
  if (key === "Escape") return () => (page.past ? lookAt(Infinity) : startAgain());
  if (["Enter", " "].includes(key) && target.matches(".target")) return target.onclick;
  return key.toLowerCase() in SHORTCUTS ? () => element(SHORTCUTS[key.toLowerCase()]).click() : null;
}

document.onkeydown = (event) => {
  const act = actionOf(event);
  if (act) event.preventDefault();
  act?.(event);
};
for (const [id, act] of Object.entries(BUTTONS)) {
  element(id).onclick = () => page.game && element(id).ariaDisabled !== "true" && act();
}
for (const link of document.querySelectorAll("[data-format]")) link.href = addressOf("save", link.dataset);
element("board").onclick = (event) => (page.past ? lookAt(Infinity) : startAgain(event));
element("board").onkeyup = ({ key, shiftKey, target }) => key === "Tab" && !shiftKey && target.id === "board" && focusOnMoves();
element("level").onchange = ({ target }) => send({ do: "level", level: Number(target.value) || null });
element("seat").onchange = () => page.game.canUndo || BUTTONS.new();
element("typing").onsubmit = async (event) => {
  event.preventDefault();
  const text = element("typed").value;
  if (!text || !canMove()) return;
  element("typed").value = "";
  if (!(await sendOnTurn({ do: "type", text }))) element("typed").value ||= text;
};
element("show-values").checked = sessionStorage.getItem("values") === "true";
element("show-values").onchange = () => {
  sessionStorage.setItem("values", showsValues());
  draw();
  askForValues();
};
follow(receive, complain);
