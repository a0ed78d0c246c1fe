import { type Check, partProblems } from "../../part-api/check/rule";

/**
 * The programs accept the configuration that the charts give them. Helm passes it through unread. Fields are judged
 * only for the pinned minor versions, and for the collector components in test/tools/otelcol. Values with their own
 * parser, such as log levels and Tempo's receivers, are left to the real programs.
 */
export const configs: Check = { name: "configs", run: (context) => partProblems("configs", context) };
