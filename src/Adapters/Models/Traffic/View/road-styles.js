// The colours and widths of the roads. Hues run from blue to orange, which all common kinds of colour blindness tell apart, and
// the warm ones also differ in lightness and width.

// A link's tier goes by the square root of its flow, so that main roads stand out where nothing is congested.
const TIER_WIDTHS = [1.1, 1.6, 2.2, 2.9, 3.7];
const FREE_COLOURS = ['#4b6280', '#537bab', '#5e94cf', '#6ba9e8', '#86bdf2'];
const FADED_COLOURS = ['#2e3b4c', '#344357', '#3a4b60', '#41546b', '#485d76'];
const LOADS = [
  { below: 0.75, label: 'under 75%', colours: FREE_COLOURS },
  { below: 1, label: 'to 100%', colours: ['#f2e481'] },
  { below: 1.25, label: 'to 125%', colours: ['#f79a36'], widening: 1.1 },
  { below: Infinity, label: 'above', colours: ['#f23d5e'], widening: 1.3 },
];
const CONNECTOR = { colour: '#1d2733', width: 0.9 };
const GAINED_COLOUR = '#ffab45';
const LOST_COLOUR = '#5cc8ff';
const TRACED_COLOUR = '#45e0b0';
const AMOUNT_WIDTHS = [1.2, 2, 3, 4.2, 5.5, 7];

// An amount below this share of the largest is not drawn, or rounding would paint the whole map.
const LEAST_SHARE_DRAWN = 0.01;

const tierOf = (amount, most, tiers) => Math.min(tiers - 1, Math.floor(tiers * Math.sqrt(Math.max(amount, 0) / most)));

// All the roads, by their flow and load; or only by their flow and faded, as the ground for something else.
function roadStrokes(links, isConnector, isFaded) {
  const loads = isFaded ? [{ below: Infinity, colours: FADED_COLOURS }] : LOADS;
  const busiest = links.flow.reduce((most, flow, link) => isConnector[link] ? most : Math.max(most, flow), 0) || 1;
  const connectors = { ...CONNECTOR, links: [] };
  const strokes = loads.map(({ colours, widening = 1 }) =>
    TIER_WIDTHS.map((width, tier) => ({ colour: colours[tier] ?? colours[0], width: width * widening, links: [] })));
  links.flow.forEach((flow, link) => {
    const load = loads.findIndex(({ below }) => (links.volumeCapacityRatio[link] ?? 0) < below);
    const stroke = isConnector[link] ? connectors : strokes[load][tierOf(flow, busiest, TIER_WIDTHS.length)];
    stroke.links.push(link);
  });
  return [connectors, ...strokes.flat()];
}

// The links whose amount is positive, the wider the nearer it is to `most`.
function amountStrokes(amounts, most, colour) {
  const strokes = AMOUNT_WIDTHS.map(width => ({ colour, width, links: [] }));
  amounts.forEach((amount, link) => {
    if (amount > LEAST_SHARE_DRAWN * most) strokes[tierOf(amount, most, strokes.length)].links.push(link);
  });
  return strokes;
}

// A line with a dark edge, which shows on any road.
const casedStrokes = (links, colour, width, dash) => [
  { links, colour: MAP_BACKGROUND, width: width + 3, lane: TIER_WIDTHS[2] },
  { links, colour, width, dash, lane: TIER_WIDTHS[2] },
];
