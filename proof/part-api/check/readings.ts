import { formatPath, leaves, type Values } from "../../../lib/values";
import type { PodSet } from "../rendered/pods";

/** What a container's configuration takes from its pod. Each entry has the setting that asks for it. */
export interface Reading {
  pods: PodSet;
  container: Values;
  variables?: [where: string, name: string][];
  /** A path may have wildcards. */
  files?: [where: string, path: string][];
  /** The program may start without them. */
  doubtful?: boolean;
  /** Only a path under a mount is judged. */
  mayBeInImage?: boolean;
}

/** The first group of each match in a configuration's texts. */
export function matchesIn(config: unknown, pattern: RegExp): [string, string][] {
  return [...leaves(config)].flatMap(([path, value]) =>
    typeof value === "string" && value.search(pattern) >= 0
      ? [...value.matchAll(pattern)].map(([, found = ""]): [string, string] => [formatPath(path), found])
      : [],
  );
}

/** Settings that name a credential or a certificate. Other settings that end in `file` may be ones to write. */
const READ_FILE =
  /(ca|cert|key|token|password|credentials?|secret|url|username|id|keytab)_?file$|(ca|cert|key)_path$|^filename$/i;
/** Maps whose keys are the user's own. */
const FREE_FORM = /^(details|match|match_re|headers|custom_fields|labels|payload)$/;

export function filesIn(config: unknown): [string, string][] {
  return [...leaves(config)].flatMap(([path, value]): [string, string][] => {
    const isRead = READ_FILE.test(String(path.at(-1))) && !path.some((key) => FREE_FORM.test(String(key)));
    return isRead && typeof value === "string" ? [[formatPath(path), value]] : [];
  });
}

/** `${NAME}` with no default, as Loki, Tempo and the collector write it. `$$` is a dollar sign. */
export const BRACED_VARIABLE = /(?<!\$)\$\{(?:env:)?([A-Za-z_]\w*)\}/g;
