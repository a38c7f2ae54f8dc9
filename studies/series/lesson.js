"use strict";
// Draws the lesson from the data that lesson.cpp embeds. Text enters the page only as text nodes.

const lesson = JSON.parse(document.getElementById("lesson").textContent);
const byId = (id) => document.getElementById(id);
const colors = { black: "#1c1c1c", blue: "#0072b2", orange: "#d55e00", green: "#009e73", grey: "#888" };
const frame = { left: 62, right: 444, top: 26, bottom: 288 };

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// log10 of a size such as 3.2e-1000, which no Number holds. NaN for zero, a bound or an unknown size.
function logOf(text) {
  const [mantissa, exponent] = text.split("e");
  return Math.log10(Number(mantissa)) + Number(exponent);
}

function ticks(low, high, whole) {
  const rough = Math.max((high - low) / 6, whole ? 1 : 0);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const gap = unit * [1, 2, 5, 10].find((factor) => factor * unit >= rough);
  const first = Math.ceil(low / gap);
  const candidates = Array.from({ length: 8 }, (_, i) => Number(((first + i) * gap).toPrecision(14)));
  return candidates.filter((value) => value <= high);
}

function shortText(value) {
  const size = Math.abs(value);
  return size !== 0 && (size < 1e-3 || size >= 1e5) ? value.toExponential() : String(value);
}

function paddedRange(values, share) {
  const finite = values.filter(Number.isFinite);
  if (finite.length === 0) return [-1, 1];
  const [low, high] = [Math.min(...finite), Math.max(...finite)];
  const margin = (high - low) * share || Math.abs(high) * share || 1;
  return [low - margin, high + margin];
}

// Axes in an <svg>, with ways to draw on them. A value that is not finite is a gap.
function axes(svg, [x0, x1], [y0, y1], { xLabel, wholeX = false, logY = false }) {
  const { left, right, top, bottom } = frame;
  const across = (x) => left + ((x - x0) / (x1 - x0)) * (right - left);
  const down = (y) => Math.max(-1e5, Math.min(1e5, bottom - ((y - y0) / (y1 - y0)) * (bottom - top)));
  svg.replaceChildren();
  const yTicks = ticks(y0, y1, logY);
  const yLabels = yTicks.map((y) => (logY ? `1e${y}` : shortText(y)));
  yTicks.forEach((y, i) => {
    add(svg, "path", { d: `M${left} ${down(y)}H${right}`, stroke: "#e6e6e6" });
    const label = add(svg, "text", { x: left - 5, y: down(y) + 4, "text-anchor": "end" }, yLabels[i]);
    if (label.getComputedTextLength() <= left - 7) return;
    label.setAttribute("textLength", left - 7);
    label.setAttribute("lengthAdjust", "spacingAndGlyphs");
  });
  let taken = -Infinity;
  for (const x of ticks(x0, x1, wholeX)) {
    add(svg, "path", { d: `M${across(x)} ${top}V${bottom}`, stroke: "#e6e6e6" });
    const label = add(svg, "text", { x: across(x), y: bottom + 17, "text-anchor": "middle" }, shortText(x));
    const half = label.getComputedTextLength() / 2;
    if (across(x) - half < taken + 6 || across(x) + half > svg.viewBox.baseVal.width) label.remove();
    else taken = across(x) + half;
  }
  add(svg, "text", { x: (left + right) / 2, y: bottom + 35, "text-anchor": "middle" }, xLabel);
  const box = { x: left, y: top, width: right - left, height: bottom - top };
  add(svg, "rect", { ...box, fill: "none", stroke: "#444" });
  const area = add(svg, "svg", { ...box, viewBox: Object.values(box).join(" "), style: `width:${box.width}px` });
  const drawable = ([x, y]) => Number.isFinite(y) && Number.isFinite(across(x) + down(y));

  let legendX = left;
  return {
    line(label, points, color, dashes = "none") {
      const style = { fill: "none", stroke: color, "stroke-width": 2, "stroke-dasharray": dashes };
      const moves = points.map((point, i) => {
        const pen = i > 0 && drawable(points[i - 1]) ? "L" : "M";
        return drawable(point) ? `${pen}${across(point[0]).toFixed(1)} ${down(point[1]).toFixed(1)}` : "";
      });
      add(area, "path", { d: moves.join(""), "data-curve": label, ...style });
      add(svg, "path", { d: `M${legendX} 12h18`, ...style });
      legendX += 38 + add(svg, "text", { x: legendX + 23, y: 16 }, label).getComputedTextLength();
    },
    dots(points, color, r) {
      for (const [x, y] of points.filter(drawable)) add(area, "circle", { cx: across(x), cy: down(y), r, fill: color });
    },
    upright(label, x, row = 0) {
      if (!(across(x) >= left && across(x) <= right)) return;
      add(area, "path", { d: `M${across(x)} ${top}V${bottom}`, stroke: colors.grey, "stroke-dasharray": "4 3" });
      const flipped = across(x) > right - 60;
      const place = { x: across(x) + (flipped ? -4 : 4), y: top + 14 * (row + 1) };
      add(area, "text", { ...place, "text-anchor": flipped ? "end" : "start", fill: "#555" }, label);
    },
  };
}

