import { read } from "../../lib/tree";
import { isMap, mergeValues, type Path, type Values } from "../../lib/values";

export interface Setting {
  value: unknown;
  path: Path;
}

/** A part of a store's configuration, and where each of its keys was written. */
export interface Layer {
  config: unknown;
  origin(key: Path): Path;
}

export const layer = (config: unknown, root: Path): Layer => ({ config, origin: (key) => [...root, ...key] });

export const asMap = (value: unknown): Values => (isMap(value) ? value : {});

export const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** A key as the last layer that sets it has it. */
export function setting(layers: Layer[], ...key: Path): Setting {
  const source = layers.findLast(({ config }) => read(config, key) !== undefined) ?? layers[0];
  return { value: read(source?.config, key), path: source?.origin(key) ?? key };
}

export const merged = (layers: Layer[]): Values => mergeValues(...layers.map(({ config }) => asMap(config)));
