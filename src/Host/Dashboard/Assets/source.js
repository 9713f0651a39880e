// Where the page gets its data: from the service, or from the report that it was saved as.

const pause = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));

// The Date header has whole seconds and takes a while to arrive, so clocks that differ by less than this are taken to agree.
const LEAST_CLOCK_DIFFERENCE = 5000;

class LiveSource {
  isLive = true;
  #login = null;
  #clockDifference = 0;

  models() { return this.#json('v1/models'); }
  get(model, part, query = {}) { return this.#json(this.#route(model, part, { ...query, format: 'columns' })); }

  post(model, part, body, query = {}) {
    const route = this.#route(model, part, { ...query, format: 'columns' });
    return this.#json(route, { method: 'POST', body: JSON.stringify(body) });
  }

  // What a view may ask about one model. Overlays end by the service's clock, which need not agree with the browser's.
  serviceOf(model) {
    return {
      get: (part, query) => this.get(model, part, query),
      post: (part, body, query) => this.post(model, part, body, query),
      now: () => Date.now() + this.#clockDifference,
    };
  }

  // EventSource cannot send a token, so the stream is read by hand. Any news is a reason to fetch the solution.
  async watch(model, onnews, signal) {
    const reader = (await this.#fetch(this.#route(model, 'events'), { signal })).body.getReader();
    while (!(await reader.read()).done) onnews();
  }

  #route(model, part, query = {}) { return `v1/models/${encodeURIComponent(model)}/${part}?${new URLSearchParams(query)}`; }
  async #json(route, options) { return (await this.#fetch(route, options)).json(); }

  async #fetch(route, options = {}) {
    const token = sessionStorage.getItem('token');
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    const response = await fetch(location.pathname.replace(/\/?$/, '/') + route, { ...options, headers });
    const difference = Date.parse(response.headers.get('Date')) - Date.now();
    this.#clockDifference = Math.abs(difference) > LEAST_CLOCK_DIFFERENCE ? difference : 0;
    if (response.status === 401) {
      await (this.#login ??= this.#askForToken());
      return this.#fetch(route, options);
    }
    if (!response.ok) throw new Error((await response.json()).detail);
    return response;
  }

  #askForToken() {
    byId('login').showModal();
    return new Promise(resolve => byId('login').onclose = () => {
      sessionStorage.setItem('token', byId('token').value.replace(/[^ -~]/g, ''));
      this.#login = null;
      resolve();
    });
  }
}

class ReportSource {
  isLive = false;
  constructor(report) { this.report = report; }
  async models() { return [{ name: this.report.name, kind: this.report.kind }]; }
  serviceOf() { return null; }
  async get(_, part) { return this.report[part]; }
}
