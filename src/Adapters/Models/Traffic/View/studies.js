// What an operator can ask the service: a trial, who uses a link, and the routes between two zones. Each answer is a study:
//   title, content   for its card
//   strokes, pins    what it draws over the faded roads
//   legend           the entries that explain those
//   extent           optional: the links that the map should go to

const LINKS_LISTED = 5;
const PAIRS_LISTED = 6;
const ROUTES_LISTED = 6;

// A flow that has moved by less than this has not moved.
const LEAST_MOVED_FLOW = 0.05;

const greatest = values => values.reduce((most, value) => Math.max(most, value), 0);

// The flow that each link has gained from one solution to another, as a table and as strokes.
class FlowChange {
  static legend = [['gained flow', GAINED_COLOUR], ['lost flow', LOST_COLOUR]];

  constructor(before, after) {
    this.after = after;
    this.gain = after.flow.map((flow, link) => flow - before.flow[link]);
    this.size = this.gain.map(gain => Math.abs(gain) < LEAST_MOVED_FLOW ? 0 : Math.abs(gain));
  }

  strokes() {
    const most = greatest(this.size) || Infinity;
    return [...amountStrokes(this.gain.map(gain => -gain), most, LOST_COLOUR), ...amountStrokes(this.gain, most, GAINED_COLOUR)];
  }

  table(roads, onselect) {
    const links = roads.leading(this.size, LINKS_LISTED);
    const cellsOf = link => [vehicles(this.after.flow[link]), signed(this.gain[link], vehicles(this.size[link]))];
    return links.length > 0 ? roads.table(['Flow', 'Change'], links, cellsOf, onselect) : note('Nothing.');
  }
}

class Studies {
  // `actions` has goTo(links) and showRoutes(origin, destination).
  constructor(roads, service, actions) {
    this.roads = roads;
    this.service = service;
    this.actions = actions;
  }

  // The solution to compare with is asked for at the same moment, so that other updates are not taken for the trial's effect.
  async trial(update, title) {
    const [answer, newest] = await Promise.all([this.service.post('what-if', update), this.service.get('solution')]);
    const basis = newest.sequence < answer.sequence ? await this.service.get('solution', { sequence: answer.sequence }) : newest;
    const change = new FlowChange(basis.links, answer.links);
    const total = ({ field, title }) => {
      const rise = answer[field] - basis[field];
      const size = answer[field] == null || basis[field] == null ? '–' : signed(rise, compact(Math.abs(rise)));
      return { cells: [title, compact(answer[field]), size, relativeChange(answer[field], basis[field])] };
    };
    const cutOff = answer.unservedTrips - basis.unservedTrips;
    const symbol = update.set[0].closed ? SYMBOLS.closure : SYMBOLS.incident;
    return {
      title: `Trial · ${title}`,
      content: [
        table(['', 'Trial', 'Change', ''], TOTALS.map(total)),
        cutOff > 0 ? caution(`${vehicles(cutOff)} more trips have no route, and are not in these totals.`) : null,
        basis.sequence !== answer.sequence ? caution('Other updates came meanwhile, and their effect is included.') : null,
        basis.status !== 'converged' ? caution(`The live solution has not converged: ${basis.status}.`) : null,
        html('h2', {}, 'The trial moves'),
        change.table(this.roads, this.actions.goTo),
        ...Studies.#provenance(answer, 'Nothing is kept.'),
      ],
      strokes: change.strokes(),
      pins: [{ link: this.roads.find(update.set[0])[0], symbol }],
      legend: FlowChange.legend,
    };
  }

