// Where the page gets its data: from the service, or from the report that it was saved as.

const pause = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));

class LiveSource {
  isLive = true;
  #login = null;

  models() { return this.#json('v1/models'); }
  get(model, part) { return this.#json(`${this.#route(model, part)}?format=columns`); }
  post(model, part, change) { return this.#json(`${this.#route(model, part)}?format=columns`, { method: 'POST', body: JSON.stringify({ set: [change] }) }); }

  // EventSource cannot send a token, so the stream is read by hand. Any news is a reason to fetch the solution.
  async watch(model, onnews, signal) {
    const reader = (await this.#fetch(this.#route(model, 'events'), { signal })).body.getReader();
    while (!(await reader.read()).done) onnews();
  }

  #route(model, part) { return `v1/models/${encodeURIComponent(model)}/${part}`; }
  async #json(route, options) { return (await this.#fetch(route, options)).json(); }

  async #fetch(route, options = {}) {
    const token = sessionStorage.getItem('token');
    const response = await fetch(location.pathname.replace(/\/?$/, '/') + route, { ...options, headers: token ? { Authorization: `Bearer ${token}` } : {} });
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
  async get(_, part) { return this.report[part]; }
}
