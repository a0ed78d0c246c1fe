// Each rule and each query of a dashboard can give what it is used for.
import { groupBy } from "../../../../lib/lists";
import { MULTI_CLUSTER, OF_TARGETS } from "../../../../lib/queries/meaning/context";
import { type Fault, faultOf, keeping, lostFromAll, type Series } from "../../../../lib/queries/meaning/series";
import { runningProblem } from "../../../../lib/queries/template-fields";
import { labelsRead, readsValue } from "../../../../lib/queries/templates";
import { labelsAt, read } from "../../../../lib/tree";
import { andOthers } from "../../../../lib/wording";
import { faultAndFix } from "../../../part-api/check/findings";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { type GrafanaQuery, grafanaQueries } from "../../../parts/grafana/queries";
import { takenAsOne, withStandIns } from "../../../parts/grafana/variables";
import { adapterFaults } from "./adapter";
import { type Followed, type Rule, type Store, storeOf } from "./store";
import { isUpstreamFault } from "./upstream";

const ALWAYS_FIRES = /watchdog|dead_?man|heartbeat|always|^test/i;
const PERCENTAGE = /(\$value|\.Value)\s*\|\s*humanizePercentage|humanizePercentage\s+(\$value|\.Value)/;
/** A ratio can be above 1, but hardly this far. */
const LEAST_PERCENT = 10;
const SET_LATER = {
  text: "a template sees only the labels of the series, and not those that the rule sets",
  fix: "Write the value itself.",
};

function* lostLabels(names: string[], series: Series[], use: string, forAnyCluster: boolean): Generator<Fault> {
  for (const name of new Set(names)) {
    const lost = lostFromAll(series, name);
    if (lost && !(forAnyCluster && name === MULTI_CLUSTER && lost.unheard))
      yield faultOf(`${use} the label ${name}`, name, lost);
  }
}

function* alertFaults({ body, labels, language }: Rule, { series }: Followed, { external }: Store): Generator<Fault> {
  // A label that the rule sets for its routing is hardly one of the series too.
  const ofRule = (name: string): boolean =>
    (name in labels && !labelsRead(labels[name] ?? "").includes(name) && !OF_TARGETS.test(name)) ||
    (name === "alertname" && !/ALERTS|alertname/.test(String(body.expr)));
  const isPublished = String(read(body, ["annotations", "runbook_url"])).includes("prometheus-operator.dev");
  const seen = series.map((one) => keeping(one, (name) => !ofRule(name) || !!one.label(name).presence, SET_LATER));
  for (const [section, texts] of Object.entries({ labels, annotations: labelsAt(body, ["annotations"]) }))
    for (const [name, text] of Object.entries(texts)) {
      const use = `fills ${section}.${name} from`;
      yield* lostLabels(labelsRead(text), seen, use, isPublished);
      for (const label of external && language === "PromQL" ? labelsRead(text, "externalLabels") : [])
        if (!external?.includes(label))
          yield {
            text: `${use} the external label ${label}, which Prometheus does not have`,
            fix: `Use one of ${external?.join(", ")}.`,
          };
      const problem = runningProblem(text, "rule");
      if (problem) {
        const [fault, fix] = faultAndFix(`has a template in ${section}.${name} that`, problem);
        yield { text: fault, fix };
      }
      if (PERCENTAGE.test(text) && series.every(({ low }) => low >= LEAST_PERCENT))
        yield {
          text: `${use} humanizePercentage, which multiplies by 100 a value that is a percentage already`,
          fix: "Compare a share between 0 and 1, or print the value with humanize.",
        };
    }
  if (!labels.severity && read(body, ["annotations", "severity"]))
    yield { text: "has its severity among the annotations, where no route can see it", fix: "Move it to the labels." };
  for (const [name, text] of Object.entries(labels))
    if (readsValue(text))
      yield {
        text: `puts its value in the label ${name}, so each new value is a new alert, whose wait starts again`,
        fix: "Move it to the annotations.",
      };
  const isDeliberate = ALWAYS_FIRES.test(String(body.alert)) || /^\s*(vector\(1\)|1)\s*$/.test(String(body.expr));
  const latched = series.find(({ result }) => result === "latched");
  if (latched)
    yield {
      text: `compares the counter ${latched.metric} itself, which only rises, so once it fires it does until a restart`,
      fix: "Compare its increase or its rate over some minutes.",
    };
  const states = series.find(({ result }) => result === "states");
  if (
    !isDeliberate &&
    series.some(({ result }) => result === "always" || result === "unfiltered" || result === "states")
  )
    yield {
      text: `fires whatever the values are, because ${states ? `${states.metric} also has a series, at 0, for each state that does not hold` : "an alert fires for every series that its expression returns"}`,
      fix: states
        ? "Compare it with == 1, before any count."
        : "End it with a comparison that can fail, with no bool, and put any `or vector(…)` inside that.",
    };
}

