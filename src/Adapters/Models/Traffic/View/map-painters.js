// Paints links and symbols on a canvas. Each painter is a generator, for a MapLayer.

const MAP_BACKGROUND = '#0a0e14';
const LINKS_BETWEEN_YIELDS = 150;
const SYMBOLS_BETWEEN_YIELDS = 60;

// Lines and symbols have their own size where a usual link is this many pixels long, and grow more slowly than the map does.
const PIXELS_IN_USUAL_LINK = 22;
const GROWTH_POWER = 0.4;
const LINE_GROWTH = { least: 0.65, most: 1.9 };
const SYMBOL_GROWTH = { least: 0.45, most: 1.3 };

// The room between the two directions of a road, and the dark edge around a symbol.
const LANE_GAP = 0.3;
const SYMBOL_EDGE_PIXELS = 2;

// Round ends take twice as long to paint, and do not show on a line that is thinner than this.
const THINNEST_ROUND_LINE = 2.2;

// What lies this many pixels beyond the edge may still reach into the picture.
const PAINTED_MARGIN = 20;

const toScreen = (place, view) => ({ x: view.x + place.x * view.scale, y: view.y + place.y * view.scale });
const isInView = ({ x, y }, view, margin) => x > -margin && y > -margin && x < view.width + margin && y < view.height + margin;

function growthAt(geometry, view, { least, most }) {
  return clamp((geometry.usualLength * view.scale / PIXELS_IN_USUAL_LINK) ** GROWTH_POWER, least, most);
}

// Each stroke is { links, colour, width }, and later ones lie on top. A direction of a two-way road is moved to its right by half
// its width, or by half the stroke's `lane`. A stroke may have a `dash`.
function* paintStrokes(pen, view, geometry, strokes) {
  const weight = growthAt(geometry, view, LINE_GROWTH);
  let painted = 0;
  for (const { links, colour, width, lane = width, dash = [] } of strokes) {
    const lineWidth = width * weight;
    const lineCap = lineWidth >= THINNEST_ROUND_LINE && dash.length === 0 ? 'round' : 'butt';
    Object.assign(pen, { strokeStyle: colour, lineWidth, lineCap, lineJoin: 'round' });
    pen.setLineDash(dash);
    for (const link of links) {
      if (!traceLink(pen, view, geometry, link, (lane + LANE_GAP) * weight / 2)) continue;
      pen.stroke();
      painted++;
      if (painted % LINKS_BETWEEN_YIELDS === 0) yield;
    }
  }
  pen.setLineDash([]);
}

// Makes a link the pen's path, if it may be in view, and says whether it did.
function traceLink(pen, view, { first, x, y, normalX, normalY }, link, aside) {
  let left = Infinity, right = -Infinity, top = Infinity, bottom = -Infinity;
  for (let point = first[link]; point < first[link + 1]; point++) {
    left = Math.min(left, view.x + x[point] * view.scale);
    right = Math.max(right, view.x + x[point] * view.scale);
    top = Math.min(top, view.y + y[point] * view.scale);
    bottom = Math.max(bottom, view.y + y[point] * view.scale);
  }
  if (Math.min(right, bottom, view.width - left, view.height - top) < -PAINTED_MARGIN) return false;
  pen.beginPath();
  for (let point = first[link]; point < first[link + 1]; point++) {
    pen.lineTo(view.x + x[point] * view.scale + normalX[point] * aside, view.y + y[point] * view.scale + normalY[point] * aside);
  }
  return true;
}

// Each mark is { link, symbol }, and lies at the link's middle unless it has a `share` of the way. It may have a `size`,
// as a share of its symbol's. Later ones lie on top.
function* paintMarks(pen, view, geometry, marks) {
  const growth = growthAt(geometry, view, SYMBOL_GROWTH);
  let painted = 0;
  for (const { link, symbol, share, size = 1 } of marks) {
    if (!geometry.isPlaced(link)) continue;
    const place = geometry.along(link, share);
    const { x, y } = toScreen(place, view);
    if (!isInView({ x, y }, view, PAINTED_MARGIN)) continue;
    const radius = size * symbol.radius * (symbol.grows ? growth : 1);
    const aside = symbol.grows ? radius * growth / SYMBOL_GROWTH.most : 0;
    const point = geometry.first[link];
    const centre = { x: x + geometry.normalX[point] * aside, y: y + geometry.normalY[point] * aside };
    paintSymbol(pen, symbol, centre, radius, symbol.turns ? place.angle : 0);
    painted++;
    if (painted % SYMBOLS_BETWEEN_YIELDS === 0) yield;
  }
}

function paintSymbol(pen, symbol, { x, y }, radius, angle) {
  symbol.paths ??= { outline: new Path2D(symbol.outline), glyph: new Path2D(symbol.glyph) };
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  pen.scale(radius / SYMBOL_RADIUS, radius / SYMBOL_RADIUS);
  Object.assign(pen, { strokeStyle: MAP_BACKGROUND, lineWidth: SYMBOL_EDGE_PIXELS * SYMBOL_RADIUS / radius });
  pen.stroke(symbol.paths.outline);
  pen.fillStyle = symbol.colour;
  pen.fill(symbol.paths.outline);
  pen.fillStyle = symbol.ink ?? MAP_BACKGROUND;
  pen.fill(symbol.paths.glyph);
  pen.restore();
}
