// Turns the pointer, the wheel and the keys on the picture into the viewer's commands.
const clickWithinPx = 3;
const zoomStep = 1.5;

export function listen(stage, viewer) {
  let drag;
  const isPicture = event => event.target instanceof HTMLCanvasElement && viewer.section;

  stage.addEventListener("pointerdown", event => {
    if (!isPicture(event)) return;
    event.target.setPointerCapture(event.pointerId);
    drag = { tool: [viewer.tool, "pan", "window"][event.button], start: event, last: event, from: viewer.pointAt(event) };
  });
  stage.addEventListener("pointermove", event => {
    if (!isPicture(event)) return viewer.point();
    if (drag) drag.moved ||= Math.hypot(event.clientX - drag.start.clientX, event.clientY - drag.start.clientY) > clickWithinPx;
    if (drag?.moved) {
      const to = viewer.pointAt(event);
      if (drag.tool === "pan") viewer.pan(drag.from.x - to.x, drag.from.y - to.y);
      if (drag.tool === "window") viewer.shiftWindow(event.clientX - drag.last.clientX, event.clientY - drag.last.clientY);
      if (drag.tool === "region") viewer.encircle(drag.from, to);
      drag.last = event;
    }

    viewer.point(viewer.pointAt(event));
  });
  stage.addEventListener("pointerup", event => {
    if (drag && !drag.moved && event.button === 0) viewer.pick(drag.from);
    drag = undefined;
  });
  stage.addEventListener("pointercancel", () => drag = undefined);
  stage.addEventListener("pointerleave", event => event.pointerType !== "touch" && viewer.point());
  stage.addEventListener("contextmenu", event => isPicture(event) && event.preventDefault());

  // A pinch on a touchpad comes as the wheel with Ctrl.
  stage.addEventListener("wheel", event => {
    event.preventDefault();
    if (!event.ctrlKey) viewer.step(Math.sign(event.deltaY));
    else if (isPicture(event)) viewer.magnify(zoomStep ** Math.min(Math.max(-event.deltaY / 50, -1), 1), viewer.pointAt(event));
  }, { passive: false });

  const zooms = { in: () => viewer.magnify(zoomStep), out: () => viewer.magnify(1 / zoomStep), fit: () => viewer.fit() };
  stage.querySelector(".zoom").addEventListener("click", ({ target }) => zooms[target.value]?.());

  const keys = {
    ArrowDown: () => viewer.step(1), ArrowUp: () => viewer.step(-1), PageDown: () => viewer.step(10), PageUp: () => viewer.step(-10),
    ArrowRight: () => viewer.wipe(5), ArrowLeft: () => viewer.wipe(-5),
    "+": zooms.in, "=": zooms.in, "-": zooms.out, 0: zooms.fit, m: () => viewer.encircleMiddle(), Escape: () => viewer.encircle(),
  };
  const pans = { ArrowRight: [1, 0], ArrowLeft: [-1, 0], ArrowDown: [0, 1], ArrowUp: [0, -1] };
  stage.addEventListener("keydown", event => {
    const pan = event.shiftKey && pans[event.key];
    const command = pan ? () => viewer.nudge(...pan) : keys[event.key] ?? keys[event.key.toLowerCase()];
    if (!command || event.ctrlKey || event.altKey || event.metaKey) return;
    event.preventDefault();
    command();
  });
}
