// Where the runbooks are: as Markdown in the package, and as the panels of one dashboard in Grafana.
import { createHash } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../lib/input-error";
import { PACKAGE, packageRoot } from "../../lib/package";
import { derive, type MaybeOutput } from "../support/outputs";
import type { StackTuning } from "./alert-options";
import { FORWARDED_GRAFANA } from "./grafana-address";

export const RUNBOOKS_DASHBOARD_UID = "eks-observability-runbooks";

/** A file of the manual, by its path from the folder docs. */
export const manualFile = (page: string): string => join(packageRoot(), "docs", page);

let pages: string[] | undefined;

/** Every page of docs/runbooks, by its path from docs. */
export function runbookPages(): string[] {
  if (pages) return pages;
  const folder = manualFile("runbooks");
  if (!existsSync(folder))
    throw new InputError(
      `${folder} is missing, and the stack puts those runbooks in Grafana. Install ${PACKAGE} again, and keep its docs folder.`,
    );
  const files = readdirSync(folder).filter((file) => file.endsWith(".md"));
  return (pages = files.sort().map((file) => `runbooks/${file}`));
}

export const pageOf = (alert: string): string => `runbooks/${alert}.md`;

export const hasRunbook = (alert: string): boolean => runbookPages().includes(pageOf(alert));

/** It follows from the page's name alone, so a link holds across releases, and from a spoke to its hub. */
export const panelIdOf = (page: string): number => createHash("sha256").update(page).digest().readUInt32BE() >>> 2;

/** Shows one page, or one section of the manual, on the whole screen. It is relative to Grafana's address. */
export const pathInGrafana = (page: string): string =>
  `d/${RUNBOOKS_DASHBOARD_UID}/runbooks?viewPanel=${panelIdOf(page)}`;

const within = (folder: string, path: string): string => `${folder.replace(/\/+$/, "")}/${path}`;

/** An alert's `runbook_url`. Only a team that publishes a folder of runbooks can have one for an alert of its own. */
export function runbookLink(
  alert: string,
  { runbookBaseUrl, grafanaUrl = FORWARDED_GRAFANA }: StackTuning,
): MaybeOutput<string> | undefined {
  if (runbookBaseUrl) return derive(runbookBaseUrl, (base) => within(base, `${alert}.md`));
  if (!hasRunbook(alert)) return undefined;
  return derive(grafanaUrl, (address) => within(address, pathInGrafana(pageOf(alert))));
}
