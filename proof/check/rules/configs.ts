import { type Check, partProblems } from "../../kit/checks/rule";

/** The programs accept the configuration that the charts give them. Helm passes it through unread. */
export const configs: Check = { name: "configs", run: (context) => partProblems("configs", context) };
