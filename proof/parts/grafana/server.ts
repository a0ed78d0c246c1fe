import { mapsAt, read } from "../../../lib/tree";
import type { Values } from "../../../lib/values";
import { matchesIn, type Reading } from "../../part-api/check/readings";
import { error, type Problem, warning } from "../../part-api/check/rule";
import type { Permission } from "../../part-api/check/permissions";
import { mountAt } from "../../part-api/check/stores";
import { type ConfigFile, mountedFiles } from "../../part-api/rendered/configs";
import { environmentOf } from "../../part-api/rendered/environment";
import { once } from "../../part-api/rendered/once";
import { containersOf, envOf, type PodSet } from "../../part-api/rendered/pods";
import { sidecarsOf, whyIgnored } from "../../part-api/rendered/sidecars";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { providerFolders, provisionedFiles, provisioningProblems } from "./provisioning";

interface Grafana {
  pods: PodSet;
  container: Values;
  file?: ConfigFile;
  /** grafana.ini, by `section.key`. */
  ini: Record<string, string>;
  /** A variable wins over the file. */
  setting(name: string): string | undefined;
  /** False if the setting may come from an object that the stack does not hold. */
  isKnown(name: string): boolean;
}

function parseIni(text: string): Grafana["ini"] {
  const settings: Grafana["ini"] = {};
  let section = "";
  for (const [, heading, key, value = ""] of text.matchAll(/^\s*(?:\[(.*)\]\s*$|([\w.]+) *= *(.*))/gm)) {
    if (heading === undefined) settings[`${section}.${key}`] = value.trim();
    else section = heading;
  }
  return settings;
}

export const grafanasOf = once((stack: RenderedStack): Grafana[] =>
  stack.pods.flatMap((pods) =>
    containersOf(pods).flatMap((container) => {
      if (pods.replicas === 0 || !/(^|\/)grafana(-oss|-enterprise)?([:@][^/]*)?$/.test(String(container.image)))
        return [];
      const file = mountedFiles(pods, container, stack.filesOf).get("/etc/grafana/grafana.ini");
      const ini = parseIni(file?.text ?? "");
      const { values, open } = environmentOf(pods, container, stack.filesOf);
      const variable = (name: string): string => `GF_${name.toUpperCase().replaceAll(".", "_")}`;
      const setting = (name: string): string | undefined =>
        values.has(variable(name)) ? values.get(variable(name)) : ini[name];
      const isKnown = (name: string): boolean =>
        setting(name) !== undefined ||
        !(open || values.has(variable(name)) || (!file && mountAt(container, "/etc/grafana/grafana.ini")));
      return { pods, container, file, ini, setting, isKnown };
    }),
  ),
);

function* serverProblems({ pods, container, ini, setting }: Grafana): Generator<Problem> {
  for (const name of Object.keys(ini).filter((key) => ini[key]?.startsWith("map[")))
    yield warning(
      pods.owner,
      `In grafana.ini, ${name} is a nested map, which the chart writes as one line that Grafana ignores.`,
      `Write the section as one key with a dot: "${name}".`,
    );
  const reloads = containersOf(pods, "containers").some((sidecar) =>
    envOf(sidecar, "REQ_URL")?.includes("datasources"),
  );
  const preloads = containersOf(pods, "initContainers").some((init) => envOf(init, "FOLDER")?.includes("datasources"));
  if (setting("auth.basic.enabled") === "false" && reloads && !preloads)
    yield error(
      pods.owner,
      "The sidecar reloads Grafana's data sources with basic auth, which is off, so they are missing whenever Grafana starts first.",
      "Leave auth.basic on and set auth.disable_login_form, or set sidecar.datasources.initDatasources to true.",
    );
  const plugins = ["plugins.preinstall_sync", "plugins.preinstall"].flatMap((name) => setting(name)?.split(",") ?? []);
  if (plugins.some((plugin) => /^[^@]*(;|:\/\/|\s\d)/.test(plugin.trim())))
    yield error(
      pods.owner,
      "One of Grafana's plugins is written as url;id or as an id and a version, which it takes for an id and cannot install.",
      "Write each plugin as id, id@version or id@version@url.",
    );
  const listens = Number(setting("server.http_port") ?? 3000);
  const [declared] = mapsAt(container, ["ports"]);
  if (listens && declared && !mapsAt(container, ["ports"]).some(({ containerPort }) => containerPort === listens))
    yield error(
      pods.owner,
      `Grafana listens on ${listens}, but its Service and probes use the port ${String(declared.containerPort)}.`,
      `Set service.targetPort to ${listens}. The port that clients call is service.port.`,
    );
}

