import { itemsAt, listOf, mapsIn, read, textAt } from "../../../../policy/data";
import type { StackObject } from "../../model/objects";
import type { RenderedStack } from "../../model/stack";
import { error, type Problem } from "../../rule";
import { alertmanagerSecret } from "./uses";

function* routeProblems(owner: StackObject, config: unknown): Generator<Problem> {
  const receivers = new Set(itemsAt(config, ["receivers"]).map(([, { name }]) => String(name)));
  for (const [, route] of mapsIn(read(config, ["route"]), (key) => key === "routes")) {
    const receiver = textAt(route, ["receiver"]);
    if (receiver && !receivers.has(receiver))
      yield error(
        owner,
        `A route sends to the receiver "${receiver}", which is not defined, so the configuration is refused.`,
        "Define that receiver or change the route. An override replaces the whole list of receivers.",
      );
  }
}

function* fileProblems(stack: RenderedStack, owner: StackObject, config: unknown): Generator<Problem> {
  const mounts = [
    ...itemsAt(owner.body, ["spec", "containers"]).flatMap(([, container]) => itemsAt(container, ["volumeMounts"])),
    ...itemsAt(owner.body, ["spec", "volumeMounts"]),
  ].map(([, { mountPath }]) => String(mountPath).replace(/\/?$/, "/"));
  for (const [, map] of mapsIn(config, (key) => !/^(details|match|match_re|headers|custom_fields)$/.test(key))) {
    for (const [field, path] of Object.entries(map)) {
      if (!field.endsWith("_file") || typeof path !== "string" || !path.startsWith("/")) continue;
      if (/^\/(etc\/ssl|(var\/)?run\/secrets|etc\/alertmanager\/(config|certs))\//.test(path)) continue;
      if (mounts.some((mount) => `${path}/`.startsWith(mount))) continue;
      const [, folder, name = "", key] = /^\/etc\/alertmanager\/(secrets|configmaps)\/([^/]+)\/(.+)$/.exec(path) ?? [];
      const [kind, list] =
        folder === "configmaps" ? (["ConfigMap", "configMaps"] as const) : (["Secret", "secrets"] as const);
      const files = stack.filesOf(kind, owner.namespace, name);
      if (!listOf(read(owner.body, ["spec", list])).includes(name))
        yield error(
          owner,
          `Its ${field} is ${path}, where nothing is mounted, so notifications fail.`,
          `List the ${kind} in alertmanager.alertmanagerSpec.${list}; its keys appear in /etc/alertmanager/${list.toLowerCase()}/NAME/.`,
        );
      else if (files.length > 0 && !files.some((file) => file.key === key))
        yield error(
          owner,
          `Its ${field} is ${path}, but the ${kind} ${name} has no key ${key}.`,
          "Add the key, or correct the path.",
        );
    }
  }
}

export function* alertmanagerProblems(stack: RenderedStack): Generator<Problem> {
  for (const owner of stack.ofKind("Alertmanager")) {
    if (read(owner.body, ["spec", "alertmanagerConfiguration"])) continue;
    const files = stack.filesOf("Secret", owner.namespace, alertmanagerSecret(owner));
    const config = files.find(({ key }) => key === "alertmanager.yaml")?.value;
    yield* routeProblems(owner, config);
    yield* fileProblems(stack, owner, config);
  }
  for (const owner of stack.ofKind("AlertmanagerConfig")) yield* routeProblems(owner, owner.body.spec);
}
