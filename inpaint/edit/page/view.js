/** The picture on the canvas, at any zoom. */

import { SIDE, Tiles } from "./tiles.js";

const MOST_ZOOM = 32;
const CLOSEST = 3; // the zoom at which a small doubt is shown
const MARGIN = 20; // CSS pixels around a picture that is fitted

/** @typedef {[x: number, y: number]} Point */

export class View {
  layer = "result";
  frame = 0;
  scale = 1; // CSS pixels for each of the picture's rows
  /** @type {Point} Where the picture's corner is on the canvas. */
  corner = [0, 0];
  /** @type {(context: CanvasRenderingContext2D, isCurrent: boolean) => void} Draws in the picture's pixels. */
  overlay = () => {};
  onZoom = () => {};
  #isFitted = true;
  #isDue = false;
  #whole = { layer: "result", frame: 0 }; // the last that was shown complete

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {number} width
   * @param {number} height
   * @param {boolean} isStill
   * @param {number} aspect a pixel's width over its height
   */
  constructor(canvas, width, height, isStill, aspect) {
    this.canvas = canvas;
    this.width = width;
    this.height = height;
    this.isStill = isStill;
    this.aspect = aspect;
    this.tiles = new Tiles(() => this.redraw());
    this.coarsest = Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / SIDE)));
    new ResizeObserver(() => (this.#isFitted ? this.fit() : this.redraw())).observe(canvas);
  }

  /** CSS pixels for each of the picture's columns. */
  get across() {
    return this.scale * this.aspect;
  }

  get fittingScale() {
    const { clientWidth, clientHeight } = this.canvas;
    return Math.max(
      0.01,
      Math.min(
        (clientWidth - 2 * MARGIN) / (this.width * this.aspect),
        (clientHeight - 2 * MARGIN) / this.height,
        8,
      ),
    );
  }

  /** @returns {Point} */
  get middle() {
    return [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
  }

  fit() {
    this.scale = this.fittingScale;
    this.corner = [
      this.middle[0] - (this.width * this.across) / 2,
      this.middle[1] - (this.height * this.scale) / 2,
    ];
    this.#isFitted = true;
    this.onZoom();
    this.redraw();
  }

  /**
   * @param {number} factor
   * @param {Point} [still] the point of the canvas that does not move
   */
  zoom(factor, still = this.middle) {
    const [x, y] = this.toPicture(still);
    this.scale = Math.min(Math.max(this.scale * factor, Math.min(this.fittingScale / 2, 0.25)), MOST_ZOOM);
    this.pan(still[0] - x * this.across - this.corner[0], still[1] - y * this.scale - this.corner[1]);
    this.onZoom();
  }

  /**
   * The picture always reaches the canvas's middle, so that it cannot be lost.
   * @param {number} across
   * @param {number} down
   */
  pan(across, down) {
    const [x, y] = this.middle;
    this.corner = [
      Math.min(Math.max(this.corner[0] + across, x - this.width * this.across), x),
      Math.min(Math.max(this.corner[1] + down, y - this.height * this.scale), y),
    ];
    this.#isFitted = false;
    this.redraw();
  }

  /**
   * Pan just enough for it to be in sight, and return where it then is on the canvas.
   * @param {Point} point of the picture
   * @returns {Point}
   */
  reveal([x, y]) {
    const at = () =>
      /** @type {Point} */ ([this.corner[0] + x * this.across, this.corner[1] + y * this.scale]);
    const [across, down] = at().map((each, axis) => {
      const end = axis ? this.canvas.clientHeight : this.canvas.clientWidth;
      return Math.min(Math.max(each, MARGIN), end - MARGIN) - each;
    });
    if (across || down) this.pan(across, down);
    return at();
  }

  /**
   * Show a box large, with its surroundings.
   * @param {import("./session.js").Box} box
   */
  closeIn([top, left, bottom, right]) {
    const [x, y] = this.middle;
    const wanted = Math.min(x / ((right - left) * this.aspect), y / (bottom - top), CLOSEST);
    this.fit();
    if (wanted < 1.5 * this.scale) return;
    this.zoom(wanted / this.scale);
    /** @type {(at: number, half: number, size: number) => number} It leaves no more empty than it must. */
    const corner = (at, half, size) =>
      size < 2 * half ? half - size / 2 : Math.min(Math.max(half - at, 2 * half - size - MARGIN), MARGIN);
    this.corner = [
      corner(((left + right) / 2) * this.across, x, this.width * this.across),
      corner(((top + bottom) / 2) * this.scale, y, this.height * this.scale),
    ];
  }

  /**
   * @param {Point} point of the canvas
   * @returns {Point}
   */
  toPicture([x, y]) {
    return [(x - this.corner[0]) / this.across, (y - this.corner[1]) / this.scale];
  }

  /**
   * Fetch what is in sight of it, and say whether all of that is here.
   * @param {string} layer
   * @param {number} frame
   */
  fetch(layer, frame) {
    return this.#inSight(layer, frame, this.#halvings)
      .map((place) => this.tiles.want(place))
      .every(Boolean);
  }

  redraw() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      this.#draw();
    });
  }

  get #halvings() {
    return Math.min(Math.max(Math.floor(0.001 - Math.log2(this.scale * devicePixelRatio)), 0), this.coarsest);
  }

  #draw() {
    const { canvas, layer, frame } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) =>
      Math.round(side * devicePixelRatio),
    );
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    context.resetTransform();
    context.clearRect(0, 0, width, height);
    const isCurrent = this.fetch(layer, frame);
    if (isCurrent) this.#whole = { layer, frame };
    if (isCurrent && this.isStill) this.fetch("original", frame); // so that the key shows it at once
    // Under tiles that have not come yet lie coarser ones, and those of the last picture that was complete.
    for (
      let halvings = isCurrent ? this.#halvings : this.coarsest;
      halvings >= this.#halvings;
      halvings -= 1
    ) {
      for (const place of this.#inSight(this.#whole.layer, this.#whole.frame, halvings))
        this.#drawTile(context, place);
    }
    canvas.ariaBusy = String(!isCurrent);
    const scale = this.scale * devicePixelRatio;
    context.setTransform(
      scale * this.aspect,
      0,
      0,
      scale,
      this.corner[0] * devicePixelRatio,
      this.corner[1] * devicePixelRatio,
    );
    this.overlay(context, isCurrent);
  }

  /**
   * Its edges are rounded to the screen's pixels, or seams would show.
   * @param {CanvasRenderingContext2D} context
   * @param {import("./tiles.js").Place} place
   */
  #drawTile(context, place) {
    const image = this.tiles.image(place);
    if (!image?.width) return;
    const side = SIDE << place.halvings;
    /** @type {(step: number, axis: number) => number} */
    const edge = (step, axis) =>
      Math.round(
        (this.corner[axis] +
          Math.min(step * side, axis ? this.height : this.width) * (axis ? this.scale : this.across)) *
          devicePixelRatio,
      );
    const [left, top] = [edge(place.column, 0), edge(place.row, 1)];
    context.imageSmoothingEnabled = place.halvings > 0 || this.scale < 3;
    context.drawImage(image, left, top, edge(place.column + 1, 0) - left, edge(place.row + 1, 1) - top);
  }

  /**
   * @param {string} layer
   * @param {number} frame
   * @param {number} halvings
   */
  #inSight(layer, frame, halvings) {
    const side = SIDE << halvings;
    const [left, top] = this.toPicture([0, 0]).map((at) => Math.max(0, Math.floor(at / side)));
    const [right, bottom] = this.toPicture([this.canvas.clientWidth, this.canvas.clientHeight]);
    const places = [];
    for (let row = top; row * side < Math.min(bottom, this.height); row += 1) {
      for (let column = left; column * side < Math.min(right, this.width); column += 1) {
        places.push({ layer, frame, halvings, column, row });
      }
    }
    return places;
  }
}
