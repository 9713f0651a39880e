// The two zones whose routes are to be shown. They are typed, or taken from the map.

class RouteForm {
  #origin = html('input', { id: 'origin', placeholder: 'From zone', 'aria-label': 'From zone', required: '', size: 6 });
  #destination = html('input', { id: 'destination', placeholder: 'To zone', 'aria-label': 'To zone', required: '', size: 6 });

  constructor(onask) {
    this.onask = onask;
    const onsubmit = event => {
      event.preventDefault();
      this.set({});
    };
    this.element = panel('routes', 'Routes between zones',
      html('form', { class: 'actions', onsubmit }, this.#origin, this.#destination, html('button', {}, 'Show')));
  }

  // Fills in either zone or both, and asks for the routes once it has both. It says whether it has asked.
  set({ origin = this.#origin.value, destination = this.#destination.value }) {
    this.#origin.value = origin;
    this.#destination.value = destination;
    const isComplete = this.#origin.value !== '' && this.#destination.value !== '';
    if (isComplete) this.onask(this.#origin.value.trim(), this.#destination.value.trim());
    return isComplete;
  }
}

// The zone nearest to a link. `zones` is the layout's fromZone or toZone, and `share` is 0 or 1 to match.
function nearestZone(geometry, link, zones, share) {
  const here = geometry.along(link);
  const candidates = geometry.placed.filter(other => zones[other] != null);
  const nearness = candidates.map(other => 1 / distanceBetween(geometry.along(other, share), here));
  return zones[candidates[largest(nearness, 1)[0]]];
}
