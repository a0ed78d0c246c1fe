import { isOpaque } from "./unknowns";

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const figure = (value: number): string => String(Number(value.toFixed(2))).replace(/\B(?=(\d{3})+(?!\d))/g, ",");

/** The start of a list, and how many more there are. */
export const firstFew = (items: string[], most = 3): string =>
  items.slice(0, most).join("; ") + (items.length > most ? `; and ${items.length - most} more` : "");

/** One cause can hit dozens of objects; this says so in the first one's finding. */
export const andOthers = (count: number): string => (count > 1 ? ` The same holds for ${count - 1} more.` : "");

/** A field's value, to follow "is" in a message. Only for fields that hold no secret. */
export function shown(value: unknown): string {
  if (value === undefined || value === null) return "not set";
  if (isOpaque(value)) return "not known in a preview";
  if (typeof value === "object") return Array.isArray(value) ? "a list" : "a map";
  return JSON.stringify(value);
}

/** Whether a text gives a reason, and does not only say yes. */
export const isReason = (text: string): boolean =>
  /\p{L}/u.test(text) && !/^\s*(true|false|yes|no|on|off)\s*$/i.test(text);
