// One period of a market's solution, which has either all of its periods or only that one.

// Prices that differ by less than this are one price, within a solve's accuracy.
const NEGLIGIBLE_AMOUNT = 1e-6;

const withoutRounding = value => value != null && Math.abs(value) < NEGLIGIBLE_AMOUNT ? 0 : value;
const amount = (value, digits) => number(withoutRounding(value), digits);
const sumOf = values => values.reduce((sum, value) => sum + value, 0);
const NO_STORES = { id: [], period: [], charge: [], discharge: [], level: [], profit: [] };

// The rows of a table that belong to a period. Those of one period follow each other.
function rowsInPeriod(table, period) {
  if (!table.period) return table;
  const start = table.period.indexOf(period), end = table.period.lastIndexOf(period) + 1;
  return Object.fromEntries(Object.entries(table).map(([name, column]) => [name, column.slice(start, end)]));
}

const periodsOf = solution => solution.market.price.length;
const hasPeriod = (solution, period) => solution.zones.period?.includes(period) ?? true;

class MarketPeriod {
  // `ends` has the ids of each line's zones, as `from` and `to`.
  constructor(solution, period, ends) {
    this.solution = solution;
    this.period = period;
    this.ends = ends;
    this.periods = periodsOf(solution);
    this.isWhole = hasPeriod(solution, 0) && hasPeriod(solution, this.periods - 1);
    for (const name of ['zones', 'units', 'lines', 'limits', 'firms']) this[name] = rowsInPeriod(solution[name], period);
    this.stores = rowsInPeriod(solution.stores ?? NO_STORES, period);
    this.hasMarkups = solution.market.markup.some(markup => Math.abs(markup) > NEGLIGIBLE_AMOUNT);
  }

  // A heading for what is shown of this period alone.
  titled(title) { return this.periods > 1 ? `${title} · period ${this.period}` : title; }

  // A row's value in each period. Only the stores have all periods if the solution is not whole.
  overTime(table, column, row) {
    const values = this.solution[table][column], rows = values.length / this.periods;
    return Array.from({ length: this.periods }, (_, period) => values[period * rows + row]);
  }

  // A line in the direction of its flow. Its limit is null if it has none that way.
  course(line) {
    const { flow, min, max } = this.lines, { from, to } = this.ends;
    const isForward = flow[line] >= 0;
    const limit = isForward ? max[line] : min[line] && -min[line];
    const size = Math.abs(flow[line]);
    const route = isForward ? `${from[line]} → ${to[line]}` : `${to[line]} → ${from[line]}`;
    return { route, size, limit, share: limit > 0 ? size / limit : 0 };
  }

  linesAt(zone) {
    const id = this.zones.id[zone];
    return indices(this.lines.id).filter(line => this.ends.from[line] === id || this.ends.to[line] === id);
  }

  // The zones and lines whose ids contain a text, with exact matches first, then those that start with it.
  search(text, most) {
    const wanted = folded(text), ranks = [[], [], []];
    const consider = (kind, ids, subtitleOf) => ids.forEach((id, row) => {
      const name = folded(id), rank = name === wanted ? 0 : name.startsWith(wanted) ? 1 : 2;
      if (!name.includes(wanted) || ranks[rank].length === most) return;
      ranks[rank].push({ kind, row, title: id, subtitle: subtitleOf(row) });
    });
    consider('zone', this.zones.id, () => 'zone');
    consider('line', this.lines.id, line => `line, ${this.ends.from[line]} – ${this.ends.to[line]}`);
    return ranks.flat().slice(0, most);
  }
}
