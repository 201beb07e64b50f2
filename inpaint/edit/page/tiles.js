/** The pieces of the picture that have been fetched. One that is out of date is shown until the new one comes. */

export const SIDE = 512;
const MOST_PIXELS = 100_000_000;
const PAUSE = 1000; // milliseconds before a tile that got no answer is asked for again
const MOST_LOADING = 4; // a browser has six connections, and actions must not wait for one

/**
 * @typedef {{layer: string, frame: number, halvings: number, column: number, row: number}} Place
 * @typedef {{place: Place, image?: ImageBitmap, version: number, loaded: number, isLoading: boolean}} Tile
 */

export class Tiles {
  /** @type {Map<string, Tile>} */
  #tiles = new Map();
  #loading = 0;

  /** @param {() => void} onLoad */
  constructor(onLoad) {
    this.onLoad = onLoad;
  }

  /** @param {Place} place */
  image(place) {
    return this.#tiles.get(addressOf(place))?.image;
  }

  /**
   * Fetch it if need be, and say whether it is up to date.
   * @param {Place} place
   */
  want(place) {
    const address = addressOf(place);
    const tile = this.#tiles.get(address) ?? { place, version: 1, loaded: 0, isLoading: false };
    this.#tiles.delete(address); // so that the map stays in the order of use
    this.#tiles.set(address, tile);
    if (tile.loaded < tile.version && !tile.isLoading && this.#loading < MOST_LOADING)
      this.#load(address, tile);
    return tile.loaded === tile.version;
  }

  /** @param {import("./session.js").Box} box */
  outdate([top, left, bottom, right]) {
    for (const tile of this.#tiles.values()) {
      const { layer, halvings, column, row } = tile.place;
      const side = SIDE << halvings;
      const meets =
        left < (column + 1) * side && right > column * side && top < (row + 1) * side && bottom > row * side;
      if (meets && layer !== "original") tile.version += 1;
    }
  }

  /**
   * @param {string} address
   * @param {Tile} tile
   */
  async #load(address, tile) {
    const { version } = tile;
    tile.isLoading = true;
    this.#loading += 1;
    const response = await fetch(address).catch(() => null);
    const blob = await response?.blob().catch(() => null);
    if (!blob) await new Promise((resolve) => setTimeout(resolve, PAUSE));
    // An answer that is no picture is a refusal, and asking again would not help.
    const image = blob ? await createImageBitmap(blob).catch(() => tile.image) : tile.image;
    if (image !== tile.image) tile.image?.close();
    Object.assign(tile, { image, loaded: blob ? version : tile.loaded, isLoading: false });
    this.#loading -= 1;
    this.#forgetOldest();
    this.onLoad();
  }

  #forgetOldest() {
    for (const [address, tile] of this.#tiles) {
      if (this.#tiles.size * SIDE * SIDE <= MOST_PIXELS) return;
      tile.image?.close();
      this.#tiles.delete(address);
    }
  }
}

/** @param {Place} place */
function addressOf({ layer, frame, halvings, column, row }) {
  return `tile/${layer}/${frame}/${halvings}/${column}/${row}`;
}
