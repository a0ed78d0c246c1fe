/** A variable as Grafana holds it, and what is chosen. `all` is its custom All value, when All is chosen. */
export interface Chosen {
  values: string[];
  multi?: boolean;
  all?: string;
}

/** For an hour's range, on a data source with a 30 s interval. */
const BUILT_IN: Record<string, string> = {
  __rate_interval: "2m",
  __interval: "30s",
  __auto: "30s",
  __interval_ms: "30000",
  __range: "3600s",
  __range_s: "3600",
};

const inString = (text: string) => text.replace(/[\\"]/g, "\\$&");
const inRegex = (text: string) => text.replace(/[\\^$*+?.()|[\]{}]/g, "\\$&");
const either = (values: string[]) => (values.length === 1 ? values[0] : `(${values.join("|")})`);

/** A stand-in for Grafana's substitution of variables into PromQL. One that it does not know is an error. */
export function interpolate(text: string, variables: Record<string, Chosen>) {
  return text.replace(/\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)(?::(\w+))?\})/g, (whole, bare, braced, format) => {
    const name = bare ?? braced;
    if (name in BUILT_IN) return BUILT_IN[name];
    if (!(name in variables)) throw new Error(`${whole} is no variable of the dashboard, in ${text}`);
    const { values, multi, all } = variables[name];
    if (all !== undefined) return all;
    if (format === "raw") return values.join(",");
    if (format === "pipe") return values.join("|");
    if (format === "regex") return either(values.map(inRegex));
    if (format) throw new Error(`The stand-in does not know the format of ${whole}`);
    return multi ? either(values.map((value) => inString(inRegex(value)))) : inString(values[0]);
  });
}
