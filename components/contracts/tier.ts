export const TIERS = ["dev", "staging", "prod"] as const;

/** What a stack is. It picks the policy's limits, and `prod` is protected and checked as production. */
export type Tier = (typeof TIERS)[number];

/** The setting's full key, which is the same in a program of any name. */
export const TIER_KEY = "eks-observability:tier";

/** The stated tier, or else the one that the stack is named after. */
export function tierOf(stack: string, stated?: Tier): Tier | undefined {
  // Pulumi also takes a stack's name as organization/project/stack.
  const name = stack.slice(stack.lastIndexOf("/") + 1).toLowerCase();
  return stated ?? (name === "production" ? "prod" : TIERS.find((tier) => tier === name));
}

/** A stated tier decides alone. Without one, the name counts, and so does what else `suggests` production. */
export const isProduction = (stack: string, stated: Tier | undefined, suggests: boolean): boolean =>
  tierOf(stack, stated) === "prod" || (stated === undefined && suggests);

/** Whether a word of the name means production, as in `prod-eu`, `euProd` and `prd2`, but not `non-prod`. */
export function soundsLikeProduction(name: string): boolean {
  const words = name.split(/[^A-Za-z]+|(?<=[a-z])(?=[A-Z])/);
  return words.some(
    (word, index) => /^(prod|production|prd|live)$/i.test(word) && !/^(non|not|pre)$/i.test(words[index - 1] ?? ""),
  );
}
