// Keeps the page fresh. It fetches the same address again and changes only what differs, so the
// reader keeps the scroll position, the focus, a selection and whatever is being typed.
"use strict";

const PERIOD_MS = 1000 * Number(document.body.dataset.refreshS);
const PATIENCE_MS = 15000;
const NO_SERVER = "Lost the server. This page tries again by itself.";
const pulse = document.getElementById("pulse");
const banner = document.getElementById("lost");
let updatedAt = new Date();
let timer = null;
let busy = false;

function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName) {
    old.replaceWith(fresh);
  } else if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
  } else {
    for (const name of old.getAttributeNames()) {
      if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    }
    for (const { name, value } of fresh.attributes) {
      if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    }
    patchChildren(old, fresh);
  }
}

// By position; but a node with an id is kept when others come or go before it.
function patchChildren(old, fresh) {
  let next = old.firstChild;
  const hasChild = (parent, id) => [...parent.children].some((child) => child.id === id);
  const wanted = new Set([...fresh.children].map((child) => child.id));
  for (const child of [...fresh.childNodes]) {
    while (child.id && hasChild(old, child.id) && next && next.id !== child.id) {
      next = removed(next);
    }
    if (!next || (next.id && next.id !== child.id && wanted.has(next.id))) {
      old.insertBefore(child, next);
    } else {
      const patched = next;
      next = next.nextSibling;
      patch(patched, child);
    }
  }
  while (next) next = removed(next);
}

function removed(node) {
  const next = node.nextSibling;
  node.remove();
  return next;
}

function show(state, message = "") {
  document.body.classList.toggle("stale", state !== "Live");
  pulse.textContent = state;
  banner.hidden = !message;
  if (banner.textContent !== message) banner.textContent = message;
}

function lost(what) {
  const since = updatedAt.toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });
  show("Not live", `${what} What you see is from ${since}.`);
}

async function update() {
  const response = await fetch(location.origin + location.pathname + location.search, {
    signal: AbortSignal.timeout(PATIENCE_MS),
  });
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  const cause = fresh.getElementById("cause");
  if (!fresh.getElementById("pulse")) {
    // A proxy or the password check has answered, and not the pages.
    lost(response.status >= 500 ? NO_SERVER : "The server refuses this page. Load it again.");
  } else if (response.status >= 500 && !document.getElementById("cause")) {
    const what = response.status === 503 ? "Lost the database" : "The server failed";
    lost(`${what}: ${cause.textContent}`);
  } else {
    document.title = fresh.title;
    patch(document.querySelector("main"), fresh.querySelector("main"));
    for (const picture of document.querySelectorAll("img.plot")) {
      if (picture.complete && !picture.naturalWidth) picture.src = picture.getAttribute("src");
    }
    updatedAt = new Date();
    show(response.status >= 500 ? "Not live" : "Live");
  }
}

async function refresh() {
  clearTimeout(timer);
  if (busy) return;
  busy = true;
  // A phone that wakes shows old figures until the answer is there.
  if (banner.hidden && Date.now() - updatedAt > PERIOD_MS + PATIENCE_MS) show("Updating");
  try {
    if (!document.hidden) await update();
  } catch {
    lost(NO_SERVER);
  }
  busy = false;
  timer = setTimeout(refresh, PERIOD_MS);
}

// The server writes times in the zone that this cookie names.
const zone = encodeURIComponent(Intl.DateTimeFormat().resolvedOptions().timeZone);
const cookie = `${document.body.dataset.zoneCookie}=${zone}`;
const zoneIsKnown = document.cookie.split("; ").includes(cookie);
document.cookie = `${cookie}; max-age=31536000; samesite=lax`;

show(document.getElementById("cause") ? "" : "Live");
timer = setTimeout(refresh, zoneIsKnown ? PERIOD_MS : 0);
document.addEventListener("visibilitychange", refresh);
window.addEventListener("pageshow", (event) => event.persisted && refresh());
