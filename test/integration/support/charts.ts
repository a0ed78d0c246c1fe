import { parseAllDocuments } from "yaml";
import { cacheFolder } from "../../../cli/cache";
import { findChart, releasesOf } from "../../../cli/helm/releases";
import { helmTemplate } from "../../../cli/helm/template";
import { CHARTS } from "../../../components/charts";
import { one, plan } from "../../support/plans";
import { program } from "./programs";

const folder = cacheFolder("charts");
const missing = Object.values(CHARTS).filter((pin) => !findChart(folder, pin));

/** For `describe.skipIf`. Tests never pull charts. */
export const chartsMissing = missing.length > 0;
if (chartsMissing) {
  process.stderr.write(
    `Skipping a chart suite: ${folder} lacks ${missing.map(({ chart, version }) => `${chart}-${version}`).join(", ")}.\n`,
  );
}

/** Plans a stack and renders its releases, or only those named, with the real Helm. Each object gets a `release` field. */
export async function render(stack: string, settings = {}, only?: string[]) {
  const planned = await plan(stack, settings);
  const target = { helm: program("helm"), kubernetesVersion: one(planned, "index:Cluster").inputs.version };
  const releases = releasesOf(planned.resources).filter(({ name }) => only?.includes(name) ?? true);
  const rendered = await Promise.all(
    releases.map(async (release) => {
      const text = await helmTemplate(release, { ...target, chartPath: findChart(folder, release)! });
      const objects = parseAllDocuments(text, { uniqueKeys: false }).map((document) => document.toJS());
      return objects.filter(Boolean).map((object) => ({
        ...object,
        metadata: { namespace: release.namespace, ...object.metadata },
        release: release.name,
      }));
    }),
  );
  const objects: any[] = rendered.flat();
  const ofKind = (...kinds: string[]) => objects.filter(({ kind }) => kinds.includes(kind));
  const get = (kind: string, name: string) => {
    const found = ofKind(kind).find(({ metadata }) => metadata.name === name);
    if (!found) throw new Error(`No ${kind} ${name} among: ${ofKind(kind).map(({ metadata }) => metadata.name)}`);
    return found;
  };
  return { plan: planned as any, objects, ofKind, get };
}
