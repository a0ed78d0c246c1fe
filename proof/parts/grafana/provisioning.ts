// What the files that Grafana provisions name: variables, each other, and folders.
import { templateNames } from "../../../lib/queries/templates";
import { listOf, mapsAt, mapsIn, textAt } from "../../../lib/tree";
import { formatPath, leaves, type Values } from "../../../lib/values";
import { type Problem, warning } from "../../part-api/check/rule";
import { isWithin } from "../../part-api/check/stores";
import { type ConfigFile, mountedFiles } from "../../part-api/rendered/configs";
import { environmentOf } from "../../part-api/rendered/environment";
import { once } from "../../part-api/rendered/once";
import type { PodSet } from "../../part-api/rendered/pods";
import type { RenderedStack } from "../../part-api/rendered/stack";

interface Place {
  pods: PodSet;
  container: Values;
}

const PROVISIONED = /^(datasources|contactPoints|muteTimes):|^apiVersion: 1$/m;

export const provisionedFiles = once((stack: RenderedStack): ConfigFile[] =>
  stack.files.filter(({ key, text }) => /\.ya?ml$/.test(key) && PROVISIONED.test(text)),
);

/** The fields that Grafana takes as they are written. */
const VERBATIM = /^(templates|muteTimes)\b|^groups.*\.(annotations|model)\b/;

/** Grafana replaces every `$name` by a variable, or by nothing. The readings judge `${NAME}` in capitals. */
function* dollarProblems({ pods, container }: Place, stack: RenderedStack): Generator<Problem> {
  const { values, open } = environmentOf(pods, container, stack.filesOf);
  for (const { owner, key, value } of provisionedFiles(stack))
    for (const [path, text] of leaves(value)) {
      if (typeof text !== "string" || !text.includes("$") || VERBATIM.test(formatPath(path))) continue;
      const found = [
        ...text
          .replaceAll("$$", "")
          .matchAll(/\$(?!__(?:env|file|vault)\{|\{[A-Z][A-Z\d_]*\})(?:\{([^}]+)\}|([A-Za-z_]\w*))/g),
      ];
      const name = found
        .map(([, braced, bare]) => braced ?? bare ?? "")
        .find(
          (one) => !values.has(one) && !(/^[A-Z][A-Z\d_]*$/.test(one) && (open || /^(HOSTNAME|AWS_.*)$/.test(one))),
        );
      // No part of a credential is quoted.
      const isShown = text === `$${name}` ? /_/.test(text) : !/secure|password|secret|token|key$/i.test(path.join());
      if (name)
        yield warning(
          owner,
          `Grafana takes ${isShown ? name : "what follows the $"} in ${formatPath(path)} of ${key} for a variable that it does not have, and leaves it out.`,
          "Write $$ for a dollar sign, or give Grafana's container the variable.",
        );
    }
}

/** Contact points and mute timings can also be made in the UI. */
function* nameProblems(stack: RenderedStack): Generator<Problem> {
  const files = provisionedFiles(stack);
  const all = (list: string): Values[] => files.flatMap(({ value }) => mapsAt(value, [list]));
  const known = {
    "contact point": ["grafana-default-email", "empty", ...all("contactPoints").map(({ name }) => name)],
    "mute timing": all("muteTimes").map(({ name }) => name),
    template: all("templates").flatMap(({ name, template }) => [
      name,
      ...templateNames(String(template), "define|block"),
    ]),
  };
  for (const { owner, key, value } of files)
    for (const [path, map] of mapsIn(value, (field) => field !== "model")) {
      const isRoute = path[0] === "policies" || path.at(-1) === "notification_settings";
      const texts = path[0] === "contactPoints" ? Object.values(map).filter((one) => typeof one === "string") : [];
      const used = {
        "contact point": isRoute ? listOf(map.receiver) : [],
        "mute timing": isRoute ? [...listOf(map.mute_time_intervals), ...listOf(map.active_time_intervals)] : [],
        template: texts
          .flatMap((text) => templateNames(text, "template"))
          .filter((name) => !/^__|\bdefault\./.test(name)),
      };
      for (const kind of ["contact point", "mute timing", "template"] as const)
        for (const name of used[kind]
          .map(String)
          .filter((one) => one && !one.includes("$") && !known[kind].includes(one)))
          yield {
            ...warning(
              owner,
              `Its ${key} names the ${kind} ${name}, which no file of Grafana's defines.`,
              "Correct the name, or provision that too.",
            ),
            absent: `the ${kind} ${name}`,
          };
    }
}

/** The folder of each provider of dashboards, by its name. */
export const providerFolders = ({ pods, container }: Place, stack: RenderedStack): [string, string][] =>
  [...mountedFiles(pods, container, stack.filesOf)]
    .filter(([path]) => path.includes("/provisioning/dashboards/"))
    .flatMap(([, { value }]) => mapsAt(value, ["providers"]))
    .map((provider) => [`dashboard provider ${String(provider.name)}`, textAt(provider, ["options", "path"]) ?? ""]);

/** The chart mounts or downloads the dashboards that it is given, and makes no provider for them. */
function* folderProblems(place: Place, home: string | undefined, stack: RenderedStack): Generator<Problem> {
  const { pods, container } = place;
  const mounts = mapsAt(container, ["volumeMounts"]).map(({ mountPath }) => String(mountPath));
  const held = [...mountedFiles(pods, container, stack.filesOf).keys()];
  const isUnread = (mount: string): boolean => !held.some((path) => isWithin(path, mount));
  if (mounts.some((mount) => /\/provisioning(\/dashboards|\/?$)/.test(mount) && isUnread(mount))) return;
  const script = stack.mountedBy(pods).find(({ key }) => key === "download_dashboards.sh")?.text ?? "";
  const paths = [
    ...[...held, ...mounts.filter(isUnread)].filter((path) => path.startsWith("/var/lib/grafana/dashboards/")),
    ...[...script.matchAll(/> "(\/.*\.json)"/g)].map(([, path = ""]) => path),
  ];
  const folders = providerFolders(place, stack).map(([, folder]) => folder);
  const stray = paths.find(
    (path) => !home?.startsWith(path) && !folders.some((folder) => isWithin(path, folder) || isWithin(folder, path)),
  );
  if (stray)
    yield warning(
      pods.owner,
      `No dashboard provider reads ${stray}, so Grafana does not show it.`,
      "Add a provider under dashboardProviders whose options.path is its folder.",
    );
}

export function* provisioningProblems(
  place: Place,
  home: string | undefined,
  stack: RenderedStack,
): Generator<Problem> {
  yield* dollarProblems(place, stack);
  yield* nameProblems(stack);
  yield* folderProblems(place, home, stack);
}
