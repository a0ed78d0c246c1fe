import { z } from "zod";
import { isReason } from "../../lib/wording";

const silence = z.strictObject({
  /**
   * The name in the finding's brackets.
   * @example "queries"
   */
  check: z.string().min(1),
  /**
   * The object as the finding names it, in which * stands for any text.
   * @example "PrometheusRule shop/*"
   */
  object: z.string().min(1),
  /** Text that the finding's message must hold. Default: every finding of that check on that object is silenced. */
  message: z.string().optional(),
  /** Why it is accepted. Each report repeats this. */
  reason: z.string().refine(isReason, "is not a reason. Say in words why the finding is accepted."),
});

export const checkOptions = z.strictObject({
  /** The findings that you accept. A policy's violation needs an exemption instead. Default: none. */
  silence: z.array(silence).optional(),
});
