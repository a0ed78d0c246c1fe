import { join, posix } from "node:path";
import { ownFile } from "../../../lib/package";
import { runningProblem } from "../../../lib/queries/template-fields";
import { ALERTMANAGER_FUNCTIONS, ALERTMANAGER_TEMPLATES } from "../../../lib/queries/template-names";
import { templateNames, templateProblem } from "../../../lib/queries/templates";
import { listOf, mapAt, mapsAt, mapsIn, read, textAt } from "../../../lib/tree";
import { formatPath, leaves } from "../../../lib/values";
import { fieldsOf, mismatches } from "../../part-api/check/fields";
import { faultAndFix } from "../../part-api/check/findings";
import { hasKeys, type Need } from "../../part-api/check/needs";
import { filesIn } from "../../part-api/check/readings";
import { error, type PartChecks, type Problem, warning } from "../../part-api/check/rule";
import { mountAt } from "../../part-api/check/stores";
import type { Validation } from "../../part-api/check/validation";
import { type ConfigFile, mountedFiles } from "../../part-api/rendered/configs";
import { environmentOf } from "../../part-api/rendered/environment";
import type { StackObject } from "../../part-api/rendered/objects";
import { alertmanagerSecret } from "../../part-api/rendered/operator";
import { minorOf } from "../../part-api/rendered/processes";
import { type Server, serversOf } from "../../part-api/rendered/servers";
import type { RenderedStack } from "../../part-api/rendered/stack";
import { configMismatches } from "./config";

interface Alertmanager extends Server {
  config: ConfigFile;
  /** The files that its `templates` match. */
  templates: ConfigFile[];
  /** Whether each pattern there leads to files that the stack holds. */
  knowsTemplates: boolean;
}

const OPERATED_FOLDER = "/etc/alertmanager/config";

function alertmanagersOf(stack: RenderedStack): Alertmanager[] {
  return serversOf(stack, "Alertmanager").flatMap((server) => {
    const { owner, namespace } = server.pods;
    const files = mountedFiles(server.pods, server.container, stack.filesOf);
    if (owner.kind === "Alertmanager" && !read(owner.body, ["spec", "alertmanagerConfiguration"]))
      for (const file of stack.filesOf("Secret", namespace, alertmanagerSecret(owner)))
        files.set(`${OPERATED_FOLDER}/${file.key}`, file);
    const config = server.config ?? files.get(`${OPERATED_FOLDER}/alertmanager.yaml`);
    if (!config) return [];
    const globs = listOf(read(config.value, ["templates"])).map(String);
    const patterns = globs.map((glob) => new RegExp(`^${glob.replace(/[^\w*]/g, "\\$&").replaceAll("*", "[^/]*")}$`));
    const templates = [...files].flatMap(([path, file]) => (patterns.some((one) => one.test(path)) ? file : []));
    const folders = new Set([...files.keys()].map((path) => posix.dirname(path)));
    // Where nothing is mounted, a pattern matches nothing. The operator's copy of the file has nothing beside it.
    const isEmpty = (glob: string): boolean =>
      glob.startsWith("/")
        ? !mountAt(server.container, glob) && !Object.keys(server.pods.annotations).some((key) => /inject/.test(key))
        : !server.config && !glob.includes("..");
    const knowsTemplates = globs.every((glob) => folders.has(posix.dirname(glob)) || isEmpty(glob));
    return { ...server, config, templates, knowsTemplates };
  });
}

interface Templated {
  owner: StackObject;
  /** What holds the receivers. */
  config: unknown;
  /** The template files that are loaded, if all are known. */
  loaded?: ConfigFile[];
  /** Whether the version is the one whose functions and templates are known. */
  pinned: boolean;
}

function* syntaxProblems(owner: StackObject, what: string, text: string, pinned: boolean): Generator<Problem> {
  const problem = templateProblem(text, { functions: ALERTMANAGER_FUNCTIONS, variables: [] });
  const [fault, fix] = faultAndFix(`Alertmanager ${what}`, problem ?? "");
  if (problem && (pinned || !problem.includes("not a function"))) yield error(owner, `${fault}.`, fix);
}

