// A market. This file holds the period and the row that are chosen, and passes them to the charts and the lists.

// A solution with more values than this over its periods is fetched a period at a time. A value takes about 12 bytes.
const MOST_VALUES_FETCHED_WHOLE = 80_000;

// The rest between fetches keeps a busy market's page under about half a megabyte a second.
const REST_MILLISECONDS_PER_VALUE = 0.025;

// A card's padding and border on both sides, and the narrowest chart that is still legible.
const CARD_FRAME = 30;
const LEAST_CHART_WIDTH = 260;

const valuesIn = (...tables) => sumOf(tables.flatMap(Object.values).map(column => column.length));
const valuesOf = ({ zones, units, lines, limits, firms }) => valuesIn(zones, units, lines, limits, firms);

class MarketView {
  #ends;
  #service;
  #shown = null;
  #history = null;
  #period = 0;
  #selected = null;
  #fetchesWhole = false;
  #isFetching = false;

  // The trial that is being waited for. An answer to any other comes too late.
  #asked = null;

  #toast = new Toast();
  #figures = html('div', { class: 'contents' });
  #periodName = html('output');
  #slider = html('input', {
    id: 'period', type: 'range', value: 0, 'aria-label': 'Period', oninput: () => this.#pick(this.#slider.valueAsNumber),
  });
  #picker = html('div', { class: 'card period', hidden: '' }, this.#periodName, this.#slider);
  #charts = html('div', { class: 'contents' });
  #pair = html('div', { class: 'pair broad' });
  #search = new SearchBox('Find a zone or line',
    (text, most) => this.#shown?.search(text, most) ?? [], match => this.#select(match.kind, match.row));
  #selection = html('section', { id: 'selection', class: 'card', hidden: '' });
  #trial = html('section', { id: 'trial', class: 'card', 'aria-live': 'polite', hidden: '' });
  #lists = html('div', { class: 'contents' });
  #actions = { select: (kind, row) => this.#select(kind, row) };

  figures = [this.#figures];
  main = [this.#picker, this.#charts, this.#pair, this.#toast.element];
  side = [this.#search.element, this.#selection, this.#trial, this.#lists];

  constructor(layout, service) {
    this.#ends = layout.lines;
    this.#service = service;
    if (service) {
      this.#actions.try = (line, outage) => this.#try(line, outage);
      this.#actions.apply = (line, outage) => this.#apply(line, outage);
    }
    new ResizeObserver(() => requestAnimationFrame(() => this.#pair.isConnected && this.#draw())).observe(this.#pair);
  }

  // The first solution is fetched for one period, which tells how large all of them are.
  get query() { return this.#fetchesWhole ? {} : { period: this.#period }; }

  async show(solution, history) {
    const first = new MarketPeriod(solution, solution.zones.period?.[0] ?? 0, this.#ends);
    this.#fetchesWhole = valuesOf(first) * first.periods <= MOST_VALUES_FETCHED_WHOLE;
    if (this.#fetchesWhole && !first.isWhole) solution = await this.#service.get('solution');
    const fetched = valuesOf(solution) + valuesIn(history, solution.market, solution.stores ?? {});
    this.leastRest = REST_MILLISECONDS_PER_VALUE * fetched;
    this.#history = history;
    this.#slider.max = first.periods - 1;
    this.#take(solution);
  }

  press(event) {
    const isTyping = event.target.type === 'search';
    if (isTyping && event.target.value) return;
    if (event.key === 'Escape' && this.#asked) this.#closeTrial();
    else if (event.key === 'Escape') this.#select(null);
    else if (event.key === '/' && !isTyping) this.#search.focus();
    else return;
    event.preventDefault();
  }

  // Shows the chosen period if the solution has it. Otherwise it shows the period that it has, until the chosen one has come.
  #take(solution) {
    const isAtHand = hasPeriod(solution, this.#period);
    this.#shown = new MarketPeriod(solution, isAtHand ? this.#period : solution.zones.period[0], this.#ends);
    this.#draw();
    if (!isAtHand && !this.#isFetching) this.#fetchPeriod();
  }

  async #fetchPeriod() {
    this.#isFetching = true;
    const solution = await this.#service.get('solution', this.query)
      .catch(error => this.#toast.fail(`The period cannot be fetched: ${error.message}`));
    this.#isFetching = false;
    if (!solution) return;
    const other = this.#shown.solution;
    const isOvertaken = other.sequence > solution.sequence && hasPeriod(other, this.#period);
    this.#take(isOvertaken ? other : solution);
  }

  #pick(period) {
    this.#period = period;
    this.#slider.value = period;
    this.#take(this.#shown.solution);
  }

  #select(kind, row) {
    this.#selected = kind && { kind, row };
    this.#draw();
    this.#selection.scrollIntoView({ block: 'nearest' });
  }

  #draw() {
    const shown = this.#shown;
    if (!shown) return;
    const { select } = this.#actions;
    const isSolved = hasEquilibrium(shown.solution);
    this.#picker.hidden = shown.periods === 1 || !isSolved;
    this.#periodName.value = `Period ${this.#period}`;
    patch(this.#figures, marketFigures(shown, this.#history));
    patch(this.#pair, isSolved ? [lineCard(shown, select), outputCard(shown)] : card('No equilibrium', note(
      'Prices and flows are shown again after the next update that gives the market one.')));
    patch(this.#charts, isSolved ? this.#drawCharts() : null);
    patch(this.#lists, isSolved ? [zoneCards(shown, select), storeCard(shown), limitCard(shown)] : null,
      outageCard(shown, select));
    const details = { zone: zoneDetails, line: lineDetails }[this.#selected?.kind];
    this.#selection.hidden = !details;
    patch(this.#selection, details?.(shown, this.#selected.row, this.#actions));
  }

  #drawCharts() {
    const shown = this.#shown;
    const width = Math.max(LEAST_CHART_WIDTH, this.#pair.clientWidth - CARD_FRAME);
    const pick = period => this.#pick(period);
    const zone = this.#selected?.kind === 'zone' ? this.#selected.row : null;
    const isMany = shown.zones.id.length > MARKET_ROWS_LISTED;
    const spread = isMany ? priceSpreadChart(shown, width, picked => this.#select('zone', picked)) : null;
    return shown.periods > 1
      ? [periodPriceChart(shown, zone, width, pick), storeChart(shown, width, pick), spread]
      : [spread, priceHistoryChart(shown, this.#history, width)];
  }

  // The live solution is fetched with the trial, as the one that is shown may be some updates old.
  async #try(line, outage) {
    const id = this.#shown.lines.id[line], period = this.#period;
    const title = `Trial: line ${id} ${outage ? 'out' : 'back'}`;
    const asked = Promise.all([
      this.#service.post('what-if', { set: [{ line: id, outage }] }, { period }), this.#service.get('solution', { period })]);
    this.#asked = asked;
    this.#showTrial(title, note('Solving…'));
    const content = await asked.then(
      solutions => trialDetails(...solutions.map(solution => new MarketPeriod(solution, period, this.#ends)), this.#actions),
      error => html('p', { class: 'bad' }, error.message));
    if (this.#asked === asked) this.#showTrial(title, content);
  }

  #showTrial(title, content) {
    this.#trial.hidden = false;
    patch(this.#trial, closableHeading(title, () => this.#closeTrial()), content);
    this.#trial.scrollIntoView({ block: 'nearest' });
  }

  #closeTrial() {
    this.#asked = null;
    this.#trial.hidden = true;
  }

  // An overlay lies over plain updates, so one that sets the line's outage would hide this update.
  async #apply(line, outage) {
    const id = this.#shown.lines.id[line];
    const setsOutage = change => `${change.line}` === id && 'outage' in change;
    this.#closeTrial();
    try {
      const { overlays } = await this.#service.get('changes');
      const above = overlays.find(overlay => overlay.active && overlay.set.some(setsOutage));
      if (above) throw new Error(`the overlay '${above.name}' sets this line's outage. Remove it first.`);
      await this.#service.post('updates', { set: [{ line: id, outage }] });
      this.#toast.say(`Line ${id} is ${outage ? 'out of' : 'back in'} service.`, () => this.#apply(line, !outage));
    } catch (error) {
      this.#toast.fail(`The update has failed: ${error.message}`);
    }
  }
}

VIEWS.market = MarketView;
