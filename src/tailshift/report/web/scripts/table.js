// The station table. Only one page of rows is in the document, so it stays quick with thousands of stations.
const PAGE = everyStation.length <= 30 ? 30 : 20;
const MOST_PRINTED = 200;
const view = { column: "Station", descending: false, page: 0, printing: false };
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const searchable = everyStation.map((station) => folded(`${stations.name[station]} ${stations.id[station]}`));
const collator = new Intl.Collator("en", { numeric: true });

function problems(station) {
  const missing = effectsOf(headline).estimate[station] === null;
  return [...(missing ? reasonsOf(station).map((reason) => `Not estimated: ${reason}`) : []), ...flagsOf(headline, station)];
}

function columns() {
  const numeric = (name, values, write, style = "figure") =>
    values?.some((value) => value !== null) && { name, style, key: (i) => real(values[i]), cell: (i) => write(values[i], i) };
  const method = (each) =>
    numeric(each.name, effectsOf(each).estimate, (_, i) => effectOf(each, i, each !== headline && ownFlags(each, i).length ? "†" : ""));
  const name = (i) => [
    html("button", { type: "button", click: () => goToStation(i) }, stations.name[i]),
    !stations.name[i].includes(stations.id[i]) && html("span", { class: "bounds" }, ` ${stations.id[i]}`),
  ];
  const main = effectsOf(headline);
  return [
    { name: "Station", style: null, key: (i) => stations.name[i], cell: name },
    method(headline),
    numeric("Planted", chosen.case.truth, change, "figure planted"),
    numeric("Percent", main.percent, change),
    numeric("Historical level", main.q_historical, (value) => number(value)),
    numeric("Times as often", main.probability_ratio, ratio),
    numeric("Adjusted p", main.p_adjusted, pValue),
    ...data.methods.slice(1).map(method),
  ].filter(Boolean);
}

function matching() {
  const wanted = folded(byId("search").value).split(/\s+/).filter(Boolean);
  const keep = {
    all: () => true,
    significant: (station) => effectsOf(headline).stands_out[station] !== 0,
    flagged: (station) => problems(station).length > 0,
  }[byId("filter").value];
  const holding = (text) => everyStation.filter((i) => keep(i) && wanted.every((word) => text(i).includes(word)));
  // Flags are searched only if no name fits, so that a short name is not lost among their words.
  const named = holding((station) => searchable[station]);
  return named.length ? named : holding((station) => folded(problems(station).join(" ")));
}

function sorted(rows, column) {
  const sign = view.descending ? -1 : 1;
  const keys = new Map(rows.map((station) => [station, column.key(station)]));
  return rows.sort((first, second) => {
    const [a, b] = [keys.get(first), keys.get(second)];
    if (typeof a === "string") return sign * collator.compare(a, b);
    return Number.isNaN(a) - Number.isNaN(b) || sign * ((a > b) - (a < b));
  });
}

function sortBy(column) {
  view.descending = view.column === column.name ? !view.descending : !["Station", "Adjusted p"].includes(column.name);
  view.column = column.name;
  drawTable(0);
  byId("station-table").querySelector("[aria-sort] button").focus();
}

function drawTable(page = view.page) {
  const shown = columns();
  const order = shown.find((column) => column.name === view.column) ?? shown[0];
  const rows = sorted(matching(), order);
  view.page = Math.max(0, Math.min(page, Math.ceil(rows.length / PAGE) - 1));
  const first = view.printing ? 0 : view.page * PAGE;
  const visible = rows.slice(first, first + (view.printing ? MOST_PRINTED : PAGE));
  const heading = (column) =>
    html(
      "th",
      { class: column.style, scope: "col", "aria-sort": column !== order ? null : view.descending ? "descending" : "ascending" },
      // A browser repeats a heading on each printed page only if it holds no button.
      view.printing ? column.name : html("button", { type: "button" }, column.name),
    );
  function rowsOf(station) {
    const flags = problems(station).map((text) => `⚑ ${text}`);
    const cells = shown.map((column, index) => html(index ? "td" : "th", { class: column.style }, column.cell(station)));
    if (!flags.length) return html("tr", {}, cells);
    return [html("tr", { class: "flagged" }, cells), html("tr", {}, html("td", { class: "flags", colspan: cells.length }, lines(flags)))];
  }
  const table = byId("station-table");
  table.caption.textContent = chosen.case.title;
  table.tHead.replaceChildren(html("tr", {}, shown.map((column) => fill(heading(column), { click: () => sortBy(column) }, []))));
  table.tBodies[0].replaceChildren(...visible.flatMap(rowsOf));
  const among = rows.length < everyStation.length ? ` that match, among ${number(everyStation.length, 0)}` : "";
  const range = `${number(first + 1, 0)} to ${number(first + visible.length, 0)} of ${number(rows.length, 0)}`;
  byId("shown").textContent = rows.length ? `Stations ${range}${among}` : "No station matches.";
  byId("previous-page").disabled = view.page === 0;
  byId("next-page").disabled = first + PAGE >= rows.length;
  byId("previous-page").hidden = byId("next-page").hidden = rows.length <= PAGE;
}
