// Line and bar charts.

const PALETTE = ['#5cc8ff', '#ffb454', '#4cc99a', '#d98bff', '#ff7d8c', '#d4d957', '#8f9dff', '#c9a58a'];
const colourOf = index => PALETTE[index % PALETTE.length];

// Each entry is [label, sample], where the sample is a line's colour or an element.
function legend(entries, title) {
  const sampleOf = sample => sample instanceof Node ? sample : html('i', { style: { background: sample } });
  return html('div', { class: 'legend' },
    title ? html('b', {}, title) : null,
    entries.map(([label, sample]) => html('span', {}, sampleOf(sample), label)));
}

function roundTicks(low, high) {
  const span = Math.max(high - low, Math.abs(high) / 100, 1e-9), unit = 10 ** Math.floor(Math.log10(span / 4));
  const step = unit * [1, 2, 5, 10].find(factor => span / (unit * factor) <= 6), first = Math.floor(low / step);
  return Array.from({ length: Math.max(2, Math.ceil(high / step) - first + 1) }, (_, i) => (first + i) * step);
}

// Each series is { label, values }, with one value for each of `xs`.
function lineChart(xs, series, labelOf, width, height) {
  const values = series.flatMap(line => line.values).filter(value => value != null);
  if (xs.length < 2 || values.length === 0) return note('The chart starts with the second solution.');
  const ticks = roundTicks(values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b)));
  const left = 44, bottom = height - 22;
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

// The sides of a trend's drawing, which is stretched to fit. The newest value holds for the last few of them.
const TREND = { side: 100, newest: 4, margin: 6 };

// A trend's axis spans at least this share of its values, so that a solver's rounding does not look like a change.
const LEAST_TREND_SPAN = 0.01;

// A small chart of one value, which holds from each of `xs` to the next, with a dashed line at a reference if there is one.
function trendChart(xs, labelOf, values, reference) {
  const known = [...values, reference].filter(value => value != null);
  if (xs.length === 0 || known.length === 0) return null;
  const low = known.reduce((least, value) => Math.min(least, value));
  const high = known.reduce((most, value) => Math.max(most, value));
  const span = Math.max(high - low, LEAST_TREND_SPAN * Math.abs(high)) || 1;
  const x = value => ((TREND.side - TREND.newest) * (value - xs[0]) / (xs.at(-1) - xs[0] || 1)).toFixed(2);
  const y = value => (TREND.side / 2 - (TREND.side - 2 * TREND.margin) * (value - (low + high) / 2) / span).toFixed(1);
  const step = (value, row) => `${values[row - 1] == null ? 'M' : 'L'}${x(xs[row])} ${y(value)}`
    + `H${row + 1 < xs.length ? x(xs[row + 1]) : TREND.side}`;
  const range = low === high ? compact(low) : `${compact(low)} to ${compact(high)}`;
  const box = `0 0 ${TREND.side} ${TREND.side}`;
  return html('div', { class: 'trend' },
    svg('svg', { viewBox: box, preserveAspectRatio: 'none', role: 'img', 'aria-label': `Over time: ${range}` },
      svg('title', {}, range),
      reference == null ? null : svg('line', { x2: TREND.side, y1: y(reference), y2: y(reference) }),
      svg('path', { d: values.map((value, row) => value == null ? '' : step(value, row)).join('') })),
    html('small', {}, html('span', {}, labelOf(xs[0])), html('span', {}, xs.length > 1 ? labelOf(xs.at(-1)) : '')));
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
