// Making elements. Text only ever becomes text, so nothing in a program can be read as markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 */
function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  if (className) element.className = className;
  return element;
}

/**
 * @param {Element} parent
 * @param {string} name
 * @param {() => void} action
 */
function addButton(parent, name, action) {
  const button = add(parent, "button", name);
  button.onclick = action;
  return button;
}

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function addShape(parent, tag, attributes, text = "") {
  const namespace = document.querySelector("template")?.content.firstElementChild?.namespaceURI ?? null;
  const shape = parent.appendChild(document.createElementNS(namespace, tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, String(value));
  shape.textContent = text;
  return shape;
}
