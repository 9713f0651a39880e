// Where the links run, in a plane whose x points east and whose y points south, with the same scale in both.

const METRES_IN_DEGREE = 111_195;

// Made-up coordinates may lie in the range of degrees, but their links are about 1 long. Real ones are far below this 22 km.
const LONGEST_USUAL_LINK_IN_DEGREES = 0.2;

const distanceBetween = (one, other) => Math.hypot(one.x - other.x, one.y - other.y);

// The length that the links have at half of all places on them. The many short pieces of a curve hardly count towards it.
function lengthWeightedMedian(lengths) {
  const sorted = Float64Array.from(lengths).sort();
  let toGo = sorted.reduce((sum, length) => sum + length, 0) / 2;
  for (const length of sorted) {
    toGo -= length;
    if (toGo <= 0) return length;
  }
}

class RoadGeometry {
  // The points of a link are those from first[link] up to first[link + 1]. A link with no coordinates has none.
  constructor(layout) {
    const lines = indices(layout.fromX).map(link => RoadGeometry.#lineOf(layout, link));
    const points = lines.flat();
    this.count = lines.length;
    this.first = new Int32Array(this.count + 1);
    lines.forEach((line, link) => this.first[link + 1] = this.first[link] + line.length);
    this.x = Float64Array.from(points, ([x]) => x);
    this.y = Float64Array.from(points, ([, y]) => -y);
    this.placed = indices(lines).filter(link => this.isPlaced(link));
    this.#correctAspect();
    this.usualLength = this.#usualChord();
    this.bounds = this.boundsOf(this.placed);
    this.#findNormals(lines);
  }

  isPlaced(link) { return this.first[link + 1] > this.first[link]; }

  // Null if none of the links has a place.
  boundsOf(links) {
    const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
    for (const link of links) {
      for (let point = this.first[link]; point < this.first[link + 1]; point++) {
        box.left = Math.min(box.left, this.x[point]);
        box.right = Math.max(box.right, this.x[point]);
        box.top = Math.min(box.top, this.y[point]);
        box.bottom = Math.max(box.bottom, this.y[point]);
      }
    }
    return box.left <= box.right ? box : null;
  }

  // The place that lies a share of the way along a link, and the direction of travel there.
  along(link, share = 0.5) {
    const last = this.first[link + 1] - 1;
    let length = 0;
    for (let point = this.first[link]; point < last; point++) length += this.#distance(point, point + 1);
    let point = this.first[link];
    let toGo = share * length;
    for (; point < last - 1 && toGo > this.#distance(point, point + 1); point++) toGo -= this.#distance(point, point + 1);
    const angle = Math.atan2(this.y[point + 1] - this.y[point], this.x[point + 1] - this.x[point]);
    return { x: this.x[point] + toGo * Math.cos(angle), y: this.y[point] + toGo * Math.sin(angle), angle, length };
  }

  // The nearest link within reach of a place, or null. The directions of a two-way road count as lying `aside` to their right.
  nearest(place, reach, aside, links = this.placed) {
    let best = null;
    let least = reach ** 2;
    for (const link of links) {
      for (let point = this.first[link]; point < this.first[link + 1] - 1; point++) {
        const east = place.x - this.x[point] - aside * this.normalX[point];
        const south = place.y - this.y[point] - aside * this.normalY[point];
        const stepX = this.x[point + 1] - this.x[point];
        const stepY = this.y[point + 1] - this.y[point];
        const share = clamp((east * stepX + south * stepY) / (stepX ** 2 + stepY ** 2 || 1), 0, 1);
        const squaredDistance = (east - share * stepX) ** 2 + (south - share * stepY) ** 2;
        if (squaredDistance >= least) continue;
        best = link;
        least = squaredDistance;
      }
    }
    return best;
  }

  static #lineOf({ fromX, fromY, toX, toY, shape }, link) {
    const points = shape[link]?.split(',').map(point => point.split(' ').map(Number));
    if (points?.length >= 2) return points;
    return fromX[link] == null || toX[link] == null ? [] : [[fromX[link], fromY[link]], [toX[link], toY[link]]];
  }

  #distance(from, to) { return Math.hypot(this.x[to] - this.x[from], this.y[to] - this.y[from]); }

  #usualChord() {
    return lengthWeightedMedian(this.placed.map(link => this.#distance(this.first[link], this.first[link + 1] - 1))) || 1;
  }

  // Meridians draw together by the cosine of the latitude.
  #correctAspect() {
    const { left, top, right, bottom } = this.boundsOf(this.placed);
    const areInRange = left >= -180 && right <= 180 && top >= -90 && bottom <= 90;
    this.isInDegrees = areInRange && this.#usualChord() < LONGEST_USUAL_LINK_IN_DEGREES;
    if (!this.isInDegrees) return;
    const squeeze = Math.cos((top + bottom) / 2 * Math.PI / 180);
    this.x = this.x.map(x => x * squeeze);
  }

  // At each point of a two-way road, the unit step to the right. One-way roads keep to their line, and have zeros.
  #findNormals(lines) {
    const ends = new Set(this.placed.map(link => `${lines[link][0]} ${lines[link].at(-1)}`));
    this.normalX = new Float32Array(this.x.length);
    this.normalY = new Float32Array(this.x.length);
    for (const link of this.placed.filter(link => ends.has(`${lines[link].at(-1)} ${lines[link][0]}`))) {
      const last = this.first[link + 1] - 1;
      for (let point = this.first[link]; point <= last; point++) {
        const before = Math.max(point - 1, this.first[link]);
        const after = Math.min(point + 1, last);
        const length = this.#distance(before, after) || 1;
        this.normalX[point] = (this.y[before] - this.y[after]) / length;
        this.normalY[point] = (this.x[after] - this.x[before]) / length;
      }
    }
  }
}
