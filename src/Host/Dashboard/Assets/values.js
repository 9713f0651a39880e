// Ranking values, and putting numbers and times into words.

const indices = list => Array.from(list, (_, index) => index);
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

// Adds an item to its key's list, in a Map of lists.
function addTo(lists, key, item) {
  if (lists.has(key)) lists.get(key).push(item);
  else lists.set(key, [item]);
}

// The positions of the `count` largest positive scores, largest first. Few scores get into the list, so this beats sorting all.
function largest(scores, count) {
  const best = [];
  scores.forEach((score, position) => {
    if (!(score > (best.length < count ? 0 : scores[best.at(-1)]))) return;
    best.splice(best.findLastIndex(other => scores[other] >= score) + 1, 0, position);
    best.length = Math.min(best.length, count);
  });
  return best;
}

// Creating a format takes far longer than using one.
const numberFormats = new Map();

function formatted(value, options) {
  const key = JSON.stringify(options);
  if (!numberFormats.has(key)) numberFormats.set(key, new Intl.NumberFormat('en', options));
  return numberFormats.get(key).format(value);
}

// A number with its whole part, and further digits up to so many in all.
function number(value, digits = 4) {
  if (value == null) return '–';
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e12)) return value.toExponential(1);
  return formatted(value, size >= 10 ** (digits - 1) ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits });
}

const compact = value => Math.abs(value) >= 1e5 && Math.abs(value) < 1e15
  ? formatted(value, { notation: 'compact', maximumSignificantDigits: 4 })
  : number(value);
const percent = share => share == null ? '–' : `${Math.round(100 * share) || 0}%`;
const finePercent = share => `${(100 * share).toFixed(1)}%`;
const duration = milliseconds => milliseconds < 1 ? `${number(1000 * milliseconds, 3)} µs` : `${number(milliseconds, 3)} ms`;
const counted = (count, noun) => `${number(count, 1)} ${noun}${count === 1 ? '' : 's'}`;

// A time in the reader's zone, with as much of its date as differs from today's.
function moment(time) {
  const date = new Date(time);
  const today = new Date();
  const day = date.toDateString() === today.toDateString() ? {} : { day: 'numeric', month: 'short' };
  const year = date.getFullYear() === today.getFullYear() ? {} : { year: 'numeric' };
  return date.toLocaleString([], { ...year, ...day, hour: 'numeric', minute: '2-digit' });
}

// A text without its capitals and accents, for searching.
const folded = text => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
