// The list of what is in force and what is planned, with a button to clear each entry.

const ENTRIES_AT_FIRST = 4;
const ENTRIES_IN_STEP = 25;

// More planned entries than this would hide the roads, so the map has them only while they are listed.
const MOST_PLANNED_ALWAYS_MAPPED = 20;

// A source may be a long address, which is cut short, so it comes last.
function termsInWords({ overlay, isActive }) {
  if (!overlay) return 'no end · plain update';
  const start = isActive ? '' : `from ${moment(overlay.from)}, `;
  return `${start}${overlay.until ? `until ${moment(overlay.until)}` : 'no end'} · ${overlay.source ?? 'unknown source'}`;
}

// `actions` has goTo(links) and clear(entry).
function entryRow(entry, actions) {
  const { key, title, effect, links, overlay, isIncident, isActive } = entry;
  const line = text => html('small', { class: 'named', title: text }, text);
  const lines = [
    html('span', { class: 'named', title }, title, effect ? html('small', {}, ` ${effect}`) : null),
    line(termsInWords(entry)),
    overlay ? line(overlay.name) : null,
  ];
  const clear = html('button', { class: 'clear', 'aria-label': `Clear ${title}`, onclick: () => actions.clear(entry) }, 'Clear');
  return html('li', { 'data-key': key, class: isIncident ? 'entry' : 'entry quiet' },
    symbolIcon(isActive ? entry.symbol : SYMBOLS.planned),
    links.length > 0 ? html('button', { class: 'row', onclick: () => actions.goTo(links) }, lines) : html('div', {}, lines),
    entry.clearing ? clear : null);
}

class IncidentList {
  #entries = [];
  #showsPlanned = false;
  #most = ENTRIES_AT_FIRST;
  #tabs = html('div', { class: 'tabs' });
  #rows = html('div');
  #filter = html('input', {
    type: 'search', placeholder: 'Filter by road, name or source', 'aria-label': 'Filter the incidents', hidden: '',
    oninput: () => this.#render(),
  });

  element = panel('incidents', 'Incidents and overlays', this.#tabs, this.#filter, this.#rows);

  // `actions` has what entryRow needs, and redraw(), for when the entries that belong on the map have changed.
  constructor(roads, actions) {
    this.roads = roads;
    this.actions = actions;
  }

  get entriesForMap() {
    const active = this.#entries.filter(entry => entry.isActive);
    return this.#showsPlanned || this.#entries.length - active.length <= MOST_PLANNED_ALWAYS_MAPPED ? this.#entries : active;
  }

  show(entries) {
    this.#entries = entries;
    this.#render();
  }

  #render() {
    const active = this.#entries.filter(entry => entry.isActive);
    const planned = this.#entries.filter(entry => !entry.isActive);
    planned.sort((one, other) => Date.parse(one.overlay.from) - Date.parse(other.overlay.from));
    this.#showsPlanned &&= planned.length > 0;
    this.#tabs.hidden = planned.length === 0;
    patch(this.#tabs, this.#tab(`In force (${active.length})`, false), this.#tab(`Planned (${planned.length})`, true));
    this.#filter.hidden = this.#entries.length <= 2 * ENTRIES_AT_FIRST && !this.#filter.value;

    // However many incidents there are, they do not push the few other entries out of sight.
    const matching = this.#matching(this.#showsPlanned ? planned : active);
    const groups = [matching.filter(entry => entry.isIncident), matching.filter(entry => !entry.isIncident)];
    const shown = groups.flatMap(group => group.slice(0, this.#most));
    const left = matching.length - shown.length;
    const more = html('button', { class: 'wide', onclick: () => this.#showMore() }, `Show more (${number(left, 1)} left)`);
    patch(this.#rows,
      html('ul', {}, shown.map(entry => entryRow(entry, this.actions))),
      matching.length === 0 ? note(this.#filter.value ? 'Nothing matches.' : 'Nothing is in force.') : null,
      left > 0 ? more : null);
  }

  #matching(entries) {
    const wanted = folded(this.#filter.value.trim());
    const textsOf = ({ title, effect, overlay, links }) =>
      [title, effect, overlay?.name, overlay?.source, ...new Set(links.map(link => this.roads.name[link]))];
    return wanted ? entries.filter(entry => textsOf(entry).some(text => text && folded(text).includes(wanted))) : entries;
  }

  #tab(text, showsPlanned) {
    const onclick = () => {
      this.#showsPlanned = showsPlanned;
      this.#most = ENTRIES_AT_FIRST;
      this.#render();
      this.actions.redraw();
    };
    return html('button', { 'aria-pressed': this.#showsPlanned === showsPlanned, onclick }, text);
  }

  #showMore() {
    this.#most += ENTRIES_IN_STEP;
    this.#render();
  }
}
