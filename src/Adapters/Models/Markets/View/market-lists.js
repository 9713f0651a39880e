// A market's lists for one period. Each is short however large the market is, and says so if it leaves rows out.
// `select(kind, row)` shows a 'zone' or a 'line'.

const MARKET_ROWS_LISTED = 12;
const ZONES_AT_EACH_END = 5;

const named = (name, detail) => html('span', { class: 'named', title: detail ? `${name}: ${detail}` : name },
  name, detail ? html('small', {}, ` (${detail})`) : null);
const leftOut = (count, noun) => count > 0 ? note(`And ${counted(count, `more ${noun}`)}.`) : null;

// The rows with the highest scores, of any sign. A short table keeps its order, so that its rows do not jump about.
function leading(scores, count = MARKET_ROWS_LISTED) {
  if (scores.length <= count) return indices(scores);
  const least = scores.reduce((one, other) => Math.min(one, other));
  return largest(scores.map(score => 1 + score - least), count);
}

function zoneTable(shown, rows, select) {
  const { id, price, consumption, hhi, markup, shed } = shown.zones;
  const columns = [['Price', zone => amount(price[zone])], ['Load', zone => amount(consumption[zone])]];
  if (shown.hasMarkups) columns.push(['HHI', zone => number(hhi[zone], 1)], ['Markup', zone => percent(markup[zone])]);
  if (rows.some(zone => shed?.[zone]))
    columns.push(['Shed', zone => shed[zone] ? html('span', { class: 'bad' }, amount(shed[zone], 3)) : '–']);
  return table(['Zone', ...columns.map(([heading]) => heading)], rows.map(zone => ({
    key: zone, cells: [named(id[zone]), ...columns.map(([, cellOf]) => cellOf(zone))], onselect: () => select('zone', zone),
  })));
}

function zoneCards(shown, select) {
  const { price, shed = [] } = shown.zones;
  const list = (id, title, rows, ...rest) => keptCard(id, shown.titled(title), zoneTable(shown, rows, select), rest);
  if (price.length <= MARKET_ROWS_LISTED) return list('zones', 'Zones', indices(price));
  const shedding = largest(shed.map(Math.abs), ZONES_AT_EACH_END);
  const unlisted = shed.filter(Boolean).length - shedding.length;
  const isOnePrice = price.every(value => Math.abs(value - price[0]) < NEGLIGIBLE_AMOUNT);
  return [
    shedding.length > 0 ? list('shedding', 'Zones that shed or spill', shedding, leftOut(unlisted, 'zone')) : null,
    isOnePrice ? keptCard('zones', shown.titled('Zones'), note(`Every zone has the price ${amount(price[0])}.`)) : [
      list('dearest', 'Dearest zones', leading(price, ZONES_AT_EACH_END)),
      list('cheapest', 'Cheapest zones', leading(price.map(value => -value), ZONES_AT_EACH_END)),
    ],
  ];
}

// A shadow price is shown by its size, as the line is shown in the direction of its flow.
function lineTable(shown, rows, select, isBrief = false) {
  const { id, shadowPrice, binding, outage } = shown.lines;
  const cellsOf = line => {
    const { route, size, limit, share } = shown.course(line);
    const marked = text => html('span', { class: binding[line] ? 'more' : null }, text);
    const flow = outage[line] ? html('span', { class: 'bad' }, 'out') : amount(size, 3);
    const loading = marked(outage[line] || limit == null ? '–' : percent(binding[line] && limit === 0 ? 1 : share));
    const worth = marked(binding[line] ? amount(Math.abs(shadowPrice[line])) : '–');
    return [named(id[line], route), flow, loading, ...isBrief ? [] : [worth]];
  };
  return table(['Line', 'Flow', 'Of limit', ...isBrief ? [] : ['Shadow price']],
    rows.map(line => ({ key: line, cells: cellsOf(line), onselect: () => select('line', line) })));
}

// Of many lines, those that bind come first, by their shadow prices, and then the fullest.
function lineCard(shown, select) {
  const { id, binding, shadowPrice } = shown.lines;
  if (id.length === 0) return null;
  const tightness = line => binding[line] ? 1 + Math.abs(shadowPrice[line]) : Math.min(1, shown.course(line).share);
  const rows = leading(indices(id).map(tightness));
  const title = rows.length < id.length ? `Tightest of ${counted(id.length, 'line')}` : 'Lines';
  const unlisted = binding.filter(Boolean).length - rows.length;
  return keptCard('lines', shown.titled(title), lineTable(shown, rows, select), leftOut(unlisted, 'binding line'));
}

function outageCard(shown, select) {
  const out = indices(shown.lines.id).filter(line => shown.lines.outage[line]);
  const row = line => ({
    key: line, cells: [named(shown.lines.id[line], `${shown.ends.from[line]} – ${shown.ends.to[line]}`)],
    onselect: () => select('line', line),
  });
  return out.length === 0 ? null : keptCard('outages', 'Out of service',
    table(['Line'], out.slice(0, MARKET_ROWS_LISTED).map(row)), leftOut(out.length - MARKET_ROWS_LISTED, 'line'));
}

// A market with no firms, such as a MATPOWER case, has its units instead.
function outputCard(shown) {
  const [noun, { id, output }] = shown.firms.id.length > 0 ? ['firm', shown.firms] : ['unit', shown.units];
  const top = largest(output.map(value => value > NEGLIGIBLE_AMOUNT ? value : 0), MARKET_ROWS_LISTED);
  const title = id.length > MARKET_ROWS_LISTED ? `Output of the largest of ${counted(id.length, noun)}` : `Output by ${noun}`;
  const bar = row =>
    ({ label: id[row], share: output[row] / output[top[0]], colour: 'var(--accent)', text: amount(output[row]) });
  return keptCard('outputs', shown.titled(title), top.length === 0 ? note(`No ${noun} is producing.`) : bars(top.map(bar)));
}

function storeCard(shown) {
  const { id, charge, discharge, level } = shown.stores;
  const profits = indices(id).map(store => sumOf(shown.overTime('stores', 'profit', store)));
  const row = store => ({
    cells: [named(id[store]), ...[discharge[store] - charge[store], level[store], profits[store]].map(value => amount(value, 3))],
  });
  const headings = ['Store', 'Output', 'Level', html('span', { title: 'Over all periods' }, 'Total profit')];
  return id.length === 0 ? null : keptCard('stores', shown.titled('Stores'),
    table(headings, leading(profits).map(row)), leftOut(id.length - MARKET_ROWS_LISTED, 'store'));
}

function limitCard(shown) {
  const { id, shadowPrice } = shown.limits;
  const row = limit => ({ cells: [named(id[limit]), amount(shadowPrice[limit])] });
  return id.length === 0 ? null : keptCard('limits', shown.titled('Shared limits'),
    table(['Limit', 'Shadow price'], leading(shadowPrice).map(row)), leftOut(id.length - MARKET_ROWS_LISTED, 'limit'));
}
