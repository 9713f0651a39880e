// One picture of a map. The next one is painted out of sight, a few milliseconds in each frame, while the last is moved and
// scaled as a whole. So the page answers at once, however many links there are.

// About half of a frame at 60 Hz, which leaves the rest to the browser.
const PAINTING_MILLISECONDS_IN_FRAME = 7;
const MILLISECONDS_BETWEEN_MOVING_PICTURES = 120;

// Finer pixels take longer to paint, and look no better.
const MOST_PIXEL_RATIO = 2;

const nextFrame = () => new Promise(requestAnimationFrame);

class MapLayer {
  #shown = html('canvas');
  #draft = html('canvas');
  #paint = null;
  #view = null;
  #shownView = null;
  #isStale = false;
  #isPainting = false;
  #timer = null;

  element = html('div', { class: 'layer', 'aria-busy': true }, this.#shown);

  // `paint(pen, view)` is a generator, which yields wherever it may be interrupted.
  show(paint) {
    this.#paint = paint;
    this.#repaint();
  }

  // A view puts the plane's point (0, 0) at the pixel (x, y), and has a scale, a width and a height.
  look(view) {
    this.#view = view;
    this.#place();
    this.element.ariaBusy = true;
    this.#timer ??= setTimeout(() => {
      this.#timer = null;
      this.#repaint();
    }, this.#shownView ? MILLISECONDS_BETWEEN_MOVING_PICTURES : 0);
  }

  #place() {
    if (!this.#shownView) return;
    const { x, y, scale } = this.#view;
    const growth = scale / this.#shownView.scale;
    const shift = `${x - this.#shownView.x * growth}px, ${y - this.#shownView.y * growth}px`;
    this.#shown.style.transform = `translate(${shift}) scale(${growth})`;
  }

  // A picture that has been started is finished, so that a stream of news cannot keep every picture from being shown.
  async #repaint() {
    this.#isStale = true;
    if (this.#isPainting || !this.#paint || !this.#view) return;
    this.#isPainting = true;
    this.element.ariaBusy = true;
    try {
      while (this.#isStale) await this.#paintOnce();
    } finally {
      this.#isPainting = false;
      this.element.ariaBusy = this.#timer !== null;
    }
  }

  async #paintOnce() {
    await nextFrame();
    this.#isStale = false;
    const view = this.#view;
    let start = performance.now();
    const pen = this.#clearDraft(view);
    for (const _ of this.#paint(pen, view)) {
      // A canvas puts its work off until it is read, so only after a reading does the clock tell what the work has cost.
      pen.getImageData(0, 0, 1, 1);
      if (performance.now() - start < PAINTING_MILLISECONDS_IN_FRAME) continue;
      await nextFrame();
      start = performance.now();
    }
    this.#shown.replaceWith(this.#draft);
    [this.#shown, this.#draft] = [this.#draft, this.#shown];
    this.#shownView = view;
    this.#place();
  }

  #clearDraft({ width, height }) {
    const ratio = Math.min(devicePixelRatio, MOST_PIXEL_RATIO);
    Object.assign(this.#draft, { width: Math.ceil(width * ratio), height: Math.ceil(height * ratio) });
    Object.assign(this.#draft.style, { width: `${width}px`, height: `${height}px` });
    const pen = this.#draft.getContext('2d', { willReadFrequently: true });
    pen.scale(ratio, ratio);
    return pen;
  }
}
