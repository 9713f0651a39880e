// Paints the names of roads where there is room for them.

const NAMES = { most: 36, font: '11px system-ui, sans-serif', colour: '#c5d1e0', height: 14, cell: 14, pixelsToRepeat: 320 };

// Each label is { text, place }, the most important first. No name covers one of the places in `avoided`.
function* paintNames(pen, view, labels, avoided) {
  Object.assign(pen, { font: NAMES.font, textAlign: 'center', textBaseline: 'middle' });
  Object.assign(pen, { fillStyle: NAMES.colour, strokeStyle: MAP_BACKGROUND, lineWidth: 3.5, lineJoin: 'round' });
  const taken = new Set(avoided.map(place => toScreen(place, view)).map(({ x, y }) => cellOf(x, y)));
  const painted = [];
  for (const { text, place } of labels) {
    const centre = toScreen(place, view);
    if (!isInView(centre, view, -2 * NAMES.height)) continue;
    const isRepeat = other => other.text === text && Math.hypot(other.x - centre.x, other.y - centre.y) < NAMES.pixelsToRepeat;
    if (taken.has(cellOf(centre.x, centre.y)) || painted.some(isRepeat)) continue;

    // A link that is short on the screen does not tell which way its road runs.
    const width = pen.measureText(text).width;
    const angle = place.length * view.scale > width / 3 ? Math.atan(Math.tan(place.angle)) : 0;
    const cells = cellsUnder(centre, angle, width);
    const isCutOff = centre.x < width / 2 || centre.x > view.width - width / 2;
    if (isCutOff || cells.some(cell => taken.has(cell))) continue;
    cells.forEach(cell => taken.add(cell));
    paintName(pen, text, centre, angle);
    painted.push({ text, ...centre });
    if (painted.length === NAMES.most) return;
    yield;
  }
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
