// The page: the choice of model, the figures that every kind has, and keeping up with the service.

const report = JSON.parse(byId('report').textContent);
const source = report ? new ReportSource(report) : new LiveSource();
let showing = null;
let shownNames = null;

// Why the chosen model's figures are not being kept up to date; null while they are.
let trouble = null;

function showFigures(solution) {
  patch(byId('solver'), facts([
    ['Status', solution.status, solution.status === 'converged' ? 'good' : 'bad'],
    ['gap' in solution ? 'Gap' : 'Residual', (solution.gap ?? solution.residual)?.toExponential(1) ?? '–'],
    ['Solve time', duration(solution.solveMilliseconds)],
    ['Updates', number(solution.sequence, 1)]]));
  Object.assign(byId('warning'), { textContent: solution.warning ?? '', hidden: !solution.warning });
}

function showFeeds({ feeds, fault, mismatch, notices = [] }) {
  byId('feeds').hidden = !feeds;
  if (!feeds) return;
  const kinds = { connected: 'good', failing: 'bad', silent: 'bad' };
  const state = feed => html('span', { class: kinds[feed.state] ?? 'quiet', title: feed.lastError }, feed.state);
  const lastGood = ({ lastGoodAt, lastGoodUpdate }) =>
    html('span', { title: lastGoodUpdate }, lastGoodAt ? new Date(lastGoodAt).toLocaleTimeString() : 'none');
  const row = feed => ({ cells: [feed.name, state(feed), number(feed.accepted, 1), number(feed.rejected, 1), lastGood(feed)] });
  const failures = feeds.filter(feed => feed.state === 'failing').map(feed => feed.lastError);
  const faults = [fault, mismatch, ...failures, ...notices.map(notice => notice.text)].filter(Boolean);
  byId('feeds').replaceChildren(
    html('h2', {}, 'Feeds'),
    table(['Feed', 'State', 'Taken', 'Bad', 'Last good'], feeds.map(row)),
    ...faults.map(text => html('p', { class: 'bad' }, text)));
}

// "Live" is a promise that the figures are the newest, so anything that breaks it takes its place.
function showConnection({ fault, behind, ready }) {
  const say = (kind, text) => byId('connection').replaceChildren(html('span', { class: kind }, text));
  if (trouble) say('bad', `● not up to date: ${trouble}`);
  else if (!source.isLive) say('quiet', 'report');
  else if (fault) say('bad', '● not taking updates');
  else if (!ready) say('quiet', '● solving');
  else if (behind) say('quiet', `● solving, ${number(behind, 1)} behind`);
  else say('good', '● live');
}

// Shows one model until the signal says otherwise. However fast solutions come, one is fetched at a time.
async function follow({ name, kind }, signal) {
  const view = new VIEWS[kind](await source.get(name, 'layout'), source.serviceOf(name));
  let isStale = true, failure = null;
  if (signal.aborted) return;
  onkeydown = null;
  byId('headlines').replaceChildren(...view.figures ?? []);
  byId('view').replaceChildren(...view.main);
  byId('details').replaceChildren(...view.side);
  source.watch?.(name, () => isStale = true, signal)
    .then(() => failure = new Error('The stream ended.'), error => failure = error);
  for (; !signal.aborted; await pause(100)) {
    if (failure) throw failure;
    if (!isStale || document.hidden) continue;
    isStale = false;
    const start = performance.now();
    const solution = await source.get(name, 'solution', view.query);
    const { history } = await source.get(name, 'history');
    if (signal.aborted) return;
    showFigures(solution);
    await view.show(solution, history);
    if (signal.aborted) return;
    onkeydown = event => view.press?.(event);
    trouble = null;
    await pause(Math.max(2 * (performance.now() - start), view.leastRest ?? 0));
  }
}

function show(model) {
  if (showing?.name === model.name) return;
  showing?.stop.abort();
  const mine = showing = { name: model.name, stop: new AbortController() };
  document.title = `${model.name} · ViRealtime`;
  follow(model, mine.stop.signal).catch(error => {
    mine.stop.abort();
    if (showing !== mine) return;
    showing = null;
    trouble = error.message;
    showConnection(model);
  });
}

async function refresh() {
  try {
    const models = await source.models(), link = model => `#${encodeURIComponent(model.name)}`;
    const chosen = models.find(model => link(model) === location.hash) ?? models[0];
    const names = JSON.stringify([chosen.name, ...models.map(model => model.name)]);
    if (names !== shownNames) {
      const tab = model => html('a', { href: link(model), 'aria-current': model === chosen ? 'page' : null }, model.name);
      byId('models').replaceChildren(...models.map(tab));
      shownNames = names;
    }
    showConnection(chosen);
    showFeeds(chosen);
    show(chosen);
  } catch (error) {
    byId('connection').replaceChildren(html('span', { class: 'bad', title: error.message }, '● not connected'));
  }
}

addEventListener('hashchange', refresh);
do await refresh().then(() => pause(1000)); while (source.isLive);
