// The real scheduler and the real operator, against a tenant that takes too much.
import { describe, expect, it } from "vitest";
import { parseQuantity } from "../../../lib/quantity";
import { manyRules, ruleObjectOf } from "../../support/many-rules";
import { all, plan } from "../../support/plans";
import { WITH_PACK } from "../engine/harness/project";
import { skippingCharts } from "../support/charts";
import { eventually, expectHealthy, names, succeeded } from "./harness/expect";
import { LEAN, useDeployment } from "./harness/lifecycle";

const RULES = "/apis/monitoring.coreos.com/v1/namespaces/monitoring/prometheusrules";
const PROMETHEUS = "prometheus-kube-prometheus-stack-prometheus";

describe.skipIf(skippingCharts)("a stack with neighbours", () => {
  const made = useDeployment("dev", LEAN);
  const prometheusPod = async () => (await made.cluster.get(`pod ${PROMETHEUS}-0 --namespace monitoring`))[0];

  /** A pod of the highest priority that a team can have, which wants memory on one node. */
  const tenantPod = (name: string, node: string, bytes: number) =>
    made.cluster.api.create("/api/v1/namespaces/shop/pods", {
      metadata: { name },
      spec: {
        priorityClassName: "urgent",
        nodeSelector: { "kubernetes.io/hostname": node },
        securityContext: { runAsNonRoot: true, seccompProfile: { type: "RuntimeDefault" } },
        containers: [
          {
            name,
            image: "shop:1",
            resources: { requests: { memory: String(bytes) } },
            securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ["ALL"] } },
          },
        ],
      },
    });

  it("comes up, and gives Prometheus two hours to replay", async () => {
    succeeded(await made.stack.up(...WITH_PACK));
    await expectHealthy(made.cluster);
    const { startupProbe } = (await prometheusPod()).spec.containers.find(({ name }) => name === "prometheus");
    expect(startupProbe.periodSeconds * startupProbe.failureThreshold).toBe(7200);
  });

  it("keeps its stores on their node, where any other pod is preempted", async () => {
    const { api, get, sh } = made.cluster;
    await sh("kubectl create namespace shop && kubectl create priorityclass urgent --value 1000000000");
    await eventually(async () => expect(await get("serviceaccount default --namespace shop")).toHaveLength(1));
    const node = (await prometheusPod()).spec.nodeName;
    const onNode = () => api.list(`/api/v1/pods?fieldSelector=spec.nodeName=${node},status.phase=Running`);
    const hasClaim = ({ spec }) => spec.volumes?.some(({ persistentVolumeClaim }) => persistentVolumeClaim);
    const storeIds = async () => (await onNode()).filter(hasClaim).map(({ metadata }) => metadata.uid);
    const before = await storeIds();

    // A pod that runs for the whole time counts beside the others, as Grafana's sidecar does.
    const requested = ({ spec }) =>
      [...spec.containers, ...(spec.initContainers ?? []).filter(({ restartPolicy }) => restartPolicy)]
        .map(({ resources }) => parseQuantity(resources.requests?.memory ?? "0")!)
        .reduce((sum, bytes) => sum + bytes);
    const staying = (await onNode()).filter((pod) => hasClaim(pod) || pod.spec.priority >= 1e9);
    const [{ status }] = await get(`node ${node}`);
    const room = staying.reduce((left, pod) => left - requested(pod), parseQuantity(status.allocatable.memory)!);

    // It would fit without one of the stores.
    await tenantPod("greedy", node, room + 2 ** 20);
    await eventually(async () => {
      const [{ status }] = await get("pod greedy --namespace shop");
      expect(status.conditions?.[0]).toMatchObject({ reason: "Unschedulable" });
      expect(status.nominatedNodeName).toBeUndefined();
    });
    await tenantPod("fitting", node, room);
    await eventually(async () => expect(names(await onNode())).toContain("fitting"));
    expect(await storeIds()).toEqual(before);
    await sh("kubectl delete pods --all --namespace shop");
  });

  it("loads a team's 1,200 rules, and refuses the object that check refuses", async () => {
    const { api, get } = made.cluster;
    const planned = all(await plan("dev", { alerts: { rules: manyRules(1200) } }), "PrometheusRule");
    for (const { inputs } of planned) if (/-own\b/.test(inputs.metadata.name)) await api.create(RULES, inputs);
    await api.create(RULES, ruleObjectOf("near", 520_000));
    await expect(api.create(RULES, ruleObjectOf("over", 530_000))).rejects.toThrow(/above the maximum limit/);
    await eventually(async () => {
      const maps = await get("configmaps --namespace monitoring");
      const files = maps.filter(({ metadata }) => metadata.name.startsWith(`${PROMETHEUS}-rulefiles`));
      const text = files.flatMap(({ data = {} }) => Object.values(data)).join("\n");
      expect(new Set(text.match(/alert: Team\d+/g)).size).toBe(1200);
      expect(text.includes("record: r999")).toBe(true);
    });
  });
});