export const grafanaServerProblems = (stack: RenderedStack): Problem[] =>
  grafanasOf(stack).flatMap((grafana) => [
    ...serverProblems(grafana),
    ...homeProblems(grafana, stack),
    ...provisioningProblems(grafana, grafana.setting(HOME), stack),
  ]);

const HOME = "dashboards.default_home_dashboard_path";

/** What Grafana starts without, and then lacks: the files of its features, and its providers' folders. */
function optionalFiles(grafana: Grafana, stack: RenderedStack): [string, string][] {
  const { container, ini } = grafana;
  const named = Object.entries(ini).filter(
    ([key]) =>
      key === HOME ||
      (/(_file|(cert|certificate|key|ca)_path|tls_client_(cert|key))$/.test(key) &&
        ini[key.replace(/[^.]+$/, "enabled")] !== "false"),
  );
  const variables = mapsAt(container, ["env"]).filter(
    ({ name, value }) => /^GF_.*_FILE$/.test(String(name)) && !mountAt(container, String(value)),
  );
  return [
    ...named,
    ...variables.map(({ name, value }): [string, string] => [`variable ${String(name)}`, String(value)]),
    ...providerFolders(grafana, stack),
  ];
}

/** The sidecar names each dashboard's file after its key. */
function* homeProblems({ pods, setting }: Grafana, stack: RenderedStack): Generator<Problem> {
  const path = setting(HOME) ?? "";
  const sidecar = sidecarsOf(pods).find(({ folder }) => path.startsWith(`${folder}/`));
  const name = path.slice(path.lastIndexOf("/") + 1);
  if (sidecar && !stack.files.some(({ key, owner }) => name.endsWith(key) && !whyIgnored(sidecar, owner)))
    yield {
      ...warning(
        pods.owner,
        `Grafana's home dashboard is ${path}, but its sidecar copies no ${name} from the stack.`,
        "Name the file after the key in the dashboard's ConfigMap.",
      ),
      absent: `the dashboard ${name}`,
    };
}

const VARIABLE = /(?<!\$)\$(?:__env)?\{([A-Z][A-Z\d_]*)\}/g;
const FILE = /\$__file\{\s*([^}\s]+)\s*\}/g;

export function grafanaReadings(stack: RenderedStack): Reading[] {
  const sources = provisionedFiles(stack).map(({ value }) => ({ datasources: read(value, ["datasources"]) }));
  const points = provisionedFiles(stack).map(({ value }) => ({ contactPoints: read(value, ["contactPoints"]) }));
  return grafanasOf(stack).flatMap((grafana) => {
    const { pods, container, ini } = grafana;
    const found = (pattern: RegExp): [string, string][] => [
      ...matchesIn(ini, pattern).map(([key, name]): [string, string] => [`grafana.ini ${key.slice(2, -2)}`, name]),
      ...sources.flatMap((source) => matchesIn(source, pattern)),
    ];
    const variables = found(VARIABLE);
    const ofPoints = (pattern: RegExp): [string, string][] => points.flatMap((one) => matchesIn(one, pattern));
    const paths = Object.entries(ini).filter(([key]) => /\.(cert_file|cert_key|ca_cert_path|tls_client_ca)$/.test(key));
    return [
      { pods, container, variables, files: [...found(FILE), ...paths] },
      {
        pods,
        container,
        variables: [...ofPoints(VARIABLE), ...found(/\$__env\{(\w*[a-z]\w*)\}/g)],
        files: [
          ...optionalFiles(grafana, stack).filter(([key]) => !paths.some(([other]) => other === key)),
          ...ofPoints(FILE),
        ],
        doubtful: true,
      },
    ];
  });
}

/** Each sidecar watches the objects that it copies. */
export const sidecarPermissions = (stack: RenderedStack): Permission[] =>
  stack.pods.flatMap((pods) =>
    sidecarsOf(pods).map(({ label, resource, namespaces }) => ({
      pods,
      user: `the sidecar for ${label}`,
      resources: resource === "both" ? ["configmaps", "secrets"] : [`${resource}s`],
      verbs: ["list"],
      namespaces: namespaces.includes("ALL") ? undefined : namespaces,
    })),
  );
