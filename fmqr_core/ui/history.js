// Streamlit adds an entry to the history for a page, and another each time that its parameters are
// written, in either order. Back would then seem to do nothing, so all that follows from one gesture
// shares an entry.
if (!window.fmqrHistory) {
  window.fmqrHistory = true;
  let acted = false;
  for (const gesture of ["pointerup", "click", "keydown", "input"]) {
    addEventListener(gesture, () => (acted = true), true);
  }
  addEventListener("popstate", () => (acted = false));
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) => {
    if (acted) push(state, title, url);
    else history.replaceState(state, title, url);
    acted = false;
  };
}
