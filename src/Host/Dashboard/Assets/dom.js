// Building elements and keeping them current. Text always enters the page as text, never as markup.

const SVG_NAMESPACE = 'http://www.w3.org/2000/svg';

// The handlers that patch() carries over to an element that it keeps.
const PATCHED_HANDLERS = ['onclick', 'onkeydown'];

const byId = id => document.getElementById(id);
const present = children => children.flat(Infinity).filter(child => child != null);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === 'style') Object.assign(element.style, value);
    else if (name.startsWith('on')) element[name] = value;
    else if (value != null) element.setAttribute(name, value);
  }
  element.append(...present(children));
  return element;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) => fill(document.createElementNS(SVG_NAMESPACE, tag), attributes, children);

// Makes a parent's children like the given ones, but keeps those elements that it can: the same tag with the same data-key. So a
// new solution neither takes the keyboard's focus away nor swallows a click that is under way.
function patch(parent, ...children) {
  const identityOf = node => `${node.nodeName} ${node.dataset?.key}`;
  const focused = document.activeElement;
  const spare = [...parent.childNodes];
  const nodes = present(children).map(child => {
    const fresh = child instanceof Node ? child : document.createTextNode(child);
    const position = spare.findIndex(old => identityOf(old) === identityOf(fresh));
    return position < 0 ? fresh : makeAlike(spare.splice(position, 1)[0], fresh);
  });
  spare.forEach(node => node.remove());
  nodes.forEach((node, position) => {
    if (parent.childNodes[position] !== node) parent.insertBefore(node, parent.childNodes[position] ?? null);
  });
  if (focused !== document.activeElement && focused?.isConnected) focused.focus({ preventScroll: true });
}

function makeAlike(old, fresh) {
  if (old instanceof Text) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return old;
  }
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (value === old.getAttribute(name)) continue;

    // The page's security policy forbids setting a style as an attribute.
    if (name === 'style') old.style.cssText = fresh.style.cssText;
    else if (value == null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  PATCHED_HANDLERS.forEach(name => old[name] = fresh[name]);
  patch(old, [...fresh.childNodes]);
  return old;
}
