// A game's course: the graph of the agents' values, and the list of moves.
// `plies` have a `name`, a `mover` and a `value`, which may be null. `go` shows the position after a ply.
function drawValues(board, plies, ply, go) {
  const [chartWidth, chartHeight] = [300, 112];
  const [left, width, top, height] = [34, 258, 8, 96]; // the area of the curves
  const x = (at) => left + (width * at) / Math.max(plies.length, 1);
  const y = (value) => top + height * (1 - Math.max(0, Math.min(value, 1)));
  const gridLines = Object.entries({ loss: 0, even: 0.5, win: 1 }).flatMap(([label, value]) => [
    stroke(`M${left} ${y(value)}h${width}`, 1, "#e2e6ec"),
    svg("text", { x: 0, y: y(value) + 4 }, label),
  ]);
  const curves = [0, 1].flatMap((player) => {
    const points = plies.flatMap(({ mover, value }, index) =>
      value !== null && mover === player ? [`${x(index + 1)} ${y(value)}`] : [],
    );
    const style = { class: "curve", "stroke-linejoin": "round" };
    return points.length ? [stroke(`M${points[0]}L${points.join("L")}`, 2.5, inkOf(board, player), style)] : [];
  });
  const cursor = stroke(`M${x(ply)} ${top}v${height}`, 1, "#18b663");
  const viewBox = `0 0 ${chartWidth} ${chartHeight}`;
  const chart = svg("svg", { viewBox, role: "img", "aria-label": "Values" }, ...gridLines, cursor, ...curves);
  chart.onclick = (event) => {
    const frame = chart.getBoundingClientRect();
    const clickedX = (chartWidth * (event.clientX - frame.left)) / frame.width;
    go(Math.round(((clickedX - left) / width) * plies.length));
  };
  return chart;
}

function listMoves(list, board, plies, go) {
  list.replaceChildren();
  plies.forEach(({ name, mover, value }, index) => {
    const parts = [`${index + 1}.`, name, value?.toFixed(2) ?? ""];
    const item = html("li", { onclick: () => go(index + 1) }, ...parts.map((part) => html("span", {}, part)));
    if (mover >= 0) item.style.setProperty("--ink", inkOf(board, mover));
    else item.className = "chance";
    list.append(item);
  });
}

function markMove(list, ply) {
  const item = list.children[ply - 1];
  list.querySelector(".current")?.classList.remove("current");
  item?.classList.add("current");
  list.scrollTop = item ? item.offsetTop - list.clientHeight / 2 : 0;
}
