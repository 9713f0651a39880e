// The box in which a part of a model is found by its name or id.

const MOST_MATCHES = 8;

class SearchBox {
  #input =
    html('input', { id: 'search', type: 'search', autocomplete: 'off', 'aria-keyshortcuts': '/', oninput: () => this.#list() });
  #matches = html('div', { id: 'matches', class: 'card', hidden: '' });

  element = html('div', { class: 'search', role: 'search', onkeydown: event => this.#press(event) }, this.#input, this.#matches);

  // find(text, most) gives the matches, each with a title and a subtitle, and onchoose(match) takes one of them.
  constructor(label, find, onchoose) {
    fill(this.#input, { placeholder: label, 'aria-label': label }, []);
    this.find = find;
    this.onchoose = onchoose;
  }

  focus() { this.#input.focus(); }

  #list() {
    const text = this.#input.value.trim();
    const matches = text ? this.find(text, MOST_MATCHES) : [];
    const row = match => html('button', { class: 'row', onclick: () => this.#choose(match) },
      html('span', { class: 'named' }, match.title), html('small', {}, match.subtitle));
    this.#matches.replaceChildren(...matches.length > 0 ? matches.map(row) : [note('Nothing has that name or id.')]);
    this.#matches.hidden = !text;
  }

  #choose(match) {
    this.#close();
    this.onchoose(match);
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