  async trace(link) {
    const naming = this.roads.naming(link);
    const answer = await this.service.get('select-link-flows', naming);
    const { pairs } = await this.service.get('select-link', { ...naming, most: PAIRS_LISTED });
    const flows = this.roads.id.map(() => 0);
    const { id, from, to, flow } = answer.links;
    for (const row of indices(id)) {
      this.roads.find({ link: id[row], from: from[row], to: to[row] }).forEach(used => flows[used] = flow[row]);
    }
    const pairRow = row => ({
      cells: [`${pairs.origin[row]} → ${pairs.destination[row]}${Studies.#classOf(pairs, row)}`,
        vehicles(pairs.flow[row]), finePercent(pairs.flow[row] / answer.flow)],
      onselect: () => this.actions.showRoutes(pairs.origin[row], pairs.destination[row]),
    });
    const sampling = `The map follows a sample of ${counted(answer.pairsFollowed, 'pair')}.`;
    return {
      title: `Who uses ${this.roads.title(link)}`,
      content: [
        note(`A flow of ${vehicles(answer.flow)}, between ${counted(answer.pairs, 'pair')} of zones.`),
        answer.pairs > 0 ? table(['Zones', 'Flow', 'Share'], indices(pairs.flow).map(pairRow)) : null,
        ...Studies.#provenance(answer, answer.pairsFollowed < answer.pairs ? sampling : ''),
      ],
      strokes: amountStrokes(flows, answer.flow, TRACED_COLOUR),
      pins: [],
      legend: [['trips that use the link', TRACED_COLOUR]],
      extent: indices(flows).filter(used => flows[used] > LEAST_SHARE_DRAWN * answer.flow),
    };
  }

  async routes(origin, destination) {
    const answer = await this.service.get('routes', { origin, destination });
    const { routes } = answer;
    const paths = indices(routes.trips).map(row => this.#linksOf(routes.links[row], routes.nodes[row]));
    const trips = this.roads.id.map(() => 0);
    paths.forEach((path, row) => path.forEach(link => trips[link] += routes.trips[row]));
    const routeRow = row => ({
      cells: [html('div', { class: 'named' }, this.#via(paths[row], trips), Studies.#classOf(routes, row)),
        percent(routes.share[row]), number(routes.time[row], 3), number(routes.distance[row], 3)],
      onselect: () => this.actions.goTo(paths[row]),
    });
    const listed = largest(routes.trips, ROUTES_LISTED);
    const path = paths.find(links => links.length > 0);
    const total = routes.trips.reduce((sum, each) => sum + each, 0);
    return {
      title: `Routes from ${origin} to ${destination}`,
      content: [
        note(paths.length > 0 ? `${vehicles(total)} trips, on ${counted(paths.length, 'route')}.` : 'No trips go this way.'),
        listed.length > 0 ? table(['Route', 'Share', 'Time', 'Length'], listed.map(routeRow)) : null,
        paths.some(links => links.length === 0) ? caution('A route with a semicolon in an id cannot be drawn.') : null,
        ...Studies.#provenance(answer, ''),
      ],
      strokes: amountStrokes(trips, greatest(trips), TRACED_COLOUR),
      pins: !path ? [] : [
        { link: path[0], share: 0, symbol: SYMBOLS.origin },
        { link: path.at(-1), share: 1, symbol: SYMBOLS.destination },
      ],
      legend: [['routes', TRACED_COLOUR], ...[SYMBOLS.origin, SYMBOLS.destination].map(symbolEntry)],
      extent: paths.flat(),
    };
  }

  static #classOf(rows, row) { return rows.class ? ` (${rows.class[row]})` : ''; }

  static #provenance({ sequence, status }, remark) {
    return [
      status === 'converged' ? null : caution(`This solve has not converged: ${status}.`),
      html('p', {}, html('small', {}, `As of update ${number(sequence, 1)}. ${remark}`)),
    ];
  }

  // The service joins a route's ids with semicolons. If they cannot be taken apart again, the route has no links.
  #linksOf(ids, nodes) {
    const stops = nodes.split(';');
    const links = ids.split(';').map((link, step) => this.roads.find({ link, from: stops[step], to: stops[step + 1] })[0]);
    return links.includes(undefined) ? [] : links;
  }

  // A route is known by the road that it shares least with the others, and of those by the one that it keeps to longest.
  #via(path, trips) {
    if (path.length === 0) return 'route';
    const least = Math.min(...path.map(link => trips[link]));
    const byTitle = new Map();
    path.filter(link => trips[link] === least).forEach(link => addTo(byTitle, this.roads.title(link), link));
    return `via ${[...byTitle].sort(([, one], [, other]) => other.length - one.length)[0][0]}`;
  }
}
