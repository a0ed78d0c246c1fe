/** Relative to the project's root, as the project has no public address. */
const RUNBOOKS = "docs/runbooks";

/** The `runbook_url` of an alert that the project ships. */
export const runbookUrl = (alertName: string, base: string = RUNBOOKS): string =>
  `${base.replace(/\/+$/, "")}/${alertName}.md`;
