// A market's charts: prices and stores over its periods, prices over the latest solutions, and prices across many zones.

const CHART_HEIGHTS = { prices: 250, stores: 130, spread: 190 };
const PIXELS_BETWEEN_PERIOD_LABELS = 60;
const PERIOD_LABEL_STEPS = [1, 2, 3, 6, 12, 24, 48, 168, 336, 720, 2160];
const ZONE_SHARES_LABELLED = [0, 0.25, 0.5, 0.75, 1];

const seriesLegend = (series, ...others) => legend([
  ...series.map(({ label, colour, isDashed }) => [label, isDashed ? html('i', { class: 'dashed' }) : colour]), ...others]);
const rangeEntry = () => ['Cheapest to dearest zone', html('i', { class: 'band' })];

// A value holds for its whole period, so it is drawn at both ends of it.
const doubled = values => values.flatMap(value => [value, value]);

// The options of a chart whose horizontal axis is the periods, from the start of the first to the end of the last.
function periodAxis({ periods, period }, width, onpick) {
  const step = PERIOD_LABEL_STEPS.find(size => width * size / periods >= PIXELS_BETWEEN_PERIOD_LABELS) ?? periods;
  return {
    span: [0, periods],
    mark: [period, period + 1],
    ticks: Array.from({ length: Math.ceil(periods / step) }, (_, label) => label * step + 0.5),
    onpick: place => onpick(clamp(Math.floor(place), 0, periods - 1)),
  };
}

const periodLabel = place => `${Math.floor(place)}`;

// A few zones each have a line. Many have their range, their average, and the one that is selected.
function periodPriceChart(shown, selectedZone, width, onpick) {
  const { market } = shown.solution;
  const isFew = shown.isWhole && shown.zones.id.length <= PALETTE.length;
  const ofZone = (zone, colour) => ({ label: shown.zones.id[zone], values: shown.overTime('zones', 'price', zone), colour });
  const series = isFew
    ? indices(shown.zones.id).map(zone => ofZone(zone, colourOf(zone)))
    : [{ label: 'Average', values: market.price, colour: colourOf(0) }];
  if (!isFew && shown.isWhole && selectedZone != null) series.push(ofZone(selectedZone, colourOf(1)));
  if (shown.hasMarkups)
    series.push({ label: 'Competitive average', values: market.competitivePrice, colour: 'var(--quiet)', isDashed: true });
  const band = isFew ? [] : [doubled(market.lowestPrice), doubled(market.highestPrice)];
  const edges = indices(market.price).flatMap(period => [period, period + 1]);
  return keptCard('prices', 'Prices by period', seriesLegend(series, ...isFew ? [] : [rangeEntry()]),
    lineChart(edges, series.map(line => ({ ...line, values: doubled(line.values) })), periodLabel, width, CHART_HEIGHTS.prices,
      { ...periodAxis(shown, width, onpick), band }));
}

// A level is that at the end of its period. Of many stores, those that hold most are drawn.
function storeChart(shown, width, onpick) {
  const levels = indices(shown.stores.id).map(store => shown.overTime('stores', 'level', store));
  if (levels.length === 0) return null;
  const drawn = leading(levels.map(sumOf), PALETTE.length);
  const series = drawn.map((store, rank) => ({ label: shown.stores.id[store], values: levels[store], colour: colourOf(rank) }));
  const ends = indices(levels[0]).map(period => period + 1);
  const title = drawn.length < levels.length ? `Levels of the ${drawn.length} fullest stores` : 'Store levels';
  return keptCard('levels', title, seriesLegend(series),
    lineChart(ends, series, periodLabel, width, CHART_HEIGHTS.stores, { ...periodAxis(shown, width, onpick), base: 0 }));
}

// The history has a few zones' prices, or else the range of all. Until it has two solutions there is no line to draw.
function priceHistoryChart({ zones }, history, width) {
  const [xs, labelOf] = timeAxis(history);
  if (xs.length < 2) return null;
  const isByZone = `price_${zones.id[0]}` in history && (zones.id.length <= PALETTE.length || !history.averagePrice);
  const ofZone = (id, zone) => ({ label: id, values: history[`price_${id}`], colour: colourOf(zone) });
  const series = isByZone
    ? zones.id.slice(0, PALETTE.length).map(ofZone)
    : [{ label: 'Average', values: history.averagePrice, colour: colourOf(0) }];
  const band = isByZone ? [] : [history.lowestPrice, history.highestPrice];
  const title = isByZone && series.length < zones.id.length ? `Prices of the first ${series.length} zones` : 'Prices';
  return keptCard('prices', `${title} over the latest solutions`, seriesLegend(series, ...isByZone ? [] : [rangeEntry()]),
    lineChart(xs, series, labelOf, width, CHART_HEIGHTS.prices, { band }));
}

// The price duration curve over zones. It takes one zone for each pixel, and always the dearest and the cheapest.
function priceSpreadChart(shown, width, onselect) {
  const { price, competitivePrice } = shown.zones;
  const order = indices(price).sort((one, other) => price[other] - price[one]);
  const count = Math.min(order.length, Math.ceil(width));
  const shares = Array.from({ length: count }, (_, point) => point / (count - 1));
  const zoneAt = share => order[Math.round(clamp(share, 0, 1) * (order.length - 1))];
  const along = values => shares.map(share => values[zoneAt(share)]);
  const series = [{ label: 'Price', values: along(price), colour: colourOf(0) }];
  if (shown.hasMarkups)
    series.push({ label: 'Competitive price there', values: along(competitivePrice), colour: 'var(--quiet)', isDashed: true });
  return keptCard('spread', shown.titled(`Prices of ${counted(order.length, 'zone')}, dearest first`),
    series.length > 1 ? seriesLegend(series) : null,
    lineChart(shares, series, percent, width, CHART_HEIGHTS.spread,
      { ticks: ZONE_SHARES_LABELLED, onpick: share => onselect(zoneAt(share)) }));
}
