// The links' ids, nodes and names, which no solve changes. Everywhere else, a link is its position in the solution's table.

class RoadIndex {
  #byId = new Map();
  #byStart = new Map();
  #byName = new Map();

  constructor({ id, from, to, name }) {
    Object.assign(this, { id, from, to });
    this.name = name.map(text => text?.trim() || null);
    id.forEach((_, link) => {
      addTo(this.#byId, String(id[link]), link);
      addTo(this.#byStart, String(from[link]), link);
      if (this.name[link]) addTo(this.#byName, this.name[link], link);
    });
  }

  title(link) { return this.name[link] ?? `Link ${this.id[link]}`; }

  // What tells a link from the others with its title.
  subtitle(link) { return `${this.name[link] ? `link ${this.id[link]}, ` : ''}${this.from[link]} → ${this.to[link]}`; }

  // The fields by which a change or a question names exactly this link.
  naming(link) { return { link: this.id[link], from: this.from[link], to: this.to[link] }; }

  // The links that such fields name. Without nodes, an id may stand for both directions of a road.
  find({ link: id, from, to }) {
    const hasEnds = link => from == null || (String(this.from[link]) === String(from) && String(this.to[link]) === String(to));
    return (this.#byId.get(String(id)) ?? []).filter(hasEnds);
  }

  reverse(link) { return this.#byStart.get(String(this.to[link]))?.find(other => this.to[other] === this.from[link]) ?? null; }

  // Each match is { title, subtitle, links }: a link by its id, then roads by their names, then the links that leave a node.
  search(text, most) {
    const ofLink = link => ({ title: this.title(link), subtitle: this.subtitle(link), links: [link] });
    const ofRoad = ({ name, links }) => ({ title: name, subtitle: counted(links.length, 'link'), links });
    const wanted = folded(text);
    const roads = [...this.#byName]
      .map(([name, links]) => ({ name, links, at: folded(name).indexOf(wanted) }))
      .filter(({ at }) => at >= 0)
      .sort((one, other) => Math.sign(one.at) - Math.sign(other.at) || one.name.length - other.name.length);
    const withId = this.#byId.get(text) ?? [];
    const leaving = (this.#byStart.get(text) ?? []).filter(link => !withId.includes(link));
    return [...withId.map(ofLink), ...roads.slice(0, most).map(ofRoad), ...leaving.map(ofLink)].slice(0, most);
  }

  // The links with the largest positive scores, but only one of each named road, whose many links often score alike.
  leading(scores, count) {
    const eligible = scores.slice();
    for (const links of this.#byName.values()) {
      const best = links.reduce((one, other) => scores[other] > scores[one] ? other : one);
      links.filter(link => link !== best).forEach(link => eligible[link] = 0);
    }
    return largest(eligible, count);
  }

  // A table of links, whose rows lead to them. `cellsOf(link)` gives the cells after the first.
  table(headings, links, cellsOf, onselect) {
    const label = link => html('div', { class: 'named', title: `${this.title(link)} (${this.subtitle(link)})` },
      this.title(link), ' ', html('small', {}, this.name[link] ? this.id[link] : this.subtitle(link)));
    return table(['Link', ...headings],
      links.map(link => ({ key: link, cells: [label(link), ...cellsOf(link)], onselect: () => onselect([link]) })));
  }
}
