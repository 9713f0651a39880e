// Times the dashboard's frames. Open the page of a road network with no token, and paste this into the browser's console.
// It pans, zooms, and then lays a small overlay on the model several times, which it removes at the end.

(async () => {
  const FRAMES = 240;
  const UPDATES = 8;
  const surface = document.querySelector('.surface');
  const box = surface.getBoundingClientRect();
  const route = `v1/models/${document.querySelector('nav [aria-current]').hash.slice(1)}`;
  const nextFrame = () => new Promise(requestAnimationFrame);
  const isPainting = () => document.querySelector('[aria-busy=true]') !== null;
  const press = key => surface.dispatchEvent(new KeyboardEvent('keydown', { key }));
  const quantile = (values, share) => values.toSorted((one, other) => one - other)[Math.floor(share * (values.length - 1))];
  const rounded = values => [0.5, 0.95, 1].map(share => quantile(values, share).toFixed(1)).join(' / ');

  async function overlay(set) {
    const body = JSON.stringify({ overlay: { name: 'frame-times' }, set });
    const response = await fetch(`${route}/updates?wait=true`, { method: 'POST', body });
    if (!response.ok) throw new Error(await response.text());
    return (await response.json()).sequence;
  }

  async function frameTimes(work) {
    const times = [];
    let isWorking = true;
    const done = work().finally(() => isWorking = false);
    for (let last = performance.now(); isWorking || isPainting(); last += times.at(-1)) {
      await nextFrame();
      times.push(performance.now() - last);
    }
    await done;
    return rounded(times);
  }

  const inEachFrame = act => async () => {
    for (let frame = 0; frame < FRAMES; frame++) {
      act(frame);
      await nextFrame();
    }
  };

  const refreshes = [];
  async function update() {
    for (let step = 1; step <= UPDATES; step++) {
      const shown = (await overlay([{ demandFactor: 1 + step / 1000 }])).toLocaleString('en');
      const start = performance.now();
      while (document.querySelector('#solver div:last-child > dd').textContent !== shown) await nextFrame();
      while (!isPainting()) await nextFrame();
      while (isPainting()) await nextFrame();
      refreshes.push(performance.now() - start);
    }
    await overlay([]);
  }

  const wheel = deltaY =>
    surface.dispatchEvent(new WheelEvent('wheel', { deltaY, clientX: box.x + box.width / 2, clientY: box.y + box.height / 2 }));
  const results = {
    'pan: a frame': await frameTimes(inEachFrame(frame => press(frame % 4 < 2 ? 'ArrowLeft' : 'ArrowRight'))),
    'zoom: a frame': await frameTimes(inEachFrame(frame => wheel(frame < FRAMES / 2 ? -8 : 8))),
    'updates: a frame': await frameTimes(update),
    'from a solution to its finished picture': rounded(refreshes),
  };
  console.log(`Milliseconds, as median / 95th percentile / most: ${JSON.stringify(results, null, 2)}`);
})();
