// The symbols of the map, its legend and the lists. Each has a shape of its own, so none is told by its colour alone.

// Outlines and glyphs are SVG paths around the origin, of this radius.
const SYMBOL_RADIUS = 10;

// A disc that is drawn clockwise cuts a hole in one that is not.
function disc(radius, isClockwise = false) {
  const halfTo = x => `A${radius} ${radius} 0 1 ${Number(isClockwise)} ${x} 0`;
  return `M${-radius} 0${halfTo(radius)}${halfTo(-radius)}Z`;
}

const DISC = disc(SYMBOL_RADIUS);

// A symbol's radius is in pixels. One that `grows` does so with the lines, and keeps to its direction's side of the road. One
// that `turns` points along its link.
const SYMBOLS = {
  closure: { label: 'closed', radius: 9, colour: '#e5294b', outline: DISC, ink: '#ffffff', glyph: 'M-6.5-2H6.5V2H-6.5Z' },
  incident: {
    label: 'incident', radius: 10, colour: '#ffffff', outline: 'M0-10L10 8H-10Z',
    glyph: 'M-1.2-4H1.2V2H-1.2ZM-1.2 3.6H1.2V6H-1.2Z',
  },
  planned: { label: 'planned', radius: 5, colour: '#b4c0d0', outline: DISC, glyph: disc(6) },
  demand: { radius: 5, colour: '#8b9bb0', outline: 'M-9 9V1H-4V9ZM-2.5 9V-9H2.5V9ZM4 9V-4H9V9Z' },
  observations: { radius: 5, colour: '#8b9bb0', outline: disc(6) },
  goodFit: { label: 'GEH under 5', radius: 3.6, grows: true, colour: '#45e0b0', outline: DISC },
  fairFit: { label: 'to 10', radius: 3.6, grows: true, colour: '#e9e2ff', outline: 'M-8.5-8.5H8.5V8.5H-8.5Z' },
  poorFit: { label: 'above', radius: 4.6, grows: true, colour: '#b96bff', outline: 'M0-10L10 0L0 10L-10 0Z' },
  suspect: {
    label: 'suspect', radius: 7, grows: true, colour: '#ff8ad8',
    outline: 'M-9-5L-5-9L0-4L5-9L9-5L4 0L9 5L5 9L0 4L-5 9L-9 5L-4 0Z',
  },
  selection: { radius: 19, colour: '#5cc8ff', outline: DISC + disc(8.7, true) },
  direction: { radius: 8, turns: true, colour: '#ffffff', outline: 'M10 0L-8 8L-4 0L-8-8Z' },
  origin: { label: 'origin', radius: 7, colour: '#ffffff', outline: DISC, glyph: disc(5) },
  destination: { label: 'destination', radius: 7, colour: '#ffffff', outline: 'M-9-9H9V9H-9Z', glyph: 'M-4-4H4V4H-4Z' },
};

const symbolIcon = ({ outline, colour, glyph, ink = MAP_BACKGROUND }) =>
  svg('svg', { class: 'symbol', viewBox: '-10 -10 20 20', 'aria-hidden': true },
    svg('path', { d: outline, fill: colour }),
    glyph ? svg('path', { d: glyph, fill: ink }) : null);
