// Building elements and showing numbers. Text always enters the page as text, never as markup.

const byId = id => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === 'style') Object.assign(element.style, value);
    else if (name.startsWith('on')) element[name] = value;
    else if (value != null) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(child => child != null));
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) => fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);
const card = (title, ...children) => html('section', { class: 'card' }, html('h2', {}, title), ...children);
const note = text => html('p', { class: 'quiet' }, text);
const indices = list => Array.from(list, (_, index) => index);

function number(value, digits = 4) {
  if (value == null) return '–';
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e12)) return value.toExponential(1);
  return value.toLocaleString('en', size >= 10 ** (digits - 1) ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits });
}

const percent = share => share == null ? '–' : `${Math.round(100 * share) || 0}%`;
const duration = milliseconds => milliseconds < 1 ? `${number(1000 * milliseconds, 3)} µs` : `${number(milliseconds, 3)} ms`;

// The positions of the `count` largest positive scores, largest first.
const largest = (scores, count) => indices(scores).filter(i => scores[i] > 0).sort((a, b) => scores[b] - scores[a]).slice(0, count);

// Each row is { cells, onselect }; a row with onselect can be clicked or entered.
function table(headings, rows) {
  return html('table', {},
    html('tr', {}, headings.map(heading => html('th', {}, heading))),
    rows.map(({ cells, onselect }) => html('tr',
      onselect ? { tabindex: 0, onclick: onselect, onkeydown: event => { if (event.key === 'Enter') onselect(); } } : {},
      cells.map(cell => html('td', {}, cell)))));
}
