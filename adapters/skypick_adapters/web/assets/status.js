// Fetches the page again and changes only what differs, so that nothing flickers or scrolls.
// Between answers it watches the time: what has expired, or cannot be confirmed, must not look fresh.
"use strict";

const REFRESH_MS = 2000;
const PATIENCE_MS = 8000;

const page = document.getElementById("page");
const lost = document.getElementById("lost");

// Only elapsed time is used, as the two machines' clocks may differ. The monotonic clock can stop while
// the device sleeps, and the wall clock can be set back, so the one that has gone further counts.
function stopwatch() {
  const [wall, monotonic] = [Date.now(), performance.now()];
  return () => Math.max(Date.now() - wall, performance.now() - monotonic);
}

let sinceAnswerMs = stopwatch();
let failed = false;

function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName) {
    old.replaceWith(document.importNode(fresh, true));
  } else if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
  } else {
    if (old.nodeName === "DETAILS") fresh.open = old.open; // that is the reader's choice
    for (const name of old.getAttributeNames()) {
      if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    }
    const broken = old.nodeName === "IMG" && old.complete && old.currentSrc && !old.naturalWidth;
    for (const { name, value } of fresh.attributes) {
      if (broken || old.getAttribute(name) !== value) old.setAttribute(name, value);
    }
    fresh.childNodes.forEach((child, at) => {
      if (old.childNodes[at]) patch(old.childNodes[at], child);
      else old.append(document.importNode(child, true));
    });
    while (old.childNodes.length > fresh.childNodes.length) old.lastChild.remove();
  }
}

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function judge() {
  const elapsedMs = sinceAnswerMs();
  const silent = failed || (!document.hidden && elapsedMs > REFRESH_MS + PATIENCE_MS);
  const asOf = document.getElementById("as-of").textContent;
  write(lost, silent ? `The daemon does not answer. Do not act on this page: it dates from ${asOf}.` : "");
  lost.hidden = !silent;
  page.classList.toggle("lost", silent);
  document.title = silent ? "NO ANSWER: skypick" : "skypick";
  for (const card of page.querySelectorAll("article[data-left-s]")) {
    if (elapsedMs > 1000 * card.dataset.leftS) {
      card.className = `${card.classList[0]} stale`;
      write(card.querySelector(".badge"), "stale");
    } else if (silent || page.classList.contains("stalled")) {
      write(card.querySelector(".badge"), "unconfirmed");
    }
  }
}

async function refresh() {
  const sinceAsking = stopwatch();
  try {
    // The origin is spelled out because fetch refuses an address that holds a proxy's login.
    const address = location.origin + location.pathname + location.search;
    const response = await fetch(address, { cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) });
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
    failed = !response.ok || !fresh.getElementById("as-of");
    if (!failed) {
      patch(page, fresh.getElementById("page"));
      sinceAnswerMs = sinceAsking;
    }
  } catch {
    failed = true;
  }
  judge();
  setTimeout(refresh, REFRESH_MS);
}

judge();
setInterval(judge, 500);
setTimeout(refresh, REFRESH_MS);
document.addEventListener("visibilitychange", judge);
