// The parts from which views are made.

const TOAST_MILLISECONDS = 15_000;

const card = (title, ...children) => html('section', { class: 'card' }, html('h2', {}, title), children);

// A card that patch() keeps, whichever of its neighbours come and go.
const keptCard = (id, title, ...children) => fill(card(title, children), { id, 'data-key': id }, []);

const note = text => html('p', { class: 'quiet' }, text);
const caution = text => html('p', { class: 'caution' }, text);

// A card that can be folded away.
const panel = (id, title, ...children) =>
  html('details', { id, class: 'card', open: '' }, html('summary', {}, html('h2', {}, title)), children);

const closeButton = onclick => html('button', { class: 'plain close', 'aria-label': 'Close', onclick }, '×');
const closableHeading = (title, onclose) => html('div', { class: 'heading' }, html('h3', {}, title), closeButton(onclose));

// The size of a change, with the sign and the colour of its direction.
const signed = (change, size) => html('span', { class: change > 0 ? 'more' : 'less' }, `${change < 0 ? '−' : '+'}${size}`);

// Each fact is [title, value, style].
const facts = list => html('dl', { class: 'facts' },
  list.map(([title, value, style]) => html('div', {}, html('dt', {}, title), html('dd', { class: style }, value))));

// Each row is { cells, onselect, key }. A row with onselect can be clicked or entered, and its key keeps it the same element.
function table(headings, rows) {
  function selectable(onselect) {
    const onkeydown = event => {
      if (event.key === 'Enter') onselect();
    };
    return { tabindex: 0, onclick: onselect, onkeydown };
  }

  return html('table', {},
    html('tr', {}, headings.map(heading => html('th', {}, heading))),
    rows.map(({ cells, onselect, key }) =>
      html('tr', { 'data-key': key, ...onselect && selectable(onselect) }, cells.map(cell => html('td', {}, cell)))));
}

// Tells what became of an action. A failure stays until it is closed.
class Toast {
  #timer = null;

  element = html('div', { id: 'toast', role: 'status' });

  say(text, undo) {
    const undoButton = undo ? html('button', { id: 'undo', onclick: undo }, 'Undo') : null;
    this.#show(html('span', {}, text), undoButton);
    this.#timer = setTimeout(() => this.#close(), TOAST_MILLISECONDS);

    // The button that was pressed is about to go, and the focus would go with it.
    undoButton?.focus({ preventScroll: true });
  }

  fail(text) { this.#show(html('span', { class: 'bad' }, text)); }

  #show(...content) {
    this.#close();
    this.element.append(...present(content), closeButton(() => this.#close()));
  }

  #close() {
    clearTimeout(this.#timer);
    this.element.replaceChildren();
  }
}
