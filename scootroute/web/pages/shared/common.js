const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

// Strings among the children become text nodes, so no outside text is ever parsed as HTML.
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

const span = (className, ...children) => make("span", { className }, ...children);
const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const km = (metres) => `${(metres / 1000).toLocaleString("en", { minimumFractionDigits: +(metres < 1e6), maximumFractionDigits: +(metres < 1e6) })} km`;
const sum = (items, amount) => items.reduce((total, item) => total + amount(item), 0);

function scooterFacts(battery, walk, detour) {
  return [battery === null ? "" : `${Math.round(battery)}% battery`, `${Math.round(walk)} m walk${detour ? ", a long way round" : ""}`].filter(Boolean).join(" · ");
}
