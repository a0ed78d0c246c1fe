// The least and the greatest value that a result can have.

export interface Bounds {
  low: number;
  high: number;
}

export const UNBOUNDED: Bounds = { low: -Infinity, high: Infinity };
export const NOT_NEGATIVE: Bounds = { low: 0, high: Infinity };
export const SHARE: Bounds = { low: 0, high: 1 };

export const exactly = (value: number): Bounds => (Number.isNaN(value) ? UNBOUNDED : { low: value, high: value });

export const spanning = (all: Bounds[]): Bounds => ({
  low: Math.min(...all.map(({ low }) => low)),
  high: Math.max(...all.map(({ high }) => high)),
});

/** No value is taken to be infinite, so zero times any is zero. */
function product(a: Bounds, b: Bounds): Bounds {
  const corners = [a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high].map((value) => value || 0);
  return { low: Math.min(...corners), high: Math.max(...corners) };
}

export function calculated(operator: string, a: Bounds, b: Bounds): Bounds {
  if (operator === "+") return { low: a.low + b.low, high: a.high + b.high };
  if (operator === "-") return { low: a.low - b.high, high: a.high - b.low };
  if (operator === "*") return product(a, b);
  if (operator === "/" && b.low > 0) {
    const corners = [a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high];
    if (!corners.some(Number.isNaN)) return { low: Math.min(...corners), high: Math.max(...corners) };
  }
  return operator === "/" && a.low >= 0 && b.low >= 0 ? NOT_NEGATIVE : UNBOUNDED;
}

export const MIRRORED: Record<string, string | undefined> = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" };
const OPPOSITE: Record<string, string> = { "<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "==" };

/** The values of `a` for which a comparison can hold, or undefined if there are none. */
export function passing(operator: string, a: Bounds, b: Bounds): Bounds | undefined {
  const single = a.low === a.high && b.low === b.high;
  if (operator === "!=") return single && a.low === b.low ? undefined : { low: a.low, high: a.high };
  if ((operator === "<" && a.low >= b.high) || (operator === ">" && a.high <= b.low)) return undefined;
  const low = operator.startsWith("<") ? a.low : Math.max(a.low, b.low);
  const high = operator.startsWith(">") ? a.high : Math.min(a.high, b.high);
  return low > high ? undefined : { low, high };
}

export const alwaysHolds = (operator: string, a: Bounds, b: Bounds): boolean =>
  !passing(OPPOSITE[operator] ?? operator, a, b);

export function describeBounds({ low, high }: Bounds): string {
  if (low === high) return `always ${low}`;
  if (high === Infinity) return `never below ${low}`;
  return low === -Infinity ? `never above ${high}` : `between ${low} and ${high}`;
}
