import fc from "fast-check";
import { expect, test } from "vitest";
import { matchesWildcard, selectorProblem } from "../../../components/aws/fargate-selectors";

test("wildcards agree with the equivalent regular expression", () => {
  const word = (letters: string) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 6 });
  fc.assert(
    fc.property(word("ab*?"), word("ab"), (pattern, text) => {
      expect(matchesWildcard(pattern, text)).toBe(
        new RegExp(`^${pattern.replaceAll("?", ".").replaceAll("*", ".*")}$`).test(text),
      );
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test.each([
  { namespace: "*" },
  { namespace: "mon*" },
  { namespace: "kube-s?stem" },
  { namespace: "kube-system", labels: { tier: "web" } },
  { namespace: "*", labels: { "k8s-app": "kube-dns" } },
  { namespace: "*", labels: { "app.kubernetes.io/name": "lo*" } },
  { namespace: "*", labels: { "*": "*" } },
])("%j could take the stack's pods", (selector) => {
  expect(selectorProblem(selector)).toMatch(/Fargate lacks/);
});

test.each([
  { namespace: "default" },
  { namespace: "monitoring-apps" },
  { namespace: "shop-*" },
  { namespace: "*", labels: { compute: "fargate" } },
  { namespace: "mon*", labels: { app: "web" } },
])("%j is harmless", (selector) => {
  expect(selectorProblem(selector)).toBeUndefined();
});
