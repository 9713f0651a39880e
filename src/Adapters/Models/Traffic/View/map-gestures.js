// Turns the mouse, fingers and keys into the moves of a map.

// A pointer that travels fewer pixels than this while it is down has clicked.
const LONGEST_CLICK = 5;
const ZOOM_STEP = 1.6;
const PIXELS_IN_PAN_STEP = 80;

// How far a wheel must turn to zoom by a factor of e, if it counts in pixels and if it counts in lines.
const WHEEL_PIXELS = 400;
const WHEEL_LINES = 12;

// The map has pan(x, y), zoom(factor, place), fit(), pick(place) and hover(place). Places are in pixels, and the default is the
// map's middle.
function listenForGestures(surface, map) {
  const pointers = new Map();
  let travel = 0;

  function placeOf(event) {
    const box = surface.getBoundingClientRect();
    return { x: event.clientX - box.left, y: event.clientY - box.top };
  }

  function drag(from, to) {
    const otherFinger = [...pointers.values()].find(place => place !== to);
    travel += distanceBetween(from, to);
    if (otherFinger) map.zoom((distanceBetween(to, otherFinger) || 1) / (distanceBetween(from, otherFinger) || 1), otherFinger);
    else map.pan(to.x - from.x, to.y - from.y);
  }

  surface.addEventListener('wheel', event => {
    event.preventDefault();
    map.zoom(Math.exp(-event.deltaY / (event.deltaMode ? WHEEL_LINES : WHEEL_PIXELS)), placeOf(event));
  }, { passive: false });

  surface.onpointerdown = event => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, placeOf(event));
    travel = pointers.size > 1 ? Infinity : 0;
  };

  surface.onpointermove = event => {
    const from = pointers.get(event.pointerId);
    const to = placeOf(event);
    map.hover(from ? null : to);
    if (!from) return;
    pointers.set(event.pointerId, to);
    drag(from, to);
  };

  surface.onpointerup = event => {
    const wasDown = pointers.delete(event.pointerId);
    if (wasDown && travel < LONGEST_CLICK) map.pick(placeOf(event));
  };
  surface.onpointercancel = event => pointers.delete(event.pointerId);
  surface.onpointerleave = () => map.hover(null);

  const keys = {
    ArrowLeft: () => map.pan(PIXELS_IN_PAN_STEP, 0),
    ArrowRight: () => map.pan(-PIXELS_IN_PAN_STEP, 0),
    ArrowUp: () => map.pan(0, PIXELS_IN_PAN_STEP),
    ArrowDown: () => map.pan(0, -PIXELS_IN_PAN_STEP),
    '+': () => map.zoom(ZOOM_STEP),
    '=': () => map.zoom(ZOOM_STEP),
    '-': () => map.zoom(1 / ZOOM_STEP),
    0: () => map.fit(),
    Enter: () => map.pick(),
  };
  surface.onkeydown = event => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
}
