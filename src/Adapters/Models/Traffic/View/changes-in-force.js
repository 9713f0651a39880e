// Sorts what the route /changes gives into the entries that an operator sees. An entry has:
//   key, title, effect, symbol   how it is shown
//   links                        the links that it acts on; none for observations and demand
//   isIncident, isActive         whether it changes a road, and whether it has started
//   overlay                      its name, source, from and until; null for a plain change
//   clearing, restoring          the update that clears it, and the one that brings it back; null for plain observations

const NAMING_FIELDS = ['link', 'from', 'to', 'origin', 'destination', 'class'];
const OBSERVED_FIELDS = ['count', 'observedTime', 'observedSpeed'];
const MOST_EFFECTS_NAMED = 3;

const EFFECT_WORDS = {
  closed: isClosed => isClosed ? 'closed' : 'opened',
  capacityFactor: factor => `capacity ${percent(factor)}`,
  freeFlowTime: time => `free-flow time ${number(time)}`,
  demandFactor: factor => `Demand × ${number(factor)}`,
};

const valueFields = change => Object.keys(change).filter(field => ![...NAMING_FIELDS, 'reset'].includes(field));
const changedFields = change => [...valueFields(change), ...change.reset ?? []];

// The part of a change that sets or resets some of its fields.
function partOf(change, isKept) {
  const fields = [...NAMING_FIELDS.filter(field => field in change), ...valueFields(change).filter(isKept)];
  const reset = (change.reset ?? []).filter(isKept);
  return { ...Object.fromEntries(fields.map(field => [field, change[field]])), ...reset.length > 0 && { reset } };
}

// Only the fields that it sets are reset, so that clearing an incident leaves the link's count in force.
const resetOf = change => ({ ...partOf(change, () => false), reset: changedFields(change) });

// One change may hold both what was seen on a link and what was done to it.
function splitChanges(set) {
  const part = isKept => set.map(change => partOf(change, isKept)).filter(change => changedFields(change).length > 0);
  const made = part(field => !OBSERVED_FIELDS.includes(field));
  return {
    observations: part(field => OBSERVED_FIELDS.includes(field)),
    incidents: made.filter(change => 'link' in change),
    demand: made.filter(change => !('link' in change)),
  };
}

function effectInWords(changes) {
  const inWords = (field, value) => EFFECT_WORDS[field]?.(value) ?? `${field} ${number(value)}`;
  const effects = new Set();
  for (const change of changes) {
    valueFields(change).forEach(field => effects.add(inWords(field, change[field])));
    change.reset?.forEach(field => effects.add(`${field} as loaded`));
    if (effects.size > MOST_EFFECTS_NAMED) return `${[...effects].slice(0, MOST_EFFECTS_NAMED).join(', ')} and more`;
  }
  return [...effects].join(', ');
}

function describeIncident(changes, roads) {
  const links = changes.flatMap(change => roads.find(change));
  return {
    links,
    isIncident: true,
    title: roads.title(links.find(link => roads.name[link]) ?? links[0]),
    effect: effectInWords(changes) + (links.length > 1 ? `, ${counted(links.length, 'link')}` : ''),
    symbol: changes.some(change => change.closed) ? SYMBOLS.closure : SYMBOLS.incident,
  };
}

function describeDemand(changes) {
  const isOfAll = changes.every(change => !('origin' in change));
  const title = isOfAll ? effectInWords(changes) : counted(changes.length, 'demand change');
  return { links: [], title, symbol: SYMBOLS.demand };
}

function describeObservations(changes) {
  const noun = changes.every(change => changedFields(change).join() === 'count') ? 'count' : 'observation';
  const withdrawn = changes.filter(change => valueFields(change).length === 0).length;
  const effect = withdrawn > 0 ? `${number(withdrawn, 1)} withdrawn` : null;
  return { links: [], title: counted(changes.length - withdrawn, noun), effect, symbol: SYMBOLS.observations };
}

// Plain observations cannot be cleared, since a reset would also withdraw the counts that were loaded with the model.
function plainEntries(set, roads) {
  const { observations, incidents, demand } = splitChanges(set);
  const entry = (key, description, cleared) => ({
    key: `plain ${key}`, isActive: true, overlay: null, ...description,
    clearing: cleared && { set: cleared.map(resetOf) }, restoring: cleared && { set: cleared },
  });
  return [
    ...incidents.map(change => entry(roads.find(change).join(), describeIncident([change], roads), [change])),
    ...demand.length > 0 ? [entry('demand', describeDemand(demand), demand)] : [],
    ...observations.length > 0 ? [entry('observations', describeObservations(observations), null)] : [],
  ];
}

// An overlay is one entry. If it has observations beside other changes, clearing it leaves the observations.
function overlayEntry({ name, source, from, until, active, set }, roads) {
  const { observations, incidents, demand } = splitChanges(set);
  const terms = { name, from, until };
  const entry = (description, kept) => ({
    key: `overlay ${name}`, isActive: active, overlay: { ...terms, source },
    clearing: { overlay: terms, set: kept }, restoring: { overlay: terms, set }, ...description,
  });
  if (incidents.length > 0) return entry(describeIncident(incidents, roads), observations);
  if (demand.length > 0) return entry(describeDemand(demand), observations);
  if (observations.length > 0) return entry(describeObservations(observations), []);
  return entry({ links: [], title: 'Changes that are set aside', symbol: SYMBOLS.observations }, []);
}

// Overlays come first, the newest at the top.
const entriesInForce = ({ set, overlays }, roads) =>
  [...overlays.map(overlay => overlayEntry(overlay, roads)).reverse(), ...plainEntries(set, roads)];
