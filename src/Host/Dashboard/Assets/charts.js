// Line and bar charts.

const PALETTE = ['#5cc8ff', '#ffb454', '#4cc99a', '#d98bff', '#ff7d8c', '#d4d957', '#8f9dff', '#c9a58a'];
const colourOf = index => PALETTE[index % PALETTE.length];

const legend = entries => html('div', { class: 'legend' },
  entries.map(([label, background]) => html('span', {}, html('i', { style: { background } }), label)));

function roundTicks(low, high) {
  const span = Math.max(high - low, Math.abs(high) / 100, 1e-9), unit = 10 ** Math.floor(Math.log10(span / 4));
  const step = unit * [1, 2, 5, 10].find(factor => span / (unit * factor) <= 6), first = Math.floor(low / step);
  return Array.from({ length: Math.max(2, Math.ceil(high / step) - first + 1) }, (_, i) => (first + i) * step);
}

// Each series is { label, values }, with one value for each of `xs`.
function lineChart(xs, series, labelOf, width, height) {
  const values = series.flatMap(line => line.values).filter(value => value != null);
  if (xs.length < 2 || values.length === 0) return note('The chart starts with the second solution.');
  const ticks = roundTicks(values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))), left = 44, bottom = height - 22;
  const x = value => left + (width - left - 4) * (value - xs[0]) / (xs.at(-1) - xs[0] || 1);
  const y = value => bottom - (bottom - 8) * (value - ticks[0]) / (ticks.at(-1) - ticks[0]);
  return svg('svg', { class: 'chart', viewBox: `0 0 ${width} ${height}`, role: 'img' },
    ticks.flatMap(tick => [
      svg('line', { x1: left, x2: width, y1: y(tick), y2: y(tick) }),
      svg('text', { x: left - 8, y: y(tick) + 4, 'text-anchor': 'end' }, number(tick))]),
    svg('text', { x: left, y: height - 4 }, labelOf(xs[0])),
    svg('text', { x: width, y: height - 4, 'text-anchor': 'end' }, labelOf(xs.at(-1))),
    series.map((line, index) => svg('polyline', {
      stroke: colourOf(index),
      points: line.values.flatMap((value, i) => value == null ? [] : `${x(xs[i]).toFixed(1)},${y(value).toFixed(1)}`).join(' '),
    })));
}

// A history's horizontal axis: the clock if it is live, and the updates if it is a replay's.
function timeAxis(history) {
  return history.time
    ? [history.time, time => new Date(time).toLocaleTimeString()]
    : [history.sequence ?? [], sequence => history.id[sequence] ?? `update ${sequence}`];
}

// Each row is { label, share, colour, text }.
const bars = rows => html('div', { class: 'bars' }, rows.flatMap(({ label, share, colour, text }) => [
  html('span', { title: label }, label),
  html('div', {}, html('i', { style: { width: percent(Math.max(0, Math.min(1, share || 0))), background: colour } })),
  html('span', {}, text)]));
