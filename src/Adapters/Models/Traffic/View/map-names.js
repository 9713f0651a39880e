// Paints the names of roads where there is room for them.

const NAMES = { most: 36, font: '11px system-ui, sans-serif', colour: '#c5d1e0', height: 14, cell: 14, pixelsToRepeat: 320 };

// No more links than this are tried for one picture, and the painter yields after each few.
const NAME_TRIALS = { most: 3000, betweenYields: 20 };

// A road is named only where it runs on for this share of its name's width.
const LEAST_ROAD_UNDER_NAME = 0.5;

// Each label is { text, place, road }, the most important first. Its place is a link's middle, and its road has the places of all
// links of that name. No name covers one of the places in `avoided`.
function* paintNames(pen, view, labels, avoided) {
  Object.assign(pen, { font: NAMES.font, textAlign: 'center', textBaseline: 'middle' });
  Object.assign(pen, { fillStyle: NAMES.colour, strokeStyle: MAP_BACKGROUND, lineWidth: 3.5, lineJoin: 'round' });
  const taken = new Set(avoided.map(place => toScreen(place, view)).map(({ x, y }) => cellOf(x, y)));
  const painted = [];
  let trials = 0;
  for (const label of labels) {
    const { text } = label;
    const near = toScreen(label.place, view);
    const isRepeat = other => other.text === text && distanceBetween(other, near) < NAMES.pixelsToRepeat;
    if (!isInView(near, view, 0) || taken.has(cellOf(near.x, near.y)) || painted.some(isRepeat)) continue;
    if (painted.length === NAMES.most || trials === NAME_TRIALS.most) return;
    trials++;
    if (trials % NAME_TRIALS.betweenYields === 0) yield;

    const { width } = pen.measureText(text);
    const stretch = stretchOfRoad(label, width / view.scale);
    if (!stretch) continue;
    const centre = toScreen(stretch, view);
    const upright = Math.atan(Math.tan(stretch.angle));
    const cells = cellsUnder(centre, upright, width);
    if (!isInView(centre, view, -width / 2 - NAMES.height) || cells.some(cell => taken.has(cell))) continue;
    cells.forEach(cell => taken.add(cell));
    paintName(pen, text, centre, upright);
    painted.push({ text, ...centre });
  }
}

// The middle and the direction of the road along which a name of some length can lie, or null. A short link does not tell which
// way its road runs, so then the stretch is between the two links nearby that lie farthest apart.
function stretchOfRoad({ place, road }, length) {
  if (place.length >= LEAST_ROAD_UNDER_NAME * length) return place;
  const nearby = road.filter(other => distanceBetween(other, place) <= length / 2);
  const farthestFrom = start =>
    nearby.reduce((one, other) => distanceBetween(other, start) > distanceBetween(one, start) ? other : one);
  const from = farthestFrom(place);
  const to = farthestFrom(from);
  if (distanceBetween(from, to) < LEAST_ROAD_UNDER_NAME * length) return null;
  return { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2, angle: Math.atan2(to.y - from.y, to.x - from.x) };
}

function paintName(pen, text, { x, y }, angle) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  pen.strokeText(text, 0, -NAMES.height * 0.75);
  pen.fillText(text, 0, -NAMES.height * 0.75);
  pen.restore();
}

const cellOf = (x, y) => `${Math.floor(x / NAMES.cell)} ${Math.floor(y / NAMES.cell)}`;

// The cells of a coarse grid that a name covers, with a line's height of room all round it.
function cellsUnder(centre, angle, width) {
  const cells = [];
  for (let along = -width / 2 - NAMES.height; along <= width / 2 + NAMES.height; along += NAMES.cell) {
    for (let across = -2 * NAMES.height; across <= NAMES.height; across += NAMES.cell) {
      const x = centre.x + along * Math.cos(angle) - across * Math.sin(angle);
      const y = centre.y + along * Math.sin(angle) + across * Math.cos(angle);
      cells.push(cellOf(x, y));
    }
  }
  return cells;
}
