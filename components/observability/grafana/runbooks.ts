// The runbooks as one dashboard, with a text panel for each. An alert links to its own panel, which then fills the screen.
import { posix } from "node:path";
import { textAt } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import { panelIdOf, pathInGrafana, RUNBOOKS_DASHBOARD_UID } from "../../contracts/runbooks";
import { derive, deriveFromTop, type MaybeOutput } from "../../support/outputs";
import type { Gathered } from "../common/part";
import { type Page, readPages, rewriteLinks } from "./manual-pages";

/** The uids of the dashboards of kube-prometheus-stack that runbooks name, by title. */
export const CHART_DASHBOARDS: Record<string, string> = {
  "Alertmanager / Overview": "alertmanager-overview",
  "Kubernetes / Compute Resources / Cluster": "efa86fd1d0c121a26444b636a3f509a8",
  "Kubernetes / Compute Resources / Node (Pods)": "200ac8fdbfbb74b39aff88118e4d1c2c",
  "Kubernetes / Kubelet": "3138fa155d5915769fbded898ac09fd9",
  "Kubernetes / Persistent Volumes": "919b92a8e8041bd567af9edab12c840c",
  "Node Exporter / Nodes": "7d57716318ee0dddbac5a7f451fb7753",
  "Prometheus / Overview": "9fa0d141-d019-4ad7-8bc5-42196ee308bd",
};

/** In rows of Grafana's grid. A longer page scrolls within its panel. */
const HEIGHT = 20;

/**
 * Links are relative to Grafana's address, so they hold under a path and through a port-forward. A dashboard's title in
 * bold becomes a link if the stack has that dashboard. What is not in Grafana is named by its file.
 */
function contentOf(page: Page, shown: Set<string>, uids: Map<string, string>): string {
  const linked = rewriteLinks(page, (label, name) =>
    shown.has(name) ? `[${label}](${pathInGrafana(name)})` : `${label} (\`${posix.join("docs", name)}\`)`,
  );
  return linked.replace(/\*\*([^*\n]+)\*\*/g, (bold, title: string) =>
    uids.has(title) ? `[${bold}](d/${uids.get(title)})` : bold,
  );
}

function dashboardOf(pages: Page[], uids: Map<string, string>): Values {
  const shown = new Set(pages.map(({ name }) => name));
  return {
    uid: RUNBOOKS_DASHBOARD_UID,
    title: "Runbooks",
    description: "What each alert means, how to find its cause, and how to fix it.",
    tags: ["eks-observability"],
    editable: false,
    schemaVersion: 42,
    timepicker: { hidden: true },
    panels: pages.map((page, index) => ({
      id: panelIdOf(page.name),
      type: "text",
      title: page.title,
      gridPos: { x: 0, y: index * HEIGHT, w: 24, h: HEIGHT },
      options: { mode: "markdown", content: contentOf(page, shown, uids) },
    })),
  };
}

function titleAndUid(json: unknown): [string, string][] {
  const title = textAt(json, ["title"]);
  const uid = textAt(json, ["uid"]);
  return title && uid?.startsWith("eks-observability-") ? [[title, uid]] : [];
}

export function runbooksDashboard({ dashboards, absentAlerts }: Gathered): MaybeOutput<Values> {
  const named = Object.values(dashboards).map((json) => deriveFromTop(json, titleAndUid));
  return derive(named, (known) => {
    const uids = new Map([...Object.entries(CHART_DASHBOARDS), ...(known.flat() as [string, string][])]);
    return dashboardOf(readPages(absentAlerts), uids);
  });
}
