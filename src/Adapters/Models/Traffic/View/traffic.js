// A road network, as an operator's tool. This file holds what is selected and asked for, and passes it to the map and the panels.

const CONGESTED_LINKS_WITHOUT_MAP = 40;

// A flow or a count, with no more digits than mean anything.
const vehicles = amount => number(amount, amount < 10 ? 2 : 1 + Math.floor(Math.log10(amount)));

class TrafficView {
  #layout;
  #service;
  #totals;
  #live = null;
  #before = null;
  #lastChange = null;
  #entries = [];
  #selected = null;
  #highlighted = [];
  #study = null;

  // The study that is being waited for. An answer to any other comes too late.
  #asked = null;

  // These need the links' names, which come with the first solution.
  #roads;
  #map;
  #search;
  #linkPanel;
  #incidents;
  #routeForm;
  #studies;

  #toast = new Toast();
  #inspector = html('div', { class: 'inspector' });
  #stage = html('div', { class: 'stage' }, this.#inspector);
  #studyCard = html('section', { id: 'study', class: 'card', 'aria-live': 'polite', hidden: '' });
  #congested = html('div');
  #detectors = html('div');
  #moves = html('div');
  #detectorPanel = panel('detectors', 'Detectors that fit worst', this.#detectors);
  #movePanel = panel('moves', 'The last update moved', this.#moves);
  #panels = html('div', { class: 'contents' });

