// These functions make elements. Text is always appended as text, never parsed.
const INKS = { red: "#d9392e", yellow: "#f2c014", blue: "#2a6fd6", black: "#1c1c20", white: "#fbfaf6" };
const DARK = "#1c2330";

const element = (id) => document.getElementById(id);

function html(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const moved = ([x, y], ...children) => svg("g", { transform: `translate(${x} ${y})` }, ...children);
const disc = (r, attributes) => svg("circle", { r, ...attributes });
const box = (width, height, attributes) => svg("rect", { x: -width / 2, y: -height / 2, width, height, ...attributes });
const square = (side, attributes) => box(side, side, attributes);
const words = (text, size, attributes) => svg("text", { "font-size": size, ...attributes }, text);
const stroke = (d, width, colour = DARK, attributes = {}) =>
  svg("path", { d, stroke: colour, "stroke-width": width, "stroke-linecap": "round", fill: "none", ...attributes });

const colourOf = (board, player) => board?.colours[player] ?? ["red", "blue"][player];

// A player's colour, where it must show on a white page.
const inkOf = (board, player) => (colourOf(board, player) === "white" ? "#b3a98f" : INKS[colourOf(board, player)]);

function swatch(board, player) {
  const colour = colourOf(board, player);
  const node = html("span", { className: "swatch", role: "img", ariaLabel: colour });
  node.style.background = INKS[colour];
  return node;
}
