// The map of tilt and azimuth tells the loss of the plane under the pointer or finger. The arrow keys move it too.
for (const map of document.querySelectorAll("svg.planes")) {
  const readout = map.previousElementSibling, rim = map.querySelector("circle"), cursor = map.querySelector(".cursor");
  const centre = rim.cx.baseVal.value, radius = rim.r.baseVal.value, losses = map.dataset.losses.split(" ");
  const step = Number(map.dataset.step), nearest = angle => step * Math.round(angle / step);
  readout.hidden = false;
  let plane = { tilt: Number(map.dataset.tilt), azimuth: Number(map.dataset.azimuth) };

  const show = (tiltDeg, azimuthDeg) => {
    const tilt = Math.min(Math.max(nearest(tiltDeg), 0), 90), azimuth = (nearest(azimuthDeg) + 360) % 360;
    plane = { tilt, azimuth, loss: losses[(tilt / step) * (360 / step) + azimuth / step] };
    readout.textContent = map.dataset[tilt ? "tilted" : "flat"].replace(/\{(\w+)\}/g, (_, name) => plane[name]);
    const reach = radius * tilt / 90, turn = azimuth * Math.PI / 180;
    cursor.setAttribute("transform", `translate(${reach * Math.sin(turn)} ${-reach * Math.cos(turn)})`);
    cursor.removeAttribute("visibility");
  };
  const point = event => {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
    const east = x - centre, north = centre - y, tiltDeg = 90 * Math.hypot(east, north) / radius;
    if (tiltDeg < 90 + step) show(tiltDeg, Math.atan2(east, north) * 180 / Math.PI);
  };
  map.addEventListener("pointerdown", point);
  map.addEventListener("pointermove", point);
  map.addEventListener("keydown", event => {
    const move = { ArrowUp: [step, 0], ArrowDown: [-step, 0], ArrowRight: [0, step], ArrowLeft: [0, -step] }[event.key];
    if (!move) return;
    event.preventDefault();
    show(plane.tilt + move[0], plane.azimuth + move[1]);
  });
}
