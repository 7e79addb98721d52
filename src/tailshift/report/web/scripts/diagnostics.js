// The evidence on one station's fit. Each chart is missing where the method or the study gives nothing to draw.
const BALANCED = 0.1;
const framed = (title, content, caption) =>
  html("figure", {}, html("h4", {}, title), content, caption && html("figcaption", {}, caption));

function returnLevels(fit) {
  const curves = PERIODS.map((period) => fit[period].curve);
  if (curves.includes(null)) return null;
  const waits = curves.flatMap((curve) => [...curve.return_period, ...curve.data_return_period]).filter(Boolean);
  const [, highest] = extent(curves.flatMap((curve) => [curve.level, curve.data]));
  const [low, high] = extent(curves.flatMap((curve) => [curve.level, curve.data, curve.lower, curve.upper]));
  const chart = new Chart(
    "Return-level curves of both periods",
    { limits: [Math.min(...waits) / 1.1, Math.max(...waits) * 1.1], log: true, label: "Return period (years)" },
    { limits: [Math.max(low, 0), Math.min(high, 1.6 * highest)], label: "Amount (mm)" },
  );
  curves.forEach((curve, arm) => chart.band(curve.return_period, curve.lower, curve.upper, PERIODS[arm]));
  chart.vertical(chosen.case.return_period, "guide");
  curves.forEach((curve, arm) => {
    chart.line(curve.return_period, curve.level, `line ${PERIODS[arm]}`);
    chart.dots(curve.data_return_period, curve.data, PERIODS[arm]);
  });
  const weighted = data.adjusted ? ", weighted to the same circulation" : "";
  const caption = `Fitted curves with ${data.confidence} bands, and the largest values${weighted}.`;
  return framed("Return levels", chart.element, `${caption} The vertical line is the ${chosen.case.level}.`);
}

function tailFit(fit) {
  const tails = PERIODS.map((period) => fit[period].qq);
  if (tails.includes(null)) return null;
  const limits = extent(tails.flatMap((qq) => [qq.model, qq.observed]));
  const chart = new Chart("QQ plot of the tail", { limits, label: "Fitted (mm)" }, { limits, label: "Observed (mm)" });
  chart.line(limits, limits, "guide");
  tails.forEach((qq, arm) => chart.dots(qq.model, qq.observed, PERIODS[arm]));
  return framed("Tail QQ plot", chart.element, "A good fit follows the diagonal. The few largest values scatter most.");
}

function stability(fit) {
  const { threshold, estimate } = fit.stability;
  if (!estimate.some((value) => value !== null)) return null;
  const first = data.cases.find((each) => each.outcome === chosen.case.outcome);
  const [own, lower, upper] = ["estimate", "lower", "upper"].map((key) => first.effects[headline.id][key][chosen.station]);
  const across = extent([threshold, fit.threshold_level], 0.08);
  const chart = new Chart(
    "The estimate under other thresholds",
    { limits: across, label: "Threshold (quantile level)" },
    { limits: extent([estimate, 0, lower, upper], 0.1), label: "Change (mm)" },
  );
  chart.band(across, [lower, lower], [upper, upper], "");
  chart.line(across, [0, 0], "zero");
  chart.line(threshold, estimate, "line");
  chart.dots(threshold, estimate, "hollow", 3);
  chart.dots([fit.threshold_level], [own], "", 4);
  const caption = `The change in the ${first.level} should stay within the band: the interval at the threshold used (●).`;
  return framed("Threshold stability", chart.element, caption);
}

function overlap(fit) {
  const shares = PERIODS.map((period) => fit[period].propensity.map((share) => 100 * share));
  if (!shares[0].length) return null;
  const chart = new Chart(
    "Propensity scores of both periods",
    { limits: [0, 1], label: "Probability of being modern, given circulation" },
    { limits: [0, extent([...shares, 0])[1]], label: "Blocks (%)" },
  );
  shares.forEach((bins, arm) => {
    const xs = bins.flatMap((_, index) => [index / bins.length, (index + 1) / bins.length]);
    const ys = bins.flatMap((share) => [share, share]);
    chart.band(xs, ys.map(() => 0), ys, PERIODS[arm]);
    chart.line(xs, ys, `line ${PERIODS[arm]}`);
  });
  return framed("Propensity overlap", chart.element, "The periods can be compared where both have blocks.");
}

function balance(fit) {
  if (!fit.balance.length || !data.adjusted) return null;
  const rows = fit.balance.map((_, index) => index);
  const names = fit.balance.map(({ confounder: name }) => (name.length > 19 ? `${name.slice(0, 12)}…${name.slice(-6)}` : name));
  const [before, after] = ["before", "after"].map((key) => fit.balance.map((row) => row[key]));
  const reach = extent([[...before, ...after].map(Math.abs), 0, 1.5 * BALANCED], 0.12)[1];
  const chart = new Chart(
    "Balance of each confounder before and after weighting",
    { limits: [-reach, reach], label: "Modern minus historical (s.d.)" },
    { limits: [rows.length - 0.4, -0.6], names, label: "" },
    14 + 6 * Math.max(...names.map((name) => name.length)),
  );
  chart.band([-BALANCED, BALANCED], [-1, -1], [rows.length, rows.length], "");
  chart.vertical(0, "zero");
  rows.forEach((row) => chart.line([before[row], after[row]], [row, row], "zero"));
  chart.dots(before, rows, "hollow", 3.5);
  chart.dots(after, rows, "", 3.5);
  return framed("Balance", chart.element, `Mean of each confounder before (○) and after (●) weighting. The band is ±${BALANCED}.`);
}

