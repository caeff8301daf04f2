// What the page's parts share. Text from the user or the server only ever becomes a text node.

export const byId = (id) => document.getElementById(id);

/** An element with some properties, and children that are nodes or text. */
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Shows one of the report's pictures, which are parsed as XML and so can hold no markup of a user's. */
export function showPicture(place, svg) {
  place.replaceChildren(...(svg ? [new DOMParser().parseFromString(svg, "image/svg+xml").documentElement] : []));
}

/** The pieces of a message, with what it has in backticks as code. */
const words = (text) => text.split(/`([^`]*)`/).map((piece, index) => (index % 2 ? element("code", {}, piece) : piece));

/** An error or a warning. `goToLine` makes its line a button. */
export function problem({ message, hint, key, line, text }, kind = "error", goToLine = null) {
  if (!goToLine) {
    return element("div", { className: `problem ${kind}` }, ...(text ?? message).split("\n").map((it) => element("p", {}, ...words(it))));
  }
  const place = line ? [element("button", { onclick: () => goToLine(line) }, `Line ${line}`)] : [];
  const cause = element("p", {}, ...place, ...words(key ? `${key}: ${message}` : message));
  return element("div", { className: `problem ${kind}` }, cause, element("p", { className: "aside" }, ...words(hint ?? "")));
}

/** Shows an error across the top of the page, or with nothing takes it away. */
export function alarm(error) {
  byId("alarm").hidden = !error;
  byId("alarm").replaceChildren(...(error ? problem(error).children : []));
}

/** The server's answer. It has an `error` if the request was refused, or could not be made. */
export async function ask(method, path, body) {
  const isJson = body !== undefined && !(body instanceof Blob);
  const headers = isJson ? { "Content-Type": "application/json" } : {};
  try {
    const response = await fetch(`api/${path}`, { method, headers, body: isJson ? JSON.stringify(body) : body });
    if (response.ok) return await response.json();
    return { error: { message: response.status === 413 ? "this is too large for the page" : await response.text() } };
  } catch {
    return { error: { message: "the server does not answer: start `drfilter serve` again, and copy your text before you reload" } };
  }
}

export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