function* ruleFaults(rule: Rule, store: Store): Generator<Fault> {
  const followed = store.resultOf(rule);
  yield* followed.faults;
  if (rule.body.alert) return yield* alertFaults(rule, followed, store);
  for (const [name, text] of Object.entries(rule.labels))
    if (/\{\{.*\}\}/s.test(text))
      yield {
        text: `has a template in the label ${name}, which a recording rule stores as it is written`,
        fix: "Set the label with label_replace in the expression.",
      };
}

function* panelFaults(query: GrafanaQuery, stack: RenderedStack, store: Store): Generator<Fault> {
  const { file, language, text, variables, shows, url } = query;
  for (const name of takenAsOne(text, variables))
    yield {
      text: `compares with $${name} as one value, so it finds nothing once several or all are chosen`,
      fix: "Match that variable with =~ or !~.",
    };
  if (language === "PromQL" && /\b(i?rate|increase)\s*\([^()]*\[\$\{?__interval\}?\]/.test(text))
    yield {
      text: "takes a rate over $__interval, which holds fewer than two samples once a short time is shown",
      fix: "Write $__rate_interval.",
      shared: `${file.key} interval`,
    };
  const plain = withStandIns(text, variables);
  if (plain === undefined) return;
  const [name = "", namespace = file.owner.namespace] = /\/\/([^/:]+)/.exec(url ?? "")?.[1]?.split(".") ?? [];
  const asker = url !== undefined && !stack.service(namespace, name) ? "stranger" : "reader";
  const { series, faults } = store.follow(file.owner, language, plain, asker);
  yield* faults;
  yield* lostLabels(shows, series, "shows", true);
}

interface Found extends Fault {
  owner: StackObject;
  subject: string;
}

export function* meaningProblems(stack: RenderedStack): Generator<Problem> {
  const store = storeOf(stack);
  const found: Found[] = [];
  const add = (owner: StackObject, subject: string, faults: Iterable<Fault>): void => {
    // A Secret's text is never quoted.
    if (owner.kind === "Secret") return;
    for (const fault of faults)
      if (!isUpstreamFault(owner, `${subject} ${fault.text}`)) found.push({ ...fault, owner, subject });
  };
  for (const rule of store.rules) {
    const { alert, record } = rule.body;
    add(rule.owner, `The ${alert ? "alert" : "rule"} ${String(alert ?? record)}`, ruleFaults(rule, store));
  }
  for (const query of grafanaQueries(stack).queries)
    add(query.file.owner, `The query of ${query.place} in ${query.file.key}`, panelFaults(query, stack, store));
  for (const file of stack.files.filter(({ text }) => /\b(series|container)Query"?:/.test(text)))
    for (const [place, faults] of adapterFaults(file, store)) add(file.owner, `The adapter's ${place}`, faults);
  // One cause can take a label from dozens of queries.
  const causes = groupBy(found, ({ owner, subject, text, shared }) =>
    [owner.namespace, shared ?? `${owner.name} ${subject} ${text.replace(/^fills \S+/, "")}`].join(" "),
  );
  for (const all of causes.values()) {
    const [{ owner, subject, text, fix }] = all;
    const count = new Set(all.map((one) => one.subject)).size;
    yield warning(owner, `${subject} ${text}.${andOthers(count)}`, fix);
  }
}
