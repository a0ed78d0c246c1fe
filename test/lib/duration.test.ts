import fc from "fast-check";
import { expect, test } from "vitest";
import { formatDuration, goDuration, parseDuration, prometheusDuration } from "../../lib/duration";

test.each(["30d", "720h", "30 Days", " 30D ", "4w2d", "29d 24h", "43200m", "720h0m0s"])("%j is thirty days", (text) => {
  expect(parseDuration(text)).toBe(2_592_000);
});

test.each(["", "30", "d", "-1d", "1M", "1 month", "30d!", "soon", "1,5d"])("%j is not a duration", (text) => {
  expect(parseDuration(text)).toBeUndefined();
});

test("each spelling reads back as the same time, in a syntax that its reader accepts", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 10_000 }), fc.constantFrom(1, 60, 3600, 86_400), (count, unit) => {
      const duration = formatDuration(count * unit);
      expect(goDuration(duration)).toMatch(/^\d+[hms]$/);
      expect(parseDuration(goDuration(duration))).toBe(count * unit);
      expect(parseDuration(prometheusDuration(duration))).toBe(count * unit);
    }),
    { seed: 1 },
  );
  expect(prometheusDuration("1.5d")).toBe("36h");
});
