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

// A value that passes a tick by less than this share of a step does so by rounding, and needs no further tick.
const TICK_OVERSHOOT = 1e-6;

function roundTicks(low, high) {
  const span = Math.max(high - low, Math.abs(high) / 100, 1e-9), unit = 10 ** Math.floor(Math.log10(span / 4));
  const step = unit * [1, 2, 5, 10].find(factor => span / (unit * factor) <= 6);
  const first = Math.floor(low / step + TICK_OVERSHOOT), last = Math.ceil(high / step - TICK_OVERSHOOT);
  return Array.from({ length: Math.max(2, last - first + 1) }, (_, i) => (first + i) * step);
}

// The room in a line chart for a digit of its axis and around its plot, and the width of a line.
const CHART = { digit: 7, leastDigits: 5, gap: 8, top: 8, bottom: 22, line: 2 };

// Lines that are nearer than this many pixels have the same value, but for rounding.
const SAME_HEIGHT = 0.01;

// Each series is { label, values, colour, isDashed }, with one value for each of `xs`. The options are all optional:
//   band    [lows, highs], between which the chart is shaded
//   mark    [from, to], a stretch of the horizontal axis that stands out
//   ticks   where that axis is labelled; by default at its ends
//   span    [from, to], all of that axis; by default from the first of `xs` to the last
//   base    a value that the vertical axis must include
//   onpick  takes the place on the horizontal axis that was clicked
function lineChart(xs, series, labelOf, width, height, { band = [], mark, ticks, span, base, onpick } = {}) {
  const values = [...series.map(line => line.values), ...band].flat().filter(value => value != null);
  if (xs.length === 0 || values.length === 0) return note('There is nothing to draw.');
  const extreme = pick => values.reduce((one, other) => pick(one, other), base ?? values[0]);
  const levels = roundTicks(extreme(Math.min), extreme(Math.max));
  const [first, last] = span ?? [xs[0], xs.at(-1)];
  const left = CHART.gap + CHART.digit * Math.max(CHART.leastDigits, ...levels.map(level => compact(level).length));
  const bottom = height - CHART.bottom;
  const x = value => left + (width - left) * (value - first) / (last - first || 1);
  const y = value => bottom - (bottom - CHART.top) * (value - levels[0]) / (levels.at(-1) - levels[0]);

  // Zones often share a price. A line then runs just above those before it, which it would otherwise hide.
  const lift = (value, i, earlier) =>
    CHART.line * earlier.filter(({ values }) => values[i] != null && Math.abs(y(values[i]) - y(value)) < SAME_HEIGHT).length;
  const points = (line, earlier = []) => line.flatMap((value, i) =>
    value == null ? [] : `${x(xs[i]).toFixed(1)},${(y(value) - lift(value, i, earlier)).toFixed(1)}`);
  const anchorOf = tick => tick === first ? 'start' : tick === last ? 'end' : 'middle';
  const onclick = onpick && (event => {
    const box = event.currentTarget.getBoundingClientRect();
    onpick(first + (last - first) * ((event.clientX - box.left) * width / box.width - left) / (width - left));
  });
  return svg('svg', { class: onpick ? 'chart picks' : 'chart', viewBox: `0 0 ${width} ${height}`, role: 'img', onclick },
    mark ? svg('rect', { x: x(mark[0]), width: Math.max(1, x(mark[1]) - x(mark[0])), height: bottom }) : null,
    levels.flatMap(level => [
      svg('line', { x1: left, x2: width, y1: y(level), y2: y(level) }),
      svg('text', { x: left - CHART.gap, y: y(level) + 4, 'text-anchor': 'end' }, compact(level))]),
    (ticks ?? [first, last]).map(tick =>
      svg('text', { x: x(tick), y: height - 4, 'text-anchor': anchorOf(tick) }, labelOf(tick))),
    band.length > 0 ? svg('polygon', { points: [...points(band[0]), ...points(band[1]).reverse()].join(' ') }) : null,
    series.map(({ values, colour, isDashed }, index) => svg('polyline', {
      style: { stroke: colour }, class: isDashed ? 'dashed' : null, points: points(values, series.slice(0, index)).join(' '),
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
