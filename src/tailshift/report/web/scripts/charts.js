// Small SVG charts.
const SIZE = { width: 320, height: 230, right: 10, top: 8, bottom: 40 };
let chartsMade = 0;

function extent(values, margin = 0.05) {
  const finite = values.flat().map(real).filter(Number.isFinite);
  if (!finite.length) return [-1, 1];
  const [low, high] = [Math.min(...finite), Math.max(...finite)];
  const room = margin * (high - low) || 1;
  return [low - room, high + room];
}

function roundTicks([low, high]) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 7));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= 7);
  const ticks = [];
  for (let index = Math.ceil(low / step); index * step <= high; index++) ticks.push(index * step);
  return ticks;
}

function logTicks([low, high]) {
  const factors = high / low > 60 ? [1] : [1, 2, 5];
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
    ticks.push(...factors.map((factor) => factor * 10 ** power));
  }
  return ticks.filter((tick) => tick >= low && tick <= high);
}

const tickText = (value) => String(Number(value.toPrecision(6))).replace("-", "−");

// An axis is {limits, label}, and may be `log` or have `names` for the ticks 0, 1, 2 ...
class Chart {
  constructor(description, x, y, left = 44) {
    const [right, bottom] = [SIZE.width - SIZE.right, SIZE.height - SIZE.bottom];
    const scale = (axis, from, to) => {
      const stretch = axis.log ? Math.log : (value) => value;
      const [low, high] = axis.limits.map(stretch);
      return (value) => Math.max(-1e4, Math.min(1e4, from + ((to - from) * (stretch(value) - low)) / (high - low)));
    };
    const ticks = (axis) => axis.names?.map((_, index) => index) ?? (axis.log ? logTicks : roundTicks)(axis.limits);
    [this.x, this.y, this.across, this.up] = [scale(x, left, right), scale(y, bottom, SIZE.top), x.limits, y.limits];
    const clip = `clip-${chartsMade++}`;
    this.marks = svg("g", { "clip-path": `url(#${clip})` });
    this.element = svg(
      "svg",
      { viewBox: `0 0 ${SIZE.width} ${SIZE.height}`, role: "img", "aria-label": description },
      svg("clipPath", { id: clip }, svg("rect", { x: left, y: SIZE.top, width: right - left, height: bottom - SIZE.top })),
      ticks(x).map((tick) => [
        svg("line", { class: "grid", x1: this.x(tick), x2: this.x(tick), y1: SIZE.top, y2: bottom }),
        svg("text", { x: this.x(tick), y: bottom + 15 }, tickText(tick)),
      ]),
      ticks(y).map((tick) => [
        svg("line", { class: "grid", x1: left, x2: right, y1: this.y(tick), y2: this.y(tick) }),
        svg("text", { class: "end", x: left - 5, y: this.y(tick) + 4 }, y.names?.[tick] ?? tickText(tick)),
      ]),
      svg("line", { class: "zero", x1: left, x2: right, y1: bottom, y2: bottom }),
      svg("text", { x: (left + right) / 2, y: bottom + 32 }, x.label),
      svg("text", { transform: `translate(10 ${(SIZE.top + bottom) / 2}) rotate(-90)` }, y.label),
      this.marks,
    );
  }

  points(xs, ys) {
    return xs
      .map((x, index) => [this.x(real(x)), this.y(real(ys[index]))])
      .filter((point) => point.every(Number.isFinite));
  }

  line(xs, ys, style) {
    this.marks.append(svg("polyline", { class: style, points: this.points(xs, ys).join(" ") }));
  }

  band(xs, lower, upper, style) {
    const points = [...this.points(xs, lower), ...this.points(xs, upper).reverse()];
    this.marks.append(svg("polygon", { class: `band ${style}`, points: points.join(" ") }));
  }

  dots(xs, ys, style, r = 2.2) {
    this.marks.append(...this.points(xs, ys).map(([cx, cy]) => svg("circle", { class: `dot ${style}`, cx, cy, r })));
  }

  vertical(x, style) {
    this.line([x, x], this.up, style);
  }
}