/** The templates that a text calls, and those that they call in turn. */
function calledBy(text: string, files: string[]): Set<string> {
  const definitions = files.flatMap((file) => file.split(/(?=\{\{-?\s*define\s)/));
  const names = new Set(templateNames(text, "template"));
  for (const name of names)
    for (const definition of definitions.filter((one) => templateNames(one, "define|block")[0] === name))
      for (const inner of templateNames(definition, "template")) names.add(inner);
  return names;
}

function* receiverProblems({ owner, config, loaded, pinned }: Templated): Generator<Problem> {
  const fields = [...leaves(read(config, ["receivers"]), ["receivers"])].flatMap(([path, text]) =>
    // Credentials are not templates, so they are not checked as such.
    typeof text === "string" && !/password|secret|token|credentials/i.test(String(path.at(-1))) ? { path, text } : [],
  );
  const texts = [...(loaded ?? []), ...fields].map(({ text }) => text);
  const defined = [...ALERTMANAGER_TEMPLATES, ...texts.flatMap((text) => templateNames(text, "define|block"))];
  for (const { path, text } of fields) {
    const what = `cannot notify: the template in ${formatPath(path)}`;
    const problems = [...syntaxProblems(owner, what, text, pinned)];
    for (const name of loaded && pinned ? calledBy(text, texts) : [])
      if (!defined.includes(name))
        problems.push(
          error(
            owner,
            `Alertmanager cannot notify: ${formatPath(path)} calls the template ${name}, which no loaded file defines.`,
            "Correct the name, or define it in a file that the list of templates matches.",
          ),
        );
    yield* problems;
    const problem = problems.length === 0 && pinned && runningProblem(text, "notification", texts);
    const [fault, fix] = faultAndFix(`Alertmanager ${what}`, problem || "");
    if (problem) yield warning(owner, `${fault}.`, fix);
  }
}

function* configProblems(server: Alertmanager): Generator<Problem> {
  const { owner, key, value, error: unreadable } = server.config;
  if (unreadable) return yield error(owner, `${key} is not valid YAML: ${unreadable}.`, "Correct its syntax.");
  const fields = fieldsOf(ownFile("proof/parts/notifications"));
  const pinned = isPinned(server);
  const found = pinned ? mismatches(fields, "config.Config", value, [], owner.kind === "Secret") : [];
  for (const { message, fix } of found.length > 0 ? found : configMismatches(value))
    yield error(owner, `Alertmanager ${message}, so it refuses ${key}.`, fix);
  for (const file of server.templates)
    yield* syntaxProblems(file.owner, `does not start: the template file ${file.key}`, file.text, pinned);
  yield* receiverProblems({ owner, config: value, loaded: loadedBy(server), pinned });
}

const loadedBy = ({ knowsTemplates, templates }: Alertmanager): ConfigFile[] | undefined =>
  knowsTemplates ? templates : undefined;

const isPinned = (server: Server): boolean =>
  fieldsOf(ownFile("proof/parts/notifications")).version.startsWith(`${minorOf(server)}.`);

/** The operator takes a team's templates unread, so only that team's notifications fail. */
function* teamProblems(stack: RenderedStack): Generator<Problem> {
  const teams = stack.ofKind("AlertmanagerConfig");
  const [server, ...others] = teams.length > 0 ? alertmanagersOf(stack) : [];
  const loaded = server && others.length === 0 ? loadedBy(server) : undefined;
  for (const owner of teams) {
    const pinned = serversOf(stack, "Alertmanager").every(isPinned);
    for (const problem of receiverProblems({ owner, config: owner.body.spec, loaded, pinned }))
      yield { ...problem, level: "warning" };
  }
}

function* routeProblems(owner: StackObject, config: unknown): Generator<Problem> {
  const receivers = new Set(mapsAt(config, ["receivers"]).map(({ name }) => String(name)));
  for (const [, route] of mapsIn(read(config, ["route"]), (key) => key === "routes")) {
    const receiver = textAt(route, ["receiver"]);
    if (receiver && !receivers.has(receiver))
      yield error(
        owner,
        `A route sends to the receiver "${receiver}", which is not defined, so the configuration is refused.`,
        "Define that receiver or change the route.",
      );
  }
}

function validation({ config, templates, container }: Alertmanager): Validation {
  const text = ({ folder }: { folder: string }): string =>
    JSON.stringify({ ...mapAt(config.value, []), templates: [join(folder, "*.tmpl")] });
  return {
    program: "amtool",
    image: String(container.image),
    inputs: [{ owner: config.owner, what: `${config.key} or its templates`, text }],
    beside: Object.fromEntries(templates.map((file, index) => [`${index}.tmpl`, file.text])),
    args: (paths) => ["check-config", ...paths],
  };
}

/** A topic with keys or a profile of its own, or one that is reached through another role, asks nothing of the pod's. */
function* needs(stack: RenderedStack): Generator<Need> {
  for (const server of alertmanagersOf(stack)) {
    const topics = mapsAt(server.config.value, ["receivers"]).flatMap((one) => mapsAt(one, ["sns_configs"]));
    const usesRole = topics.some(
      (one) => !["access_key", "profile", "role_arn"].some((key) => read(one, ["sigv4", key])),
    );
    if (usesRole && !hasKeys({ environment: environmentOf(server.pods, server.container, stack.filesOf) }))
      yield { pods: server.pods, program: "Alertmanager", buckets: [], action: "sns:Publish" };
  }
}

export const checks: PartChecks = {
  needs,
  configs: (stack) => [
    ...alertmanagersOf(stack).flatMap((server) => [...configProblems(server)]),
    ...teamProblems(stack),
  ],
  *references(stack) {
    for (const { pods, config } of alertmanagersOf(stack)) yield* routeProblems(pods.owner, config.value);
    for (const owner of stack.ofKind("AlertmanagerConfig")) yield* routeProblems(owner, owner.body.spec);
  },
  readings: (stack) => alertmanagersOf(stack).map((server) => ({ ...server, files: filesIn(server.config.value) })),
  validations: (stack) => alertmanagersOf(stack).map(validation),
};
