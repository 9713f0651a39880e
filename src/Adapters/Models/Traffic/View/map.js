// A road network that can be panned, zoomed and clicked. The roads are one layer, and all that marks them is another.

const ZOOM_RANGE = { least: 0.5, most: 4000 };
const MAP_PADDING = 28;

// How near a pointer must come to a link, in pixels. A symbol that it is on comes first.
const PICKING_REACH = 14;
const PICKING_ASIDE = 2;

// Going to a link shows about this many usual links across the map.
const LINKS_AROUND_TARGET = 20;
const LONGEST_SCALE_BAR = 90;

class NetworkMap {
  #roads = new MapLayer();
  #marks = new MapLayer();
  #tip = html('div', { class: 'tip', hidden: '' });
  #scaleBar = html('div', { class: 'scale' });
  #legend = html('div', { class: 'key' });
  #owner;
  #view = null;
  #isFitted = true;
  #pins = [];
  #hovered = null;

  // The owner has onpick(link), describe(link) for a tooltip, and coveredWidth(), the pixels that its panels hide on the left.
  constructor(geometry, owner, switches) {
    this.geometry = geometry;
    this.#owner = owner;
    const help = 'Map. Arrow keys pan, plus and minus zoom, 0 shows all, and Enter picks the link in the middle.';
    this.surface = html('div', { class: 'surface', tabindex: 0, role: 'application', 'aria-label': help },
      this.#roads.element, this.#marks.element);
    const controls = html('div', { class: 'controls' }, switches,
      html('button', { 'aria-label': 'Zoom in', onclick: () => this.zoom(ZOOM_STEP) }, '+'),
      html('button', { 'aria-label': 'Zoom out', onclick: () => this.zoom(1 / ZOOM_STEP) }, '−'),
      html('button', { onclick: () => this.fit() }, 'Fit'));
    this.element = html('div', { class: 'card map' },
      html('div', { class: 'frame' }, this.surface, controls, this.#scaleBar, this.#tip), this.#legend);
    listenForGestures(this.surface, this);
    new ResizeObserver(() => this.#resize()).observe(this.surface);
  }

  showRoads(strokes) { this.#roads.show((pen, view) => paintStrokes(pen, view, this.geometry, strokes)); }

  // Pins are the marks that can be clicked.
  showMarks({ strokes, marks, pins, labels }) {
    const { geometry } = this;
    this.#pins = pins.filter(pin => geometry.isPlaced(pin.link));
    const pinned = this.#pins.map(({ link, share }) => geometry.along(link, share));
    this.#marks.show(function* (pen, view) {
      yield* paintStrokes(pen, view, geometry, strokes);
      yield* paintMarks(pen, view, geometry, marks);
      yield* paintNames(pen, view, labels, pinned);
      yield* paintMarks(pen, view, geometry, pins);
    });
  }

  showLegend(...groups) { patch(this.#legend, groups); }

  pan(x, y) { this.#move({ x: this.#view.x + x, y: this.#view.y + y }); }

  zoom(factor, place = this.#middle) {
    const { x, y, scale } = this.#view;
    const whole = this.#scaleFor(this.geometry.bounds, 0);
    const growth = clamp(scale * factor, whole * ZOOM_RANGE.least, whole * ZOOM_RANGE.most) / scale;
    this.#move({ scale: scale * growth, x: place.x - (place.x - x) * growth, y: place.y - (place.y - y) * growth });
  }

  fit() {
    this.#frame(this.geometry.bounds, this.#scaleFor(this.geometry.bounds, 0), 0);
    this.#isFitted = true;
  }

  // Brings links to the middle of what the panels leave free, with their surroundings.
  goTo(links) {
    const box = this.geometry.boundsOf(links);
    if (!box || !this.#view) return;
    const covered = this.#owner.coveredWidth();
    const near = Math.min(this.#view.width, this.#view.height) / (LINKS_AROUND_TARGET * this.geometry.usualLength);
    const closest = Math.max(near, this.#scaleFor(this.geometry.bounds, 0), this.#view.scale);
    this.#frame(box, Math.min(closest, this.#scaleFor(box, covered)), covered);
  }

  pick(place) { this.#owner.onpick(place ? this.#linkAt(place, PICKING_REACH) : this.#linkAt(this.#middle, Infinity)); }

  // A pointer may move many times in a frame, and only its last place is looked up.
  hover(place) {
    if (place && !this.#hovered) requestAnimationFrame(() => this.#showTip());
    this.#hovered = place;
    if (!place) this.#tip.hidden = true;
  }

  get #middle() { return { x: this.#view.width / 2, y: this.#view.height / 2 }; }

  #showTip() {
    const place = this.#hovered;
    this.#hovered = null;
    const link = place && this.#linkAt(place, PICKING_REACH);
    this.#tip.hidden = link == null;
    if (link == null) return;
    patch(this.#tip, this.#owner.describe(link));
    const left = Math.min(place.x + PICKING_REACH, this.#view.width - this.#tip.offsetWidth);
    const top = Math.min(place.y + PICKING_REACH, this.#view.height - this.#tip.offsetHeight);
    this.#tip.style.transform = `translate(${left}px, ${top}px)`;
  }

  #linkAt(pixel, reach) {
    const { x, y, scale } = this.#view;
    const place = { x: (pixel.x - x) / scale, y: (pixel.y - y) / scale };
    const isUnderPointer = ({ link, symbol, share }) =>
      distanceBetween(this.geometry.along(link, share), place) * scale < symbol.radius;
    const pin = this.#pins.findLast(isUnderPointer);
    return pin?.link ?? this.geometry.nearest(place, reach / scale, PICKING_ASIDE / scale);
  }

  #scaleFor({ left, top, right, bottom }, covered) {
    const room = pixels => Math.max(pixels - 2 * MAP_PADDING, MAP_PADDING);
    const extent = length => Math.max(length, this.geometry.usualLength);
    return Math.min(room(this.#view.width - covered) / extent(right - left), room(this.#view.height) / extent(bottom - top));
  }

  #frame({ left, top, right, bottom }, scale, covered) {
    const { width, height } = this.#view;
    this.#move({ scale, x: (width + covered - scale * (left + right)) / 2, y: (height - scale * (top + bottom)) / 2 });
  }

  #resize() {
    const { clientWidth: width, clientHeight: height } = this.surface;
    if (width === 0 || height === 0) return;
    const old = this.#view;
    this.#view = { ...old, width, height };
    if (this.#isFitted) this.fit();
    else this.pan((width - old.width) / 2, (height - old.height) / 2);
  }

  #move(change) {
    this.#view = { ...this.#view, ...change };
    this.#isFitted = false;
    this.#roads.look(this.#view);
    this.#marks.look(this.#view);
    if (this.geometry.isInDegrees && change.scale) this.#showScale(METRES_IN_DEGREE / change.scale);
  }

  #showScale(metresInPixel) {
    const longest = LONGEST_SCALE_BAR * metresInPixel;
    const unit = 10 ** Math.floor(Math.log10(longest));
    const metres = unit * [5, 2, 1].find(factor => factor * unit <= longest);
    this.#scaleBar.textContent = metres < 1000 ? `${number(metres)} m` : `${number(metres / 1000)} km`;
    this.#scaleBar.style.width = `${metres / metresInPixel}px`;
  }
}
