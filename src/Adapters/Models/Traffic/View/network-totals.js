// Total delay and vehicle time: now, against the model as loaded, and over time.

const TOTALS = [
  { field: 'delay', title: 'Total delay', meaning: 'Vehicles × the time beyond free flow, in the network\'s unit of time' },
  { field: 'vehicleTime', title: 'Vehicle time', meaning: 'Vehicles × their time, in the network\'s unit of time' },
];

// Two solves of one model differ by about this share, so a smaller change is not coloured.
const LEAST_NOTABLE_CHANGE = 5e-4;

// A total's change, as a share where there is something to take a share of.
function relativeChange(now, before) {
  if (now == null || before == null) return html('span', {}, '–');
  const difference = now - before;
  if (Math.abs(difference) <= LEAST_NOTABLE_CHANGE * Math.abs(before)) return html('span', {}, '±0.0%');
  const size = before > 0 ? finePercent(Math.abs(difference) / before) : compact(Math.abs(difference));
  return signed(difference, size);
}

class NetworkTotals {
  #baseline = null;
  #failure = null;
  #isAsking = false;
  #latest = null;

  element = html('div', { class: 'contents' });

  constructor(service) { this.service = service; }

  show(solution, history) {
    this.#latest = { solution, history };
    if (!this.service) this.#baseline = Object.fromEntries(TOTALS.map(({ field }) => [field, history[field][0]]));
    else if (!this.#baseline && !this.#isAsking) this.#ask();
    this.#render();
  }

  // The service may have to solve for it, so nothing else waits. After a failure, the next solution asks again.
  async #ask() {
    this.#isAsking = true;
    try {
      this.#baseline = await this.service.get('baseline');
    } catch (error) {
      this.#failure = error.message;
    }
    this.#isAsking = false;
    this.#render();
  }

  #render() {
    const { solution, history } = this.#latest;
    const hasPast = this.service || history.sequence.length > 1;
    const figure = ({ field, title, meaning }) => html('section', { id: field, class: 'card total' },
      html('div', { class: 'figure' },
        html('h2', { title: meaning }, title),
        html('output', { title: number(solution[field]) }, compact(solution[field])),
        hasPast ? this.#comparison(solution[field], field) : null),
      hasPast ? trendChart(...timeAxis(history), history[field] ?? [], this.#baseline?.[field]) : null);
    patch(this.element, TOTALS.map(figure), solution.counts ? fitFigure(solution.counts) : null);
  }

  #comparison(now, field) {
    if (!this.#baseline && this.#failure) return html('small', { class: 'bad' }, `As loaded: ${this.#failure}`);
    if (!this.#baseline) return html('small', {}, 'Solving the model as loaded…');
    const { status = 'converged', [field]: before } = this.#baseline;
    const doubt = status === 'converged' ? '' : ` (${status})`;
    return html('small', {}, relativeChange(now, before), ` vs ${compact(before)} as loaded${doubt}`);
  }
}
