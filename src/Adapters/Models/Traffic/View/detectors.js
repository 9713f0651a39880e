// How well the model fits its counts, by the GEH statistic. Agencies call a fit under 5 good, and one above 10 poor.

const GEH_LIMITS = { good: 5, fair: 10 };
const DETECTOR_SYMBOLS = [SYMBOLS.goodFit, SYMBOLS.fairFit, SYMBOLS.poorFit, SYMBOLS.suspect];
const DETECTORS_LISTED = 6;

const countedLinks = links => links.count ? indices(links.count).filter(link => links.count[link] != null) : [];

function detectorSymbol(links, link) {
  if (links.suspect[link]) return SYMBOLS.suspect;
  if (links.geh[link] < GEH_LIMITS.good) return SYMBOLS.goodFit;
  return links.geh[link] <= GEH_LIMITS.fair ? SYMBOLS.fairFit : SYMBOLS.poorFit;
}

// The worse the fit, the later the mark, so that it lies on top.
const detectorMarks = links => countedLinks(links)
  .map(link => ({ link, symbol: detectorSymbol(links, link) }))
  .sort((one, other) => DETECTOR_SYMBOLS.indexOf(one.symbol) - DETECTOR_SYMBOLS.indexOf(other.symbol));

// The suspects, and then the others that fit worst.
function worstDetectorsTable(links, roads, onselect) {
  const worst = countedLinks(links)
    .sort((one, other) => links.suspect[other] - links.suspect[one] || links.geh[other] - links.geh[one])
    .slice(0, DETECTORS_LISTED);
  const fit = link => html('span', { class: 'fit', title: links.suspect[link] ? 'Suspect: the fit has outvoted it' : null },
    number(links.geh[link], 2), symbolIcon(detectorSymbol(links, link)));
  const cellsOf = link => [vehicles(links.count[link]), vehicles(links.flow[link]), fit(link)];
  return roads.table(['Count', 'Flow', 'GEH'], worst, cellsOf, onselect);
}

const fitFigure = ({ links, rmse, gehUnder5, r2, suspect }) => html('section', { id: 'fit', class: 'card figure' },
  html('h2', {}, `Fit to ${counted(links, 'count')}`),
  html('output', {}, percent(gehUnder5), html('small', {}, ' GEH under 5')),
  html('small', {}, `RMSE ${percent(rmse)} · R² ${r2?.toFixed(2) ?? '–'} · ${number(suspect, 1)} suspect`));
