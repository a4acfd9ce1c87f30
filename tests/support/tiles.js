// Finding and decoding vector tiles with code that is not ours.

import { VectorTile } from "@mapbox/vector-tile";
import { PbfReader } from "pbf";

export { tileAt } from "./common.ts";

/** One layer of a tile, as GeoJSON features. */
export function featuresOf(bytes, layerName, [z, x, y]) {
  const layer = new VectorTile(new PbfReader(new Uint8Array(bytes))).layers[layerName];
  return Array.from({ length: layer?.length ?? 0 }, (_, index) => layer.feature(index).toGeoJSON(x, y, z));
}