  main = [this.#stage, this.#toast.element];
  side = [this.#studyCard, this.#panels];

  constructor(layout, service) {
    this.#layout = layout.links;
    this.#service = service;
    this.#totals = new NetworkTotals(service);
    this.figures = [this.#totals.element];
  }

  async show(solution, history) {
    const changes = await this.#service?.get('changes');
    if (!this.#roads) this.#build(solution.links);
    if (this.#live && solution.sequence !== this.#live.sequence) this.#before = this.#live.links;
    this.#live = solution;
    this.#lastChange = this.#before && new FlowChange(this.#before, solution.links);
    this.#entries = changes ? entriesInForce(changes, this.#roads) : [];
    this.#totals.show(solution, history);
    this.#incidents.show(this.#entries);
    this.#showTables();
    this.#showSelection();
  }

  press(event) {
    const isTyping = event.target.matches('input:not([type=checkbox])');
    if (isTyping && event.target.type === 'search' && event.target.value) return;
    if (event.key === 'Escape' && this.#asked) this.#closeStudy();
    else if (event.key === 'Escape') this.#select(null);
    else if (event.key === '/' && !isTyping) this.#search.focus();
    else return;
    event.preventDefault();
  }

  #build(links) {
    const roads = new RoadIndex(links);
    this.#roads = roads;
    if (TrafficMap.canShow(this.#layout)) {
      const owner = { onpick: link => this.#pick(link), coveredWidth: () => this.#coveredWidth() };
      this.#map = new TrafficMap(this.#layout, roads, owner);
    }
    const actions = this.#createActions();
    this.#search = new SearchBox('Find a road, link or node', roads.search.bind(roads), match => this.#goTo(match.links));
    this.#linkPanel = new LinkPanel(roads, this.#service, actions);
    this.#incidents = new IncidentList(roads, actions);
    this.#studies = new Studies(roads, this.#service, actions);
    this.#routeForm = new RouteForm((origin, destination) => this.#ask(this.#studies.routes(origin, destination)));

    const congested = panel('congested', 'Most congested links', this.#congested);
    const panels = [this.#detectorPanel, ...this.#map ? [congested] : [], this.#movePanel];
    this.#panels.append(...this.#service ? [this.#incidents.element, ...panels, this.#routeForm.element] : panels);
    this.#inspector.append(this.#search.element, this.#linkPanel.element);
    this.#stage.append(this.#map?.element ?? congested);
    this.#stage.classList.toggle('mapped', Boolean(this.#map));
  }

  #createActions() {
    const hasZones = this.#map && this.#layout.fromZone.some(zone => zone != null);
    return {
      select: link => this.#select(link),
      goTo: links => this.#goTo(links),
      redraw: () => this.#showSelection(),
      clear: entry => this.#clear(entry),
      apply: (update, title) => this.#apply(update, title),
      try: (update, title) => this.#ask(this.#studies.trial(update, title)),
      trace: link => this.#ask(this.#studies.trace(link)),
      showRoutes: (origin, destination) => this.#routeForm.set({ origin, destination }),
      routeFrom: hasZones && (link => this.#setRouteEnd('origin', link, this.#layout.fromZone, 0)),
      routeTo: hasZones && (link => this.#setRouteEnd('destination', link, this.#layout.toZone, 1)),
    };
  }

  #showTables() {
    const { links } = this.#live;
    const goTo = chosen => this.#goTo(chosen);
    const worst = this.#roads.leading(links.volumeCapacityRatio, this.#map ? LINKS_LISTED : CONGESTED_LINKS_WITHOUT_MAP);
    const cellsOf = link => [vehicles(links.flow[link]), percent(links.volumeCapacityRatio[link])];
    patch(this.#congested, this.#roads.table(['Flow', 'Load'], worst, cellsOf, goTo));
    this.#detectorPanel.hidden = !links.count;
    patch(this.#detectors, links.count ? worstDetectorsTable(links, this.#roads, goTo) : null);
    this.#movePanel.hidden = !this.#lastChange;
    patch(this.#moves, this.#lastChange?.table(this.#roads, goTo));
  }

  #showSelection() {
    const { links } = this.#live;
    this.#linkPanel.show(this.#selected, links, this.#entries);
    this.#map?.show({
      links, entries: this.#incidents.entriesForMap, lastChange: this.#lastChange, study: this.#study,
      selected: this.#selected, highlighted: this.#highlighted,
    });
  }

  #select(link, highlighted = link == null ? [] : [link]) {
    this.#selected = link;
    this.#highlighted = highlighted;
    this.#showSelection();
  }

  // On a narrow screen the link's panel would open out of sight.
  #pick(link) {
    this.#select(link);
    this.#linkPanel.element.scrollIntoView({ block: 'nearest' });
  }

  // Of several links, the busiest is selected.
  #goTo(links) {
    const { flow } = this.#live.links;
    this.#select(links[largest(links.map(link => flow[link]), 1)[0] ?? 0], links);
    this.#map?.map.goTo(links);
    (this.#map?.element ?? this.#inspector).scrollIntoView({ block: 'nearest' });
  }

  // On a narrow screen the link's panel lies below the map, and covers none of it.
  #coveredWidth() {
    const isCovering = this.#selected != null && getComputedStyle(this.#inspector).position === 'absolute';
    return isCovering ? this.#inspector.offsetLeft + this.#inspector.offsetWidth : 0;
  }

  #setRouteEnd(end, link, zones, share) {
    const zone = nearestZone(this.#map.geometry, link, zones, share);
    if (zone == null) this.#toast.fail('This link has no place on the map. Type the zones instead.');
    else if (!this.#routeForm.set({ [end]: zone })) this.#toast.say(`The ${end} is zone ${zone}. Now pick the other end.`);
  }

  async #ask(question) {
    this.#asked = question;
    this.#showStudy('Solving…');
    try {
      const study = await question;
      if (this.#asked !== question) return;
      this.#showStudy(study.title, study.content, study);
      if (study.extent) this.#map?.map.goTo(study.extent);
    } catch (error) {
      if (this.#asked === question) this.#showStudy('No answer', html('p', { class: 'bad' }, error.message));
    }
  }

  #showStudy(title, content = [], study = null) {
    this.#study = study;
    this.#studyCard.hidden = false;
    patch(this.#studyCard, closableHeading(title, () => this.#closeStudy()), content);
    this.#studyCard.scrollIntoView({ block: 'nearest' });
    this.#showSelection();
  }

  #closeStudy() {
    this.#asked = null;
    this.#study = null;
    this.#studyCard.hidden = true;
    this.#showSelection();
  }

  #apply(update, title) {
    const { until } = update.overlay;
    this.#closeStudy();
    this.#submit(update, `Applied. ${title}, until ${until ? moment(until) : 'cleared'}.`);
  }

  #clear({ title, clearing, restoring }) {
    this.#submit(clearing, `Cleared: ${title}.`, () => this.#submit(restoring, `Restored: ${title}.`));
  }

  async #submit(update, success, undo) {
    try {
      await this.#service.post('updates', update);
      this.#toast.say(success, undo);
    } catch (error) {
      this.#toast.fail(`The update has failed: ${error.message}`);
    }
  }
}

VIEWS.traffic = TrafficView;
