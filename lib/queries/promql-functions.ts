export type ValueType = "vector" | "range" | "scalar" | "string";

export interface Signature {
  takes: ValueType[];
  least: number;
  most: number;
  gives: ValueType;
}

const V = "vector";
const R = "range";
const N = "scalar";
const S = "string";

const each = (names: string, takes: ValueType[], rest: Partial<Signature> = {}): [string, Signature][] =>
  names.split(" ").map((name) => [name, { takes, least: takes.length, most: takes.length, gives: V, ...rest }]);

/** Functions and aggregations that are not listed take one instant vector, or a range if they end in `_over_time`. */
const SIGNATURES = new Map([
  ...each("changes delta deriv idelta increase irate rate resets", [R]),
  ...each("days_in_month day_of_month day_of_week day_of_year hour minute month year", [V], { least: 0 }),
  ...each("pi time start end step range", [], { gives: N }),
  ...each("topk bottomk quantile limitk limit_ratio histogram_quantile", [N, V]),
  ...each("count_values", [S, V]),
  ...each("clamp", [V, N, N]),
  ...each("clamp_max clamp_min", [V, N]),
  ...each("round", [V, N], { least: 1 }),
  ...each("histogram_fraction", [N, N, V]),
  ...each("histogram_quantiles", [V, S, N], { most: 12 }),
  ...each("double_exponential_smoothing", [R, N, N]),
  ...each("info", [V, V], { least: 1 }),
  ...each("label_replace", [V, S, S, S, S]),
  ...each("label_join", [V, S, S], { most: Infinity }),
  ...each("sort_by_label sort_by_label_desc", [V, S], { least: 1, most: Infinity }),
  ...each("predict_linear", [R, N]),
  ...each("quantile_over_time", [N, R]),
  ...each("scalar", [V], { gives: N }),
  ...each("vector", [N]),
]);

export const signatureOf = (name: string): Signature =>
  SIGNATURES.get(name) ?? { takes: [name.endsWith("_over_time") ? R : V], least: 1, most: 1, gives: V };