function drawSolution(variable, order, step, precision) {
  const cut = variable.cut[order];
  const along = (values) => values.map((value, i) => [lesson.times[i], value]);
  // A solution that ends early may end in a pole, which would flatten the rest.
  const known = variable.solution.length;
  const isEarly = (_, i) => lesson.times[i] / lesson.times[known - 1] < 0.92;
  const tame = known < cut.length ? variable.solution.filter(isEarly) : variable.solution;
  const span = lesson.times.at(-1);
  const pointsPerStep = (cut.length - 1) / lesson.steps.length;
  const range = paddedRange(known > 1 ? tame : variable.cut[1], 0.3);
  const times = [Math.min(0, span), Math.max(0, span)];
  const plot = axes(byId("solution"), times, range, { xLabel: lesson.timeLabel });
  const sums = variable.tables[precision].map((table, j) => [
    lesson.times[(j + 1) * pointsPerStep],
    Number(table.rows[order][1]),
  ]);
  plot.upright("step", sums[step][0]);
  plot.upright("radius", lesson.radius * Math.sign(span), 1);
  plot.line("solution", along(variable.solution), colors.black);
  plot.line(`order ${order}`, along(cut), colors.blue, "6 3");
  plot.dots(sums, colors.blue, 2.5);
  plot.dots([sums[step]], colors.orange, 5);
}

function drawErrors(table, order) {
  const column = (index) => table.rows.map((row, k) => [k, logOf(row[index])]);
  const [errors, terms, roundoff] = [column(2), column(3), column(4)];
  // Terms far below every error would flatten the rest.
  const [floor] = paddedRange([...errors, ...roundoff].map(([, y]) => y), 0.15);
  const [low, high] = paddedRange([...errors, ...terms, ...roundoff].map(([, y]) => y), 0.02);
  const known = errors.some(([, y]) => Number.isFinite(y));
  const range = [(known ? Math.max(low, floor) : low) - 1, high + 1];
  const plot = axes(byId("errors"), [0, table.rows.length - 1], range, { xLabel: "order", wholeX: true, logY: true });
  plot.upright("order", order);
  plot.line("true error", errors, colors.black);
  plot.line("next term", terms.filter(([, y]) => Number.isFinite(y)), colors.blue, "6 3");
  plot.line("round-off", roundoff, colors.green, "2 2");
  plot.dots([errors[order]], colors.orange, 5);
}

function fillTable(table, order) {
  const element = byId("sums");
  element.replaceChildren();
  const head = add(add(element, "thead"), "tr");
  for (const cell of table.header) add(head, "th", { class: "number" }, cell);
  const body = add(element, "tbody");
  table.rows.forEach((cells, k) => {
    const row = add(body, "tr", k === order ? { class: "chosen" } : {});
    table.header.forEach((_, i) => add(row, "td", { class: "number" }, cells[i] ?? ""));
  });
}

function update() {
  const [order, step, precision] = ["order", "step", "precision"].map((id) => Number(byId(id).value));
  const variable = lesson.variables[byId("variable").selectedIndex];
  const table = variable.tables[precision][step];
  const labels = { order: String(order), step: lesson.steps[step], precision: lesson.precisions[precision] };
  for (const [id, label] of Object.entries(labels)) {
    byId(`${id}-value`).textContent = label;
    byId(id).setAttribute("aria-valuetext", label);
  }
  const [, value, error, next] = table.rows[order];
  const reading = `Order ${order} gives ${variable.name} = ${value}. True error: ${error === "-" ? "unknown" : error}.`;
  byId("reading").textContent = [`${reading} Next term: ${next === "-" ? "unknown" : next}.`, ...table.findings].join("\n");
  drawSolution(variable, order, step, precision);
  drawErrors(table, order);
  fillTable(table, order);
}

const counts = {
  order: lesson.variables[0].cut.length,
  step: lesson.steps.length,
  precision: lesson.precisions.length,
};
for (const [id, count] of Object.entries(counts)) Object.assign(byId(id), { min: 0, max: count - 1, value: lesson[id] });
for (const variable of lesson.variables) add(byId("variable"), "option", {}, variable.name);
byId("controls").addEventListener("input", update);
update();
