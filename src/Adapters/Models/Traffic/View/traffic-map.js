// What the map of a road network shows: the roads by their load, or a study; incidents, detectors, names and the selection.

const HIGHLIGHT_COLOUR = '#ffffff';
const HIGHLIGHT_WIDTH = 4;
const INCIDENT_STROKE = { width: 3, dash: [4, 3] };
const DASHED_SAMPLE = `repeating-linear-gradient(90deg, ${HIGHLIGHT_COLOUR} 0 3px, transparent 0 5px)`;
const INCIDENT_SYMBOLS = [SYMBOLS.closure, SYMBOLS.incident, SYMBOLS.planned];
const LONGEST_NAME_ON_MAP = 32;

// Where there are many pins they shrink, so that together they cover about as much of the map.
const PINS = { mostAtFullSize: 40, leastSize: 0.6 };

const symbolEntry = symbol => [symbol.label, symbolIcon(symbol)];

class TrafficMap {
  #state = null;
  #labels = null;
  #roadsShownFor = [];
  #detectorSwitch = this.#switch('show-detectors', 'Detectors', true);
  #changeSwitch = this.#switch('show-change', 'Last change', false);

  constructor(layout, roads, owner) {
    this.layout = layout;
    this.roads = roads;
    this.geometry = new RoadGeometry(layout);
    const describe = link => this.#describe(link);
    this.map = new NetworkMap(this.geometry, { ...owner, describe }, [this.#changeSwitch, this.#detectorSwitch]);
    this.element = this.map.element;
  }

  static canShow(layout) { return layout?.fromX.some((x, link) => x != null && layout.toX[link] != null); }

  // The state has the solution's links, the entries in force, the lastChange and the study if there are any, the selected link
  // and the highlighted ones.
  show(state) {
    this.#state = state;
    this.#labels ??= this.#rankLabels(state.links);
    this.#detectorSwitch.hidden = !state.links.count || Boolean(state.study);
    this.#changeSwitch.hidden = !state.lastChange || Boolean(state.study);
    this.#render();
  }

  #switch(id, text, isOn) {
    const onclick = ({ currentTarget }) => {
      currentTarget.ariaPressed = currentTarget.ariaPressed !== 'true';
      this.#render();
    };
    return html('button', { id, 'aria-pressed': isOn, hidden: '', onclick }, text);
  }

  #render() {
    const { links, study, lastChange } = this.#state;
    const change = !study && this.#changeSwitch.ariaPressed === 'true' ? lastChange : null;
    const showsDetectors = !study && links.count && this.#detectorSwitch.ariaPressed === 'true';
    const pins = this.#incidentPins();
    const affected = this.#affectedLinks();
    this.#showRoads(links, study, change);
    this.map.showMarks({
      strokes: [
        ...casedStrokes(affected, HIGHLIGHT_COLOUR, INCIDENT_STROKE.width, INCIDENT_STROKE.dash),
        ...casedStrokes(this.#state.highlighted, HIGHLIGHT_COLOUR, HIGHLIGHT_WIDTH),
      ],
      marks: [...showsDetectors ? detectorMarks(links) : [], ...this.#selectionMarks()],
      pins: [...pins, ...study?.pins ?? []],
      labels: this.#labels,
    });

    const loads = LOADS.map(({ label, colours }) => [label, colours.at(-2) ?? colours[0]]);
    const symbols = INCIDENT_SYMBOLS.filter(symbol => pins.some(pin => pin.symbol === symbol));
    const dashes = affected.length > 0 ? [['affected', DASHED_SAMPLE]] : [];
    this.map.showLegend(
      study || change ? legend(study?.legend ?? FlowChange.legend) : legend(loads, 'Load'),
      symbols.length + dashes.length > 0 ? legend([...symbols.map(symbolEntry), ...dashes]) : null,
      showsDetectors ? legend(DETECTOR_SYMBOLS.map(symbolEntry), 'Detectors') : null);
  }

  // The roads take longest to paint, so they are left alone if only the marks have changed. A study does not follow the flows.
  #showRoads(links, study, change) {
    const sources = [study ?? links, change];
    if (sources.every((source, position) => source === this.#roadsShownFor[position])) return;
    this.#roadsShownFor = sources;
    const above = study?.strokes ?? change?.strokes();
    this.map.showRoads([...roadStrokes(links, this.layout.connector, Boolean(above)), ...above ?? []]);
  }

  // A link may also be closed in the model's files, and a report has no list of changes.
  #affectedLinks() {
    const { links, entries } = this.#state;
    const affected = new Set(entries.filter(entry => entry.isActive).flatMap(entry => entry.links));
    return indices(links.closed).filter(link => links.closed[link] || affected.has(link));
  }

  #selectionMarks() {
    const { selected } = this.#state;
    if (selected == null) return [];
    return [{ link: selected, symbol: SYMBOLS.selection }, { link: selected, share: 1, symbol: SYMBOLS.direction }];
  }

  // One pin stands for a whole entry, on its middle link. Closures lie on top, and planned entries beneath.
  #incidentPins() {
    const incidents = this.#state.entries.filter(entry => entry.isIncident);
    const size = clamp(Math.sqrt(PINS.mostAtFullSize / incidents.length), PINS.leastSize, 1);
    return incidents
      .map(({ links, symbol, isActive }) =>
        ({ link: links[links.length >> 1], size, symbol: isActive ? symbol : SYMBOLS.planned }))
      .sort((one, other) => INCIDENT_SYMBOLS.indexOf(other.symbol) - INCIDENT_SYMBOLS.indexOf(one.symbol));
  }

  // Names are ranked once, by the first flows, so that they stay where they are. A name with no letter would read as a figure.
  #rankLabels({ flow }) {
    const shortened = name => name.length > LONGEST_NAME_ON_MAP ? `${name.slice(0, LONGEST_NAME_ON_MAP)}…` : name;
    const labels = this.geometry.placed
      .filter(link => /\p{L}/u.test(this.roads.name[link] ?? '') && !this.layout.connector[link])
      .sort((one, other) => flow[other] - flow[one])
      .map(link => ({ text: shortened(this.roads.name[link]), place: this.geometry.along(link) }));
    const roads = new Map();
    labels.forEach(({ text, place }) => addTo(roads, text, place));
    return labels.map(label => ({ ...label, road: roads.get(label.text) }));
  }

  #describe(link) {
    const { flow, closed, volumeCapacityRatio, count } = this.#state.links;
    const use = closed[link] ? 'closed' : `flow ${vehicles(flow[link])} · load ${percent(volumeCapacityRatio[link])}`;
    const counting = count?.[link] == null ? '' : ` · count ${vehicles(count[link])}`;
    return [html('div', { class: 'named' }, this.roads.title(link)), html('small', {}, use + counting)];
  }
}
