const MACROS = ["@hourly", "@daily", "@midnight", "@weekly", "@monthly", "@yearly", "@annually"];
const LONGEST_MONTHS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

interface Field {
  title: string;
  min: number;
  max: number;
  names?: string[];
}

// Kubernetes' dialect. Cron libraries also take seconds, L, # and 7 for Sunday, which the API server refuses.
const FIELDS: Field[] = [
  { title: "minute", min: 0, max: 59 },
  { title: "hour", min: 0, max: 23 },
  { title: "day of month", min: 1, max: 31 },
  { title: "month", min: 1, max: 12, names: "jan feb mar apr may jun jul aug sep oct nov dec".split(" ") },
  { title: "day of week", min: 0, max: 6, names: "sun mon tue wed thu fri sat".split(" ") },
];

/** The values that a field selects. None if it is not valid. */
function selected(text: string, { min, max, names = [] }: Field): number[] {
  const numberOf = (word: string): number => (names.includes(word) ? names.indexOf(word) + min : Number(word));
  const values: number[] = [];
  for (const part of text.toLowerCase().split(",")) {
    const match = /^(?:[*?]|(\d+|[a-z]{3})(?:-(\d+|[a-z]{3}))?)(?:\/(\d+))?$/.exec(part);
    if (!match) return [];
    const [, from, to, step] = match;
    const first = from ? numberOf(from) : min;
    const last = to ? numberOf(to) : from && !step ? first : max;
    // Cron takes a step beyond the field's range, but "*/90" then runs every hour and not every 90 minutes.
    const stride = Number(step ?? 1);
    if (!(min <= first && first <= last && last <= max && stride >= 1 && stride <= max - min + 1)) return [];
    for (let value = first; value <= last; value += stride) values.push(value);
  }
  return values;
}

/** Why a CronJob cannot have this schedule, as the rest of a sentence. */
export function scheduleProblem(schedule: string): string | undefined {
  const text = schedule.trim();
  if (/TZ=/i.test(text)) return "names a time zone. Move that to timeZone.";
  if (text.startsWith("@"))
    return MACROS.includes(text) ? undefined : `is not one of ${MACROS.join(", ")}. Use one, or five fields.`;
  const words = text.split(/\s+/);
  if (words.length !== FIELDS.length)
    return `needs five fields (${FIELDS.map(({ title }) => title).join(", ")}), such as "30 2 * * *".`;

  const values = FIELDS.map((field, index) => selected(words[index] ?? "", field));
  for (const [index, { title, min, max, names }] of FIELDS.entries()) {
    if (values[index]?.length) continue;
    const range = `${min}-${max}${names ? ` or ${names[0]}-${names.at(-1)}` : ""}`;
    return `has "${words[index]}" as its ${title}. Use *, or values, rising ranges and steps within ${range}.`;
  }
  const [, , dates = [], months = []] = values;
  // Where the weekday is restricted too, cron runs on either, so the schedule does fire.
  const anyWeekday = /(^|,)[*?](\/1)?(,|$)/.test(words[4] ?? "");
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
