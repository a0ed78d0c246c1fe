import { FIELDS, isUnrestricted, MACROS, selected } from "../../../lib/cron";

const LONGEST_MONTHS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** Why a CronJob cannot have this schedule, as the rest of a sentence. */
export function scheduleProblem(text: string): string | undefined {
  if (/TZ=/i.test(text)) return "names a time zone. Move that to timeZone.";
  if (text.startsWith("@"))
    return MACROS.has(text) ? undefined : `is not one of ${[...MACROS.keys()].join(", ")}. Use one, or five fields.`;
  const words = text.split(/\s+/);
  if (words.length !== FIELDS.length)
    return `needs five fields (${FIELDS.map(({ title }) => title).join(", ")}), such as "30 2 * * *".`;

  const values = FIELDS.map((field, index) => selected(words[index] ?? "", field));
  for (const [index, { title, min, max, names }] of FIELDS.entries()) {
    // Cron takes a step beyond the field's range, but "*/90" then runs every hour and not every 90 minutes.
    const oversized = [...(words[index] ?? "").matchAll(/\/(\d+)/g)].some(([, step]) => Number(step) > max - min + 1);
    if (values[index]?.length && !oversized) continue;
    const range = `${min}-${max}${names ? ` or ${names[0]}-${names.at(-1)}` : ""}`;
    return `has "${words[index]}" as its ${title}. Use *, or values, rising ranges and steps within ${range}.`;
  }
  const [, , dates = [], months = []] = values;
  const anyWeekday = isUnrestricted(words[4] ?? "");
  const exists = months.some((month) => dates.some((date) => date <= (LONGEST_MONTHS[month - 1] ?? 0)));
  return anyWeekday && !exists ? "never runs, as none of its months has such a day. Choose an earlier day." : undefined;
}

function resolvedZone(timeZone: string): string | undefined {
  try {
    return new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}

/** Node also takes offsets, abbreviations and any letter case, which Kubernetes does not. */
export function timeZoneProblem(zone: string): string | undefined {
  if (zone === "UTC" || zone === "GMT") return undefined;
  const resolved = resolvedZone(zone);
  if (resolved !== zone && resolved?.toLowerCase() === zone.toLowerCase()) return `must be spelt "${resolved}".`;
  if (resolved !== undefined && /^(US|[A-Z][a-z]+)(\/[A-Z][\w+-]*)+$/.test(zone)) return undefined;
  return 'is not an IANA time zone. Write an area and a place, such as "Europe/Berlin", or "UTC".';
}
