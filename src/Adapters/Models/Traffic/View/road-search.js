// The box in which a road is found by its name, or a link by its id or its first node.

const MOST_MATCHES = 8;

class RoadSearch {
  #input = html('input', {
    id: 'search', type: 'search', placeholder: 'Find a road, link or node', 'aria-label': 'Find a road, link or node',
    autocomplete: 'off', 'aria-keyshortcuts': '/', oninput: () => this.#list(),
  });
  #matches = html('div', { id: 'matches', class: 'card', hidden: '' });

  element = html('div', { class: 'search', role: 'search', onkeydown: event => this.#press(event) }, this.#input, this.#matches);

  constructor(roads, onchoose) {
    this.roads = roads;
    this.onchoose = onchoose;
  }

  focus() { this.#input.focus(); }

  #list() {
    const text = this.#input.value.trim();
    const matches = text ? this.roads.search(text, MOST_MATCHES) : [];
    const row = match => html('button', { class: 'row', onclick: () => this.#choose(match) },
      html('span', { class: 'named' }, match.title), html('small', {}, match.subtitle));
    this.#matches.replaceChildren(...matches.length > 0 ? matches.map(row) : [note('Nothing has that name or id.')]);
    this.#matches.hidden = !text;
  }

  #choose({ links }) {
    this.#close();
    this.onchoose(links);
  }

  #close() {
    this.#input.value = '';
    this.#input.focus();
    this.#list();
  }

  #press(event) {
    const stops = [this.#input, ...this.#matches.querySelectorAll('button')];
    const at = stops.indexOf(event.target);
    if (event.key === 'ArrowDown') stops[at + 1]?.focus();
    else if (event.key === 'ArrowUp') stops[at - 1]?.focus();
    else if (event.key === 'Enter') stops[Math.max(at, 1)]?.click();
    else if (event.key === 'Escape' && this.#input.value) this.#close();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
