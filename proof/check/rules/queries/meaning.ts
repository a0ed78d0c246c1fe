// Each rule and each query of a dashboard can give what it is used for.
import { groupBy } from "../../../../lib/lists";
import { MULTI_CLUSTER } from "../../../../lib/queries/meaning/context";
import { type Fault, faultOf, lostFromAll, type Series } from "../../../../lib/queries/meaning/series";
import { labelsRead, readsValue } from "../../../../lib/queries/templates";
import { labelsAt } from "../../../../lib/tree";
import { andOthers } from "../../../../lib/wording";
import { type Problem, warning } from "../../../part-api/check/rule";
import type { StackObject } from "../../../part-api/rendered/objects";
import type { RenderedStack } from "../../../part-api/rendered/stack";
import { type GrafanaQuery, grafanaQueries } from "../../../parts/grafana/queries";
import { takenAsOne, withStandIns } from "../../../parts/grafana/variables";
import { type Followed, type Rule, type Store, storeOf } from "./store";
import { isUpstreamFault } from "./upstream";

const ALWAYS_FIRES = /watchdog|dead_?man|heartbeat|always|^test/i;

function* lostLabels(names: string[], series: Series[], use: string): Generator<Fault> {
  for (const name of new Set(names)) {
    const lost = lostFromAll(series, name);
    if (lost && !(name === MULTI_CLUSTER && lost.unheard)) yield faultOf(`${use} the label ${name}`, name, lost);
  }
}

function* alertFaults({ body, labels }: Rule, { series }: Followed): Generator<Fault> {
  for (const [section, texts] of Object.entries({ labels, annotations: labelsAt(body, ["annotations"]) }))
    for (const [name, text] of Object.entries(texts))
      yield* lostLabels(labelsRead(text), series, `fills ${section}.${name} from`);
  for (const [name, text] of Object.entries(labels))
    if (readsValue(text))
      yield {
        text: `puts its value in the label ${name}, so each new value is a new alert, whose wait starts again`,
        fix: "Move it to the annotations.",
      };
  const isDeliberate = ALWAYS_FIRES.test(String(body.alert)) || /^\s*(vector\(1\)|1)\s*$/.test(String(body.expr));
  if (!isDeliberate && series.some(({ result }) => result && result !== "raw"))
    yield {
      text: "fires whatever the values are, because an alert fires for every series that its expression returns",
      fix: "End it with a comparison that can fail, with no bool, and put any `or vector(…)` inside that.",
    };
}

function* ruleFaults(rule: Rule, store: Store): Generator<Fault> {
  const followed = store.resultOf(rule);
  yield* followed.faults;
  if (rule.body.alert) return yield* alertFaults(rule, followed);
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
  const { series, faults } = store.follow(
    file.owner,
    language,
    plain,
    url !== undefined && !stack.service(namespace, name),
  );
  yield* faults;
  yield* lostLabels(shows, series, "shows");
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