function plainTable(headings, rows, attributes = {}) {
  const style = (column) => headings[column][1] ?? (column ? "figure" : null);
  const cell = (content, column) => html(column ? "td" : "th", { class: style(column) }, content);
  return html(
    "table",
    attributes,
    html("thead", {}, html("tr", {}, headings.map(([text], column) => html("th", { class: style(column) }, text)))),
    html("tbody", {}, rows.map((cells) => html("tr", {}, cells.map(cell)))),
  );
}

function sample(fit, station) {
  const rows = [["Days present", ...PERIODS.map((period) => percentage(stations[`completeness_${period}`][station]))]];
  const facts = [
    ["Blocks", "blocks", 0],
    ["Effective sample size", "effective_size", 0],
    ["Threshold (mm)", "threshold", 1],
    ["Blocks above it", "exceedances", 0],
    ["Tail shape", "shape", 2],
  ];
  for (const [name, key, decimals] of fit ? facts : []) {
    if (fit.historical[key] !== null) rows.push([name, ...PERIODS.map((period) => number(fit[period][key], decimals))]);
  }
  const table = plainTable([[""], ...PERIODS.map((period) => [data.periods[period]])], rows);
  const failed = fit && `Failed bootstrap replicates: ${number(fit.failed_replicates, 0)} of ${number(fit.replicates, 0)}.`;
  return framed("The sample", table, failed);
}

function estimates(station) {
  const headings = [["Method"], ...PERIODS.map((period) => [`${data.periods[period]} (mm)`]), [`Change (mm) and ${data.confidence} interval`]];
  headings.push(["Change (%)"], ["Times as often"], ["Adjusted p"], ["Flags", "flags"]);
  const rows = data.methods.map((method) => {
    const at = (key) => effectsOf(method)[key][station];
    const levels = [number(at("q_historical")), number(at("q_modern")), effectOf(method, station)];
    const rest = [change(at("percent")), ratio(at("probability_ratio")), pValue(at("p_adjusted"))];
    return [method.name, ...levels, ...rest, lines(flagsOf(method, station))];
  });
  const flagged = data.methods.some((method) => flagsOf(method, station).length);
  const shown = (cells) => (flagged ? cells : cells.slice(0, -1));
  return html("div", { class: "scroll" }, plainTable(shown(headings), rows.map(shown), { id: "estimates" }));
}

function remarks(station) {
  const { parts, truth } = chosen.case;
  const part = ([key, name]) =>
    `${name}: ${change(parts[key][station])} mm (${change(parts[`${key}_lower`][station])} to ${change(parts[`${key}_upper`][station])}).`;
  const texts = [
    truth && truth[station] !== null && `Planted change: ${change(truth[station])} mm.`,
    parts && parts.adjusted[station] !== null && Object.entries(data.parts).map(part).join(" "),
    ...reasonsOf(station).map((reason) => `Not estimated: ${reason}`),
    ...stations.quality[station].map(([check, action, detail]) => `${capital(check)} (${action}): ${detail}`),
  ];
  return texts.filter(Boolean).map((text) => html("p", { class: "note" }, text));
}

function whereabouts(station) {
  const degrees = (value, sides) => value !== null && `${Math.abs(value).toFixed(2)}°${sides[Number(value < 0)]}`;
  const [lat, lon, elevation] = ["lat", "lon", "elevation"].map((key) => stations[key][station]);
  const place = [degrees(lat, "NS"), degrees(lon, "EW")].filter(Boolean).join(" ");
  const facts = [stations.id[station] !== stations.name[station] && stations.id[station], place, elevation !== null && `${number(elevation, 0)} m`, chosen.case.title];
  return [...facts, data.synthetic && "synthetic data"].filter(Boolean).join(" · ");
}

function drawStation() {
  const station = chosen.station;
  const fit = data.diagnostics[chosen.case.outcome][station];
  const charts = fit ? [returnLevels, tailFit, stability, overlap, balance].map((draw) => draw(fit)) : [];
  const tailless = fit && !charts[0] && `${headline.name} fits no Pareto tail, so there are no return-level curves and no QQ plot.`;
  const keys = PERIODS.map((period, arm) => html("span", { class: period }, `${["○ ╌", "● ─"][arm]} ${data.periods[period]}`));
  byId("station").replaceChildren();
  fill(byId("station"), {}, [
    html("h3", {}, stations.name[station]),
    html("p", { class: "note" }, whereabouts(station)),
    estimates(station),
    remarks(station),
    tailless && html("p", { class: "note" }, tailless),
    (charts[0] || charts[3]) && html("div", { class: "legend" }, keys),
    html("div", { class: "charts" }, charts, sample(fit, station)),
  ]);
}
