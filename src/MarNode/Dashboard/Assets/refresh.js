// Keeps a page up to date by fetching it again and changing only what differs, so that focus and typing survive.
const main = document.querySelector("main");
const stale = document.getElementById("stale");
const patienceMs = 20_000;
const readingMs = 8000;

const states = () => [...main.querySelectorAll(".badge, .verdict :is(h1, h2)")].map(mark => mark.textContent).join();
const firstStates = states();

// The outcome of an action goes once there has been time to read it. A failure stays until the page shows another state.
function dropOldNotice() {
  const notice = document.getElementById("outcome-notice");
  if (performance.now() > readingMs && (notice?.matches(".good") || states() !== firstStates)) notice?.remove();
}

function fits(old, fresh) {
  return old.nodeName === fresh.nodeName && old.id === fresh.id && old.dataset?.key === fresh.dataset?.key;
}

function patch(old, fresh) {
  if (old.dataset?.key || old.isEqualNode(fresh)) return;
  if (old.nodeType !== Node.ELEMENT_NODE) {
    old.nodeValue = fresh.nodeValue;
    return;
  }

  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);

  const wanted = [...fresh.childNodes];
  const ids = new Set(wanted.map(child => child.id));
  for (const child of [...old.children]) if (child.id && !ids.has(child.id)) child.remove();
  let next = old.firstChild;
  for (const child of wanted) {
    const match = child.id ? [...old.children].find(candidate => fits(candidate, child)) : next && fits(next, child) && next;
    if (!match) {
      old.insertBefore(child, next);
      continue;
    }

    while (next !== match) next = drop(next);
    patch(match, child);
    next = match.nextSibling;
  }

  while (next) next = drop(next);
}

function drop(node) {
  const following = node.nextSibling;
  node.remove();
  return following;
}

async function refresh() {
  try {
    const response = await fetch(location.href, { headers: { Accept: "text/html", "X-Refresh": "1" }, signal: AbortSignal.timeout(patienceMs) });
    // The session has ended, the role no longer reaches this page, or the series is gone.
    if (response.redirected || [403, 404].includes(response.status)) return location.reload();
    if (response.ok) {
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      patch(main, page.querySelector("main"));
      document.title = page.title;
      dropOldNotice();
    }

    stale.hidden = response.ok;
  } catch {
    stale.hidden = false;
  }
}

if (main.dataset.address) history.replaceState(null, "", main.dataset.address);

while (main.dataset.refresh) {
  await new Promise(resolve => setTimeout(resolve, main.dataset.refresh * 1000));
  if (document.hidden) await new Promise(resolve => document.addEventListener("visibilitychange", resolve, { once: true }));
  await refresh();
}
