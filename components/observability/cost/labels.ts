// PromQL that works on labels.

export const withLabel = (vector: string, label: string, value: string): string =>
  `label_replace(${vector}, "${label}", "${value}", "", "")`;

/** Sets a label on the series that lack it. */
export const withDefault = (vector: string, label: string, value: string): string =>
  `label_replace(${vector}, "${label}", "${value}", "${label}", "")`;

export const withCopy = (vector: string, label: string, from: string): string =>
  `label_replace(${vector}, "${label}", "$1", "${from}", "(.+)")`;

/** One series for each object, with one label of it. Two exporters can disagree for a moment, which would fail a join. */
export const labelOfEach = (object: string, label: string, vector: string): string =>
  `topk by (${object}) (1, group by (${object}, ${label}) (${vector}))`;
