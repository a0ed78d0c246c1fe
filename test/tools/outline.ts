// Reduces a rendered stack to what a team's objects meet: the operator's CRDs, and how the stack's pods are reached.
import { createHash } from "node:crypto";
import { isMap } from "../../lib/values";
import { parseObject } from "../../proof/helm/documents";
import { renderedStackOf } from "../../proof/stack-files/rendered";
import { plan } from "../support/plans";

/** The optional parts that a team's objects may name. */
const SETTINGS = { demo: { enabled: false }, probes: [{ name: "any", url: "https://example.com/" }] };

const only = (map: any = {}, keys: RegExp) => Object.fromEntries(Object.entries(map).filter(([key]) => keys.test(key)));

/** Those that no upgrade changes. */
const lasting = (labels: any) => only(labels, /^(?!.*(chart|version|managed-by|heritage)$)/);

/** The files that say which metrics an autoscaler can have, where Loki reads rules, and which data sources there are. */
function reducedFile(text: string) {
  if (text.includes("seriesQuery")) return text;
  if (/^auth_enabled:/m.test(text)) {
    const { auth_enabled, ruler }: any = parseObject(text);
    return JSON.stringify({ auth_enabled, ruler: { storage: ruler.storage } });
  }
  if (!/^datasources:/m.test(text)) return undefined;
  const sources = (parseObject(text) as any).datasources.map((one) => only(one, /^(name|uid|type|isDefault)$/));
  return `datasources: ${JSON.stringify(sources)}`;
}

function configMap({ data = {} }: any) {
  const entries = Object.entries<string>(data).map(([key, text]) => [key, reducedFile(text)]);
  return entries.some(([, text]) => text) ? { data: Object.fromEntries(entries) } : undefined;
}

const SIDECAR_VARIABLES = /^(LABEL|LABEL_VALUE|NAMESPACE|RESOURCE|FOLDER|FOLDER_ANNOTATION)$/;

function workload({ spec: { replicas, serviceName, template } }: any) {
  const { containers, initContainers = [] } = template.spec;
  const volumes = template.spec.volumes?.filter(({ configMap }) => /^(loki|prometheus-adapter)$/.test(configMap?.name));
  const kept = (list: any[] | undefined) => (list?.length ? list : undefined);
  const container = ({ name, image, args, ports, env, volumeMounts }: any) => ({
    name,
    // Without a version, no rule holds a configuration against it.
    image: /\/(grafana|loki):/.exec(image)?.[1],
    args: name === "loki" ? args : undefined,
    ports,
    env: kept(env?.filter(({ name }) => SIDECAR_VARIABLES.test(name))),
    volumeMounts: kept(volumeMounts?.filter(({ name }) => volumes?.some((volume) => volume.name === name))),
  });
  const all = [...containers, ...initContainers.filter(({ restartPolicy }) => restartPolicy)];
  const spec = { containers: all.map(container), volumes: kept(volumes) };
  return {
    spec: { replicas, serviceName, template: { metadata: { labels: lasting(template.metadata.labels) }, spec } },
  };
}

const operated = ({ spec }: any) => ({ spec: only(spec, /Selector$|^(image|replicas|scrapeInterval|portName)$/) });
const whole = ({ spec }: any) => ({ spec });

const REDUCERS: Record<string, (body: any) => object | undefined> = {
  Deployment: workload,
  StatefulSet: workload,
  ConfigMap: configMap,
  Prometheus: operated,
  Alertmanager: operated,
  Service: ({ spec }) => ({ spec: only(spec, /^(clusterIP|selector|ports)$/) }),
  NetworkPolicy: whole,
  APIService: whole,
  PriorityClass: () => ({}),
  Namespace: () => ({}),
};

/** Leaves out the prose, and puts each large part that is a schema of its own into `shared`, once. */
function reducedSchema(schema: any, shared: Record<string, unknown>): any {
  if (Array.isArray(schema)) return schema.map((one) => reducedSchema(one, shared));
  if (!isMap(schema)) return schema;
  const entries = Object.entries(schema).flatMap(([key, value]): [string, unknown][] => {
    if (["description", "x-kubernetes-validations", "x-kubernetes-map-type"].includes(key)) return [];
    if (key === "default" || key === "enum") return [[key, value]];
    if (key !== "properties") return [[key, reducedSchema(value, shared)]];
    return [[key, Object.fromEntries(Object.entries(value!).map(([name, one]) => [name, reducedSchema(one, shared)]))]];
  });
  const text = JSON.stringify(Object.fromEntries(entries));
  if (text.length < 100) return JSON.parse(text);
  const key = createHash("sha256").update(text).digest("hex").slice(0, 8);
  shared[key] = JSON.parse(text);
  return { shared: key };
}

export async function outline() {
  const stack = await renderedStackOf(await plan("dev", SETTINGS), { offline: true });
  const [definitions, objects, shared]: Record<string, unknown>[] = [{}, {}, {}];
  for (const text of stack.releases.flatMap(({ crds }) => crds)) {
    const { apiVersion, kind, metadata, spec }: any = parseObject(text);
    const versions = spec.versions.map(({ name, served, schema }) => {
      delete schema.openAPIV3Schema.properties.status;
      return { name, served, schema: { openAPIV3Schema: reducedSchema(schema.openAPIV3Schema, shared) } };
    });
    const names = { kind: spec.names.kind };
    definitions[names.kind] = {
      apiVersion,
      kind,
      metadata: { name: metadata.name },
      spec: { group: spec.group, names, versions },
    };
  }
  for (const { kind, namespace, name, body, hook } of stack.objects) {
    const reduced: any = !hook && REDUCERS[kind]?.(body);
    if (!reduced || reduced.spec?.replicas === 0) continue;
    const metadata = { name, ...(namespace && { namespace }), labels: lasting((body as any).metadata.labels) };
    objects[`${kind} ${namespace}/${name}`] = { apiVersion: body.apiVersion, kind, metadata, ...reduced };
  }
  return { definitions, objects, shared };
}
