// What whoever is paged can count on in every runbook.
import { describe, expect, test } from "vitest";
import { alertsIn } from "../../components/observability/alerting/catalog";
import { EQUIVALENTS } from "../../components/observability/alerting/equivalents";
import { shippedRules } from "../../components/observability/gather";
import { CHART_DASHBOARDS } from "../../components/observability/grafana/runbooks";
import { LOG_ALERTS } from "../../components/observability/logs/alerts";
import { PARTS } from "../../components/observability/parts";
import { settingSchemas } from "../../scripts/settings-reference";
import { asHub } from "../support/fleet";
import { all, plan } from "../support/plans";
import { KEYS, RUNBOOKS, STEPS } from "./runbooks";

const runbooksWithout = (has: (text: string) => boolean) =>
  Object.keys(RUNBOOKS).filter((name) => !has(RUNBOOKS[name]));

test("each says how to connect, change a setting and silence its alert", () => {
  const OPENING =
    "## Diagnose\n\nSteps need `view` [access](on-call.md#access) unless they say more. See how to [connect](on-call.md#connect), " +
    "[change a setting](on-call.md#change-a-setting) and [silence the alert](on-call.md#silence-an-alert).\n";
  expect(
    runbooksWithout((text) => text.includes(OPENING)),
    OPENING,
  ).toEqual([]);
});

describe("access", () => {
  // As AWS's guide lists the rules of AmazonEKSViewPolicy and AmazonEKSEditPolicy. Neither has nodes, the metrics API or
  // any custom resource, and neither may change a quota.
  const VERBS =
    "get|describe|logs|version|rollout history|exec|port-forward|delete|edit|create|scale|set resources|rollout \\w+";
  const VIEWED =
    /^(pod|deployment|statefulset|daemonset|job|cronjob|hpa|event|configmap|service|serviceaccount|pvc|resourcequota)s?$/;

  function accessFor(command: string) {
    if (command.startsWith("aws ")) return "AWS";
    if (/^(pulumi|npx) /.test(command)) return "deploy";
    const [, verb, object = ""] =
      new RegExp(`^kubectl (?:--namespace \\S+ )?(${VERBS})\\b ?([^ /]*)`).exec(command) ?? [];
    if (verb === "logs" || verb === "version") return undefined;
    if (verb === "exec" || object.startsWith("secret")) return "`edit`";
    if (!verb || !object.split(",").every((kind) => VIEWED.test(kind))) return "`cluster-admin`";
    if (/^(get|describe|rollout history)$/.test(verb)) return undefined;
    return object.startsWith("resourcequota") ? "`cluster-admin`" : "`edit`";
  }

  test.each([
    ["kubectl --namespace shop get pods,hpa", undefined],
    ["kubectl --namespace shop rollout undo deployment/web", "`edit`"],
    ["kubectl --namespace shop get secret a", "`edit`"],
    ["kubectl --namespace shop get pods,servicemonitors", "`cluster-admin`"],
    ["kubectl describe node a", "`cluster-admin`"],
    ["kubectl top pods", "`cluster-admin`"],
  ])("%s needs %s", (command, access) => expect(accessFor(command)).toBe(access));

  test("a command that needs more than view says what", () => {
    const needs = STEPS.flatMap(({ page, text }) =>
      (text.match(/(?<=^|`)(kubectl|helm|aws|pulumi|npx) [^`\n]+ [^`\n]+/gm) ?? []).flatMap((command) => {
        const access = accessFor(command);
        return access ? { page, command, access, isSaid: text.includes(`${access} access`) } : [];
      }),
    );
    expect(needs.length).toBeGreaterThan(50);
    expect(needs.filter(({ isSaid }) => !isSaid)).toEqual([]);
  });

  test("so does a step that is told in words", () => {
    const CHANGES = /\b(delete|restart|purge|terminate) (the|that|its|each|it)\b|port-forward to|restore the objects/i;
    const changing = STEPS.filter(({ text }) => CHANGES.test(text));
    expect(changing.length).toBeGreaterThan(15);
    expect(changing.filter(({ text }) => !/(`|AWS|deploy) access/.test(text))).toEqual([]);
  });
});

test("no step runs anything in a container but its own program, since most images have no shell or tools", () => {
  const entering = STEPS.filter(({ text }) => /kubectl [^`\n]*\b(exec|cp|attach) /.test(text));
  expect(entering.filter(({ page, text }) => !(page.startsWith("Thanos") && text.includes(" -- thanos ")))).toEqual([]);
});

describe("keys", () => {
  const settings = settingSchemas();

  function holds(schema: any, [key, ...rest]: string[]): boolean {
    if (!schema || !key) return Boolean(schema);
    const inner = key === "[]" ? schema.items : (schema.properties?.[key] ?? schema.additionalProperties);
    return holds(inner, rest) || (schema.anyOf ?? schema.oneOf ?? []).some((one: any) => holds(one, [key, ...rest]));
  }

  // A test on the charts holds those of helmValues against the render.
  test("each setting exists", () => {
    const root = { properties: Object.fromEntries(settings) };
    const named = KEYS.map((one) => ({ ...one, path: one.key.replaceAll("[]", ".[]").split(".") })).filter(
      ({ path }) => path[0] in root.properties && path[0] !== "helmValues",
    );
    expect(named.length).toBeGreaterThan(50);
    expect(named.filter(({ path }) => !holds(root, path))).toEqual([]);
  });

  test("each threshold is that of an alert which has one", () => {
    const alerts = [...alertsIn(shippedRules(PARTS)), ...EQUIVALENTS, ...LOG_ALERTS];
    const tunable = alerts.filter(({ threshold }) => threshold !== undefined).map(({ alert }) => alert);
    const named = KEYS.flatMap(({ key }) => /^alerts\.overrides\.(\w+)\.threshold$/.exec(key)?.[1] ?? []);
    expect(named.length).toBeGreaterThan(10);
    expect(named.filter((alert) => !tunable.includes(alert))).toEqual([]);
  });

  test("a step that changes a threshold or a chart's value gives the whole key", () => {
    const VAGUE =
      /\b(raise|lower|give|set) ([^`|.]*(\bthreshold|`threshold`)|.* in (the release's )?`helmValues(\.[\w-]+)?`)|raise `helmValues\.[\w-]+`/i;
    expect(STEPS.filter(({ text }) => VAGUE.test(text))).toEqual([]);
  });
});

test("each points to a dashboard that ships, by its title in bold", async () => {
  const planned = await plan("prod", asHub());
  const shipped = all(planned, "ConfigMap")
    .filter(({ inputs }) => inputs.metadata.labels?.grafana_dashboard)
    .map(({ inputs }) => JSON.parse(Object.values<string>(inputs.data)[0]).title);
  const titles = [...shipped, ...Object.keys(CHART_DASHBOARDS)];
  const named = Object.values(RUNBOOKS).flatMap((text) => text.match(/(?<=dashboard \*\*)[^*]+/g) ?? []);
  expect(named.filter((title) => !titles.includes(title))).toEqual([]);
  // No dashboard works while Grafana or Thanos Query is down, and none shows versions.
  expect(runbooksWithout((text) => text.includes("dashboard **"))).toEqual([
    "GrafanaDown",
    "KubeVersionMismatch",
    "ThanosQueryDown",
  ]);
});
