import { z } from "zod";
import { scalarText } from "./fields";

export const DNS_LABEL = /^[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?$/;
/** The name of most kinds of Kubernetes object. */
export const DNS_NAME = /^[a-z0-9]([a-z0-9.-]{0,251}[a-z0-9])?$/;
/** A Prometheus or Loki label that is not reserved. */
export const LABEL_NAME = /^(?!__)[A-Za-z_]\w*$/;
/** The name of a metric or a rule. */
export const METRIC_NAME = /^[A-Za-z_:][\w:]*$/;

/** A label's name, the reserved ones included. */
export const anyLabel = z.string().regex(/^[A-Za-z_]\w*$/, 'is not a label name. Use letters, digits and "_".');

export const secretName = z
  .string({ error: "is required. Name a Secret in the monitoring namespace." })
  .regex(DNS_NAME, 'is not a Secret\'s name. Use lower-case letters, digits, "-" and ".".');

export const secretKey = z
  .string()
  .regex(/^[\w.-]{1,253}$/, 'is not a Secret\'s key. Use letters, digits, "-", "_" and ".".');

export const namespacePattern = scalarText(
  z
    .string()
    .regex(
      /^[a-z0-9*?-]{1,63}$/,
      'is not a namespace. Use lower-case letters, digits and "-", with * and ? as wildcards.',
    ),
);
