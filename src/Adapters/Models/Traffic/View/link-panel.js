// The selected link: its figures, what is in force on it, and what an operator can do with it.

const INCIDENTS = {
  'Close': { closed: true },
  'Cut capacity to 20%': { capacityFactor: 0.2 },
  'Halve capacity': { capacityFactor: 0.5 },
  'Cut capacity to 75%': { capacityFactor: 0.75 },
};
const MINUTES_OF_DURATIONS = {
  'for 15 minutes': 15, 'for 30 minutes': 30, 'for 1 hour': 60, 'for 2 hours': 120, 'for 4 hours': 240, 'for 8 hours': 480,
  'for 24 hours': 1440, 'until cleared': null,
};
const USUAL_DURATION = 'for 1 hour';
const MILLISECONDS_IN_MINUTE = 60_000;
const LONGEST_OVERLAY_NAME = 256;
const ENTRIES_OF_LINK_SHOWN = 3;

const choice = (id, label, options, usual) => html('select', { id, 'aria-label': label },
  Object.keys(options).map(text => html('option', { selected: text === usual ? '' : null }, text)));

class LinkPanel {
  #link = null;
  #facts = html('div');
  #incident = choice('incident', 'Incident', INCIDENTS, 'Halve capacity');
  #duration = choice('duration', 'How long it lasts', MINUTES_OF_DURATIONS, USUAL_DURATION);
  #bothWays = html('input', { id: 'both-ways', type: 'checkbox' });
  #bothWaysLabel = html('label', {}, this.#bothWays, ' Both ways');

  // `actions` has select(link), goTo(links), clear(entry), try(update, title), apply(update, title), trace(link) and, if zones
  // have places, routeFrom(link) and routeTo(link).
  constructor(roads, service, actions) {
    this.roads = roads;
    this.service = service;
    this.actions = actions;
    this.element = html('section', { id: 'link', class: 'card', 'aria-label': 'The selected link', hidden: '' },
      this.#facts, service ? this.#controls() : null);
  }

  show(link, links, entries) {
    this.#link = link;
    this.element.hidden = link == null;
    if (link == null) return;
    const reverse = this.roads.reverse(link);
    const inForce = entries.filter(entry => entry.links.includes(link));
    const unlisted = inForce.length - ENTRIES_OF_LINK_SHOWN;
    const turn = html('button', { id: 'reverse', class: 'plain', onclick: () => this.actions.select(reverse) }, 'other way');
    this.#bothWaysLabel.hidden = reverse == null;
    patch(this.#facts,
      closableHeading(this.roads.title(link), () => this.actions.select(null)),
      html('small', {}, this.roads.subtitle(link), ...reverse == null ? [] : [' · ', turn]),
      facts(LinkPanel.#figures(link, links)),
      html('ul', {}, inForce.slice(0, ENTRIES_OF_LINK_SHOWN).map(entry => entryRow(entry, this.actions))),
      unlisted > 0 ? note(`And ${unlisted} more.`) : null);
  }

  static #figures(link, links) {
    const isClosed = links.closed[link];
    const figures = [
      ['Flow', vehicles(links.flow[link])],
      ['Capacity', vehicles(links.capacity[link])],
      ['Load', isClosed ? 'closed' : percent(links.volumeCapacityRatio[link])],
      ['Time', number(links.time[link], 3)],
      ['Speed', number(links.speed[link], 3)],
      ['Cost', number(links.cost[link], 3)],
    ];
    if (links.count?.[link] == null) return figures;
    const verdict = links.suspect[link] ? 'suspect' : 'trusted';
    const detector = html('span', { class: 'fit' }, symbolIcon(detectorSymbol(links, link)), verdict);
    return [...figures, ['Count', vehicles(links.count[link])], ['GEH', number(links.geh[link], 2)], ['Detector', detector]];
  }

  #controls() {
    const { actions } = this;
    const button = (id, text, title, act) => html('button', { id, title, onclick: () => act(this.#link) }, text);
    const apply = () => actions.apply(this.#update(), this.#title());
    const routeButtons = !actions.routeFrom ? [] : [
      button('route-from', 'From here', 'Routes from the nearest zone', actions.routeFrom),
      button('route-to', 'To here', 'Routes to the nearest zone', actions.routeTo),
    ];
    return [
      html('div', { class: 'actions' },
        button('trace', 'Who uses it', 'Select-link analysis: where its trips come from and go to', actions.trace), routeButtons),
      html('div', { class: 'incident-form' },
        html('div', { class: 'actions' }, this.#incident, this.#duration),
        html('div', { class: 'actions' }, this.#bothWaysLabel,
          button('try', 'Try', 'Solve with it, and keep nothing', () => actions.try(this.#update(), this.#title())),
          html('button', { id: 'apply', class: 'primary', onclick: apply }, 'Apply'))),
    ];
  }

  #title() { return `${this.roads.title(this.#link)}: ${this.#incident.value.toLowerCase()}`; }

  // The overlay is named after its link, so that a second incident there takes the place of the first.
  #update() {
    const reverse = this.#bothWays.checked ? this.roads.reverse(this.#link) : null;
    const links = reverse == null ? [this.#link] : [this.#link, reverse];
    const { link: id, from, to } = this.roads.naming(this.#link);
    const name = `incident-${id}-${from}-${to}`.replace(/\p{Cc}/gu, ' ').slice(0, LONGEST_OVERLAY_NAME);
    const minutes = MINUTES_OF_DURATIONS[this.#duration.value];
    const until = minutes && new Date(this.service.now() + minutes * MILLISECONDS_IN_MINUTE).toISOString();
    const set = links.map(link => ({ ...this.roads.naming(link), ...INCIDENTS[this.#incident.value] }));
    return { overlay: { name, until }, set };
  }
}
