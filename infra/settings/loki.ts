import { z } from "zod";
import { LOGS_MODES } from "../../components/sizes";

export const LOKI_FIELDS = {
  mode: z
    .enum(LOGS_MODES)
    .optional()
    .describe("How Loki is deployed. Default: distributed for size large, else monolithic."),
};
