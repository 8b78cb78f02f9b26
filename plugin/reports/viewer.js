// The report's 3D view. It draws what scene.py wrote, and works out no mechanics of its own.
// Until it has drawn, and whenever it cannot, the page shows a picture in its place.
"use strict";
(() => {
  const view = document.getElementById("view");
  const scene = JSON.parse(document.getElementById("scene").textContent);
  const canvas = view.querySelector("canvas");
  const control = (name) => view.querySelector(`[name=${name}]`);
  const gl = canvas.getContext("webgl", { alpha: false });
  if (!gl) return;

  const CREASE = Math.cos(0.6); // facets that meet more sharply than this have an edge between them
  const DEGREES_A_SECOND = 60;
  const flat = scene.ends[1] - scene.ends[0] < 1.5 * scene.arrow; // as a radial is
  const HOME = { yaw: flat ? -1 : -0.45, pitch: 0.22, zoom: 1 };
  const camera = { ...HOME };

  const unpacked = (text, Type) =>
    new Type(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer);
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
  const mix = (a, s, b, t) => a.map((x, n) => s * x + t * b[n]);
  const cross = (a, b) =>
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];

  // Meshes ---------------------------------------------------------------------------------------

  // A buffer of corners, each a point and a normal. A line's corners have no normal.
  function uploaded(mode, numbers) {
    const buffer = gl.createBuffer();
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(numbers), gl.STATIC_DRAW);
    return { mode, buffer, count: numbers.length / 6 };
  }

  // A mesh's faces, shaded smoothly up to each crease, and its creases as lines.
  function shaded(points, corners) {
    const around = points.map(() => []);
    const faces = [];
    for (let n = 0; n < corners.length; n += 3) {
      const ids = [corners[n], corners[n + 1], corners[n + 2]];
      const [a, b, c] = ids.map((id) => points[id]);
      const normal = cross(minus(b, a), minus(c, a));
      const area = Math.hypot(...normal);
      if (!area) continue;
      const face = { ids, area, normal: normal.map((x) => x / area) };
      faces.push(face);
      for (const id of ids) around[id].push(face);
    }
    const surface = [];
    const creases = [];
    for (const face of faces) {
      face.ids.forEach((id, n) => {
        const next = face.ids[(n + 1) % 3];
        const sum = [0, 0, 0];
        for (const other of around[id]) {
          if (dot(face.normal, other.normal) > CREASE) {
            for (let k = 0; k < 3; k++) sum[k] += other.area * other.normal[k];
          } else if (id < next && other.ids.includes(next)) {
            creases.push(...points[id], 0, 0, 0, ...points[next], 0, 0, 0);
          }
        }
        const length = Math.hypot(...sum);
        surface.push(...points[id], sum[0] / length, sum[1] / length, sum[2] / length);
      });
    }
    return { surface: uploaded(gl.TRIANGLES, surface), creases: uploaded(gl.LINES, creases) };
  }

  function meshOf({ low, step, points, corners }) {
    const steps = unpacked(points, Uint16Array);
    const places = Array.from({ length: steps.length / 3 }, (_, n) =>
      low.map((start, k) => start + step[k] * steps[3 * n + k]));
    return shaded(places, unpacked(corners, places.length > 65536 ? Uint32Array : Uint16Array));
  }

  // A solid of revolution about +x, from the [x, radius] of its outline.
  function turned(outline) {
    const SIDES = 20;
    const points = [];
    const corners = [];
    outline.forEach(([x, radius], ring) => {
      for (let n = 0; n < SIDES; n++) {
        const angle = (2 * Math.PI * n) / SIDES;
        points.push([x, radius * Math.cos(angle), radius * Math.sin(angle)]);
        const [a, b] = [n, (n + 1) % SIDES].map((k) => ring * SIDES + k);
        if (ring) corners.push(a - SIDES, b - SIDES, b, a - SIDES, b, a);
      }
    });
    return shaded(points, corners).surface;
  }

  // Drawing --------------------------------------------------------------------------------------

  const program = gl.createProgram();
  for (const [kind, source] of [
    [gl.VERTEX_SHADER, `
      attribute vec3 point, normal;
      uniform vec3 place, stretch, middle, scale, colour;
      uniform vec2 turn;
      uniform mat3 axes;
      varying vec3 shade;
      vec3 spun(vec3 v) { return vec3(turn.x * v.x - turn.y * v.y, dot(turn.yx, v.xy), v.z); }
      void main() {
        gl_Position = vec4((spun(point * stretch) + place - middle) * axes * scale, 1.0);
        vec3 facing = spun(normal) * axes;
        float lit = 0.5 + 0.35 * max(dot(facing, vec3(-0.35, 0.6, 0.72)), 0.0) + 0.3 * facing.z;
        shade = colour * (length(normal) > 0.5 ? lit : 1.0);
      }`],
    [gl.FRAGMENT_SHADER, `
      precision mediump float;
      varying vec3 shade;
      void main() { gl_FragColor = vec4(shade, 1.0); }`],
  ]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  ["point", "normal"].forEach((name, slot) => {
    gl.bindAttribLocation(program, slot, name);
    gl.enableVertexAttribArray(slot);
  });
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) return;
  gl.useProgram(program);
  gl.enable(gl.DEPTH_TEST);
  gl.enable(gl.POLYGON_OFFSET_FILL); // faces stand back, so that their creases show
  gl.polygonOffset(1, 1);
  gl.clearColor(1, 1, 1, 1);
  const uniforms = {};
  const uniform = (name) => (uniforms[name] ??= gl.getUniformLocation(program, name));

  // Stretched, then turned about z by `angle` in radians, then moved to `place`.
  function paint({ mode, buffer, count }, colour, place, angle, stretch = [1, 1, 1]) {
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    for (const slot of [0, 1]) gl.vertexAttribPointer(slot, 3, gl.FLOAT, false, 24, 12 * slot);
    gl.uniform3fv(uniform("colour"), colour);
    gl.uniform3fv(uniform("place"), place);
    gl.uniform3fv(uniform("stretch"), stretch);
    gl.uniform2f(uniform("turn"), Math.cos(angle), Math.sin(angle));
    gl.drawArrays(mode, 0, count);
  }

  const meshes = scene.meshes.map(meshOf);
  const bodies = scene.bodies.map((body) => ({ ...body, path: unpacked(body.path, Float32Array) }));
  const axis = uploaded(gl.LINES, scene.ends.flatMap((z) => [0, 0, z, 0, 0, 0]));
  const stem = turned([[0, 0], [0, 1], [1, 1]]);
  const head = turned([[0, 0], [0, 0.4], [1, 0]]);
  const loads = scene.loads.map((load) => {
    const values = unpacked(load.values, Float32Array);
    const tips = Array.from({ length: 360 }, (_, n) => [values[2 * n], values[2 * n + 1]]);
    const orbit = tips.flatMap((tip, n) => (n % 2 ? [] : [...tip, 0, 0, 0, 0]));
    return { ...load, tips, orbit: uploaded(gl.LINE_LOOP, orbit) };
  });

  // The screen's right, its up, and the way to the eye, as directions in the machine.
  function axesOf({ yaw, pitch }) {
    const up = [...scene.up, 0];
    const right = mix([0, 0, 1], Math.cos(yaw), cross(up, [0, 0, 1]), Math.sin(yaw));
    const [level, sine, cosine] = [cross(right, up), Math.sin(pitch), Math.cos(pitch)];
    return [right, mix(up, cosine, level, -sine), mix(level, cosine, up, sine)];
  }

  // The scene is fitted as it is first seen, so that its size does not change as it is turned.
  const extent = axesOf(HOME).map((way) =>
    Math.max(...scene.hull.map((point) => Math.abs(dot(point, way)))));
  const depth = 2 * Math.max(...scene.hull.map((point) => Math.hypot(...point)));

  // How many times a load's arrows are enlarged: 1, or the round number that lets them be seen.
  // Before and after are enlarged alike, so that they can always be compared.
  function timesOf(name) {
    const shown = loads.filter((load) => load.name === name && control(load.when).checked);
    const longest = Math.max(...shown.map(({ peak, arrows }) => peak * Math.abs(arrows[0].scale)));
    const room = longest > 0 ? scene.arrow / longest : 1;
    const tens = 10 ** Math.floor(Math.log10(room));
    return room < 2 ? 1 : tens * ([5, 2].find((step) => step * tens <= room) ?? 1);
  }

  function paintLoad({ name, tips, orbit, arrows, when }, angle) {
    const before = when === "before";
    const colour = before ? [0.85, 0.26, 0.08] : [0.08, 0.4, 0.75];
    const [x, y] = tips[angle];
    for (const arrow of arrows) {
      const [z, scale] = [arrow.z, arrow.scale * timesOf(name)];
      paint(orbit, colour, [0, 0, z], 0, [scale, scale, 1]);
      const [way, length] = [Math.atan2(scale * y, scale * x), Math.hypot(scale * x, scale * y)];
      const point = Math.min(0.6 * length, (before ? 0.24 : 0.16) * scene.arrow);
      const neck = [Math.cos(way), Math.sin(way)].map((share) => share * (length - point));
      paint(stem, colour, [0, 0, z], way, [length - point, 0.15 * point, 0.15 * point]);
      paint(head, colour, [...neck, z], way, [point, point, point]);
    }
  }

  function draw() {
    const angle = control("angle").valueAsNumber % 360;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) =>
      Math.round(size * Math.min(devicePixelRatio, 2)));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const zoom = 0.96 * camera.zoom * Math.min(width / extent[0], height / extent[1]);
    gl.viewport(0, 0, width, height);
    gl.uniformMatrix3fv(uniform("axes"), false, axesOf(camera).flat());
    gl.uniform3fv(uniform("middle"), scene.middle);
    gl.uniform3f(uniform("scale"), zoom / width, zoom / height, -1 / depth);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    paint(axis, [0.45, 0.45, 0.45], [0, 0, 0], 0);
    for (const { mesh, colour, z, path, gear } of bodies) {
      if (gear && !control("gear").checked) continue;
      const [x, y, turn] = path.subarray(3 * angle);
      paint(meshes[mesh].surface, colour, [x, y, z], turn);
      paint(meshes[mesh].creases, [0.16, 0.16, 0.16], [x, y, z], turn);
    }
    for (const load of loads.filter(({ when, peak }) => peak && control(when).checked)) {
      gl.clear(gl.DEPTH_BUFFER_BIT); // an arrow starts on the axis, and must show through the metal
      paintLoad(load, angle);
    }
    tell(angle);
  }

  function tell(angle) {
    view.querySelector("output").value = `θ = ${control("angle").value}°`;
    for (const { name, when, unit, tips, peak } of loads) {
      const [x, y] = tips[angle];
      const size = peak && Math.hypot(x, y) > 1e-6 * peak ? Number(Math.hypot(x, y).toPrecision(4)) : 0;
      const way = (Math.round((Math.atan2(y, x) * 180) / Math.PI) + 360) % 360;
      document.getElementById(`${name}-${when}`).textContent = size ? `${size} ${unit} at ${way}°` : "0";
      const times = timesOf(name);
      document.getElementById(`${name}-times`).textContent = times > 1 ? `drawn ×${times}` : "";
    }
  }

  // Controls -------------------------------------------------------------------------------------

  let frame = 0;
  let started = null; // while it plays: the time at which θ was 0

  function redraw() {
    frame ||= requestAnimationFrame(() => {
      frame = 0;
      if (started !== null) {
        const turned = ((performance.now() - started) * DEGREES_A_SECOND) / 1000;
        control("angle").value = Math.round(turned) % 360;
        redraw();
      }
      draw();
    });
  }

  function play(on) {
    const elapsed = (1000 * control("angle").valueAsNumber) / DEGREES_A_SECOND;
    started = on ? performance.now() - elapsed : null;
    control("play").textContent = on ? "Pause" : "Play";
    redraw();
  }

  function look(yaw, pitch, zoom = 1) {
    camera.yaw += yaw;
    camera.pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, camera.pitch + pitch));
    camera.zoom = Math.max(0.25, Math.min(12, camera.zoom * zoom));
    redraw();
  }

  const lookFrom = (where) => Object.assign(camera, where) && redraw();
  const KEYS = {
    ArrowLeft: () => look(-0.1, 0),
    ArrowRight: () => look(0.1, 0),
    ArrowUp: () => look(0, -0.1),
    ArrowDown: () => look(0, 0.1),
    "+": () => look(0, 0, 1.2),
    "=": () => look(0, 0, 1.2),
    "-": () => look(0, 0, 1 / 1.2),
    Home: () => lookFrom(HOME),
    " ": () => play(started === null),
  };
  let held = null;
  canvas.onpointerdown = (event) => {
    if (!event.isPrimary || event.button) return;
    canvas.setPointerCapture(event.pointerId);
    held = event;
  };
  canvas.onpointermove = (event) => {
    if (held?.pointerId !== event.pointerId) return;
    look((event.clientX - held.clientX) / 150, (event.clientY - held.clientY) / 150);
    held = event;
  };
  canvas.onpointerup = canvas.onpointercancel = () => (held = null);
  canvas.onwheel = (event) => {
    if (!event.ctrlKey) return; // a plain wheel scrolls the page
    event.preventDefault();
    look(0, 0, Math.exp(-Math.max(-20, Math.min(20, event.deltaY)) / 100));
  };
  canvas.onkeydown = (event) => {
    if (!KEYS[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    KEYS[event.key]();
  };
  canvas.addEventListener("webglcontextlost", () => {
    play(false);
    view.classList.remove("live");
  });
  control("play").onclick = KEYS[" "];
  control("home").onclick = KEYS.Home;
  control("end").onclick = () => lookFrom({ yaw: Math.PI / 2, pitch: 0 }); // from +z, as the plots
  control("angle").oninput = () => play(false);
  view.onchange = redraw;
  new ResizeObserver(redraw).observe(canvas);
  view.classList.add("live");
})();
