// Scrolling moves no slider. The book loads this file for its explorers too (see _config.yml).

/** A browser moves a slider to a finger as it lands, though it may only mean to scroll. So the value is held
    until the finger goes sideways. Call this before anything else listens to the slider. */
function holdWhileScrolling(input) {
  const on = (type, listener) => input.addEventListener(type, listener, { passive: false });
  let held; // where the finger landed, the value before, and the one under the finger
  on("pointerdown", ({ pointerType, clientX, clientY }) => {
    held = pointerType === "mouse" ? undefined : { x: clientX, y: clientY, before: input.value };
  });
  // A touch that stops a gliding page cannot be cancelled, and is no tap.
  on("touchstart", ({ cancelable }) => held && (held.stopsPage = !cancelable));
  on("pointermove", ({ clientX, clientY }) => {
    if (held && Math.abs(clientX - held.x) > Math.max(8, Math.abs(clientY - held.y))) held = undefined;
  });
  on("input", (event) => {
    if (!held) return;
    [held.under, input.value] = [input.value, held.before];
    event.stopImmediatePropagation();
  });
  on("pointerup", () => { // which does not come if the page has scrolled
    const { under, stopsPage } = held ?? {};
    held = undefined;
    if (under === undefined || stopsPage) return;
    input.value = under;
    input.dispatchEvent(new Event("input"));
  });
  for (const end of ["touchend", "touchcancel", "keydown"]) on(end, () => (held = undefined));
}
