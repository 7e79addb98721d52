// The embedded data, and how its numbers are written. Text enters the page only as text nodes.
const data = JSON.parse(document.getElementById("station-data").textContent);
const stations = data.stations;
const everyStation = stations.id.map((_, index) => index);
const headline = data.methods[0];
const PERIODS = ["historical", "modern"];
const MISSING = "–";
const byId = (id) => document.getElementById(id);
const real = (value) => (value === null || value === undefined ? NaN : Number(value));
const chosen = { case: data.cases[0], station: 0 };

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== null) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}
const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// These follow words.py, so that a figure reads the same in every table.
function number(value, decimals = 1, signed = false) {
  value = real(value);
  if (Number.isNaN(value)) return MISSING;
  const size = Math.abs(value);
  const rounded = (places) => Math.floor(size * 10 ** places + 0.50001) / 10 ** places;
  while (size && rounded(decimals) === 0 && decimals < 3) decimals += 1;
  let digits = size >= 1000 ? rounded(0).toLocaleString("en") : rounded(decimals).toFixed(decimals);
  if (size >= 1e6) digits = size === Infinity ? "∞" : size.toExponential(1).replace("e+", "e");
  return (value < 0 ? "−" : signed && value > 0 ? "+" : "") + digits;
}
const change = (value) => number(value, 1, true);
const ratio = (value) => (value === 0 ? "0" : number(value, real(value) < 10 ? 2 : 0));
const pValue = (p) => (p === null ? MISSING : p < 0.001 ? "< 0.001" : p.toFixed(3));
const percentage = (share) => (share === null ? MISSING : number(Math.min(100 * share, share === 1 ? 100 : 99.9)) + "%");
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

const effectsOf = (method) => chosen.case.effects[method.id];
const flagsOf = (method, station) => data.flags[effectsOf(method).flags[station]];
const ownFlags = (method, station) =>
  flagsOf(method, station).filter((flag) => method === headline || !flagsOf(headline, station).includes(flag));
const reasonsOf = (station) =>
  stations.excluded[station].filter(([outcome]) => outcome === chosen.case.outcome).map(([, reason]) => reason);
const lines = (texts) => texts.map((text) => html("span", {}, text));

function withInterval(estimate, lower, upper, before = "", after = "") {
  const clear = real(lower) > 0 || real(upper) < 0;
  return [
    html("span", { class: clear ? "value clear" : "value" }, before + change(estimate) + after),
    lower !== null && upper !== null && html("span", { class: "bounds" }, ` ${change(lower)} to ${change(upper)}`),
  ];
}

function effectOf(method, station, after = "") {
  const found = effectsOf(method);
  const sign = ["▼ ", "", "▲ "][found.stands_out[station] + 1];
  return withInterval(found.estimate[station], found.lower[station], found.upper[station], sign, after);
}
