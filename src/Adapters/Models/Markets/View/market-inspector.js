// The selected zone or line of a market, and what a trial would change.
// `actions` has select(kind, row) and, in the live page, try(line, outage) and apply(line, outage).

const TRIAL_TOTALS = {
  cost: 'Cost', averagePrice: 'Average price', lowestPrice: 'Lowest price', highestPrice: 'Highest price',
  congestionRent: 'Congestion rent', bindingLines: 'Binding lines', shed: 'Shed', spilled: 'Spilled',
};

// A trial's solver is not the live one, and their totals differ by up to about this share with no change at all.
const LEAST_TRIAL_CHANGE = 1e-7;

// Where a solve found no equilibrium it has no cost, and its prices and flows mean nothing.
const hasEquilibrium = solution => solution.cost != null;

function zoneDetails(shown, zone, { select }) {
  const { id, price, consumption, competitivePrice, markup, hhi, angle, shed } = shown.zones;
  const lines = shown.linesAt(zone);
  const figures = [
    ['Price', amount(price[zone], 6)],
    ['Load', amount(consumption[zone])],
    ...shown.hasMarkups ? [['Competitive', amount(competitivePrice[zone])], ['Markup', percent(markup[zone])]] : [],
    ...shown.firms.id.length > 0 ? [['HHI', number(hhi[zone], 1)]] : [],
    ...angle?.some(Boolean) ? [['Angle', amount(angle[zone])]] : [],
    ...shed?.[zone] ? [[shed[zone] > 0 ? 'Shed' : 'Spilled', amount(Math.abs(shed[zone])), 'bad']] : [],
  ];
  return [
    closableHeading(shown.titled(`Zone ${id[zone]}`), () => select(null)),
    !hasEquilibrium(shown.solution) ? note('There is no equilibrium.') : [
      facts(figures),
      lines.length > 0 ? lineTable(shown, lines.slice(0, MARKET_ROWS_LISTED), select, true) : null,
      leftOut(lines.length - MARKET_ROWS_LISTED, 'line'),
    ],
  ];
}

function lineDetails(shown, line, actions) {
  const { id, shadowPrice, congestionRent, binding, outage } = shown.lines;
  const { size, limit, route } = shown.course(line);
  const zones = [shown.ends.from[line], shown.ends.to[line]].map(end => shown.zones.id.indexOf(end));
  const figures = [
    ['Flow', amount(size)],
    ['Limit', limit == null ? 'none' : amount(limit)],
    ['Shadow price', amount(Math.abs(shadowPrice[line])), binding[line] ? 'more' : null],
    ['Congestion rent', amount(congestionRent[line])],
  ];
  const isOut = outage[line], isSolved = hasEquilibrium(shown.solution);
  const button = (name, text, title) => html('button',
    { id: name, title, class: name === 'apply' ? 'primary' : null, onclick: () => actions[name](line, !isOut) }, text);
  return [
    closableHeading(shown.titled(`Line ${id[line]}`), () => actions.select(null)),
    isOut ? html('p', { class: 'bad' }, 'Out of service') : isSolved ? [html('small', {}, route), facts(figures)] : null,
    isSolved ? zoneTable(shown, zones, actions.select) : null,
    !actions.try ? null : html('div', { class: 'actions' },
      button('try', isOut ? 'Try its return' : 'Try an outage', 'Solve with it, and keep nothing'),
      button('apply', isOut ? 'Put it back' : 'Take it out', 'Update the live model, in all periods')),
  ];
}

function changeCell(after, before) {
  if (after == null || before == null) return '–';
  const change = after - before;
  const isNoise = Math.abs(change) <= NEGLIGIBLE_AMOUNT + LEAST_TRIAL_CHANGE * Math.abs(before);
  return isNoise ? '±0' : signed(change, amount(Math.abs(change), 3));
}

// Both are a MarketPeriod.
function trialDetails(trial, live, { select }) {
  const { status, warning, sequence } = trial.solution;
  const doubts = [
    warning ? caution(`With it, ${warning}.`) : null,
    status !== 'converged' && status !== 'infeasible' ? caution(`The trial has not converged: ${status}.`) : null,
  ];
  if (!hasEquilibrium(trial.solution)) return doubts;
  const [after, before] = [marketTotals(trial.solution), marketTotals(live.solution)];
  const isTold = field => after[field] != null && (!['shed', 'spilled'].includes(field) || after[field] > 0 || before[field] > 0);
  const totals = Object.entries(TRIAL_TOTALS).filter(([field]) => isTold(field))
    .map(([field, title]) => ({ cells: [title, amount(after[field]), changeCell(after[field], before[field])] }));
  const moves = hasEquilibrium(live.solution) ? trial.zones.price.map((price, zone) => price - live.zones.price[zone]) : [];
  const moved = largest(moves.map(move => Math.abs(move) - NEGLIGIBLE_AMOUNT), ZONES_AT_EACH_END).map(zone => ({
    cells: [trial.zones.id[zone], amount(trial.zones.price[zone]), changeCell(trial.zones.price[zone], live.zones.price[zone])],
    onselect: () => select('zone', zone),
  }));
  return [
    doubts,
    table([trial.periods > 1 ? 'All periods' : '', 'Trial', 'Change'], totals),
    moved.length > 0 ? table([trial.titled('Zone'), 'Price', 'Change'], moved) : null,
    note(sequence === live.solution.sequence
      ? `As of update ${sequence}.`
      : `The trial is as of update ${sequence}, but is compared with update ${live.solution.sequence}.`),
  ];
}
