import * as k8s from "@pulumi/kubernetes";
import type * as pulumi from "@pulumi/pulumi";
import { mirroredImage, type Mirrors } from "../../mirrors";
import { installs, isOn, type Parts, type Switch } from "../../observability/parts";
import { Component } from "../../support/component";
import { Autoscaler, type AutoscalerArgs, type AutoscalerSpec } from "../autoscaler";
import { CronJob, type CronJobArgs } from "../jobs";
import { retentionProblem } from "../slo/problems";
import { Slo, type SloArgs } from "../slo/slo";
import { CODE_CONFIG_MAP, CODE_PATH, commandOf, NODE_IMAGE, NODE_USER, readCode } from "./code";
import { DEMO_APPS, DEMO_NAMESPACE } from "./placement";
import { type DemoService, deploymentOf, serviceOf, urlOf } from "./service";

const BACKEND: DemoService = { role: "backend", requests: { cpu: "20m", memory: "128Mi" } };

/** It fills Fargate's smallest size. */
const FRONTEND: DemoService = {
  role: "frontend",
  requests: { cpu: "250m", memory: "256Mi" },
  env: { BACKEND_URL: urlOf("backend") },
};

/** A run takes 110 of its 120 seconds. Its failures spend under half of the SLO's budget, and its slow 2% miss the p95. */
const TRAFFIC: CronJobArgs = {
  name: DEMO_APPS.traffic,
  namespace: DEMO_NAMESPACE,
  image: NODE_IMAGE,
  user: NODE_USER,
  command: commandOf("traffic"),
  schedule: "*/2 * * * *",
  env: {
    FRONTEND_URL: urlOf("frontend"),
    REQUESTS: "220",
    REQUESTS_PER_SECOND: "2",
    SLOW_EVERY: "50",
    FAIL_EVERY: "220",
  },
  volumes: { [CODE_PATH]: { configMap: { name: CODE_CONFIG_MAP }, readOnly: true } },
  resources: { cpu: "20m", memory: "128Mi" },
  limits: { cpu: "1" },
  deadline: "10m",
  ttlAfterFinished: "2m",
};

/** The backend is the one that scales, because more pods on Fargate would cost more. */
const SCALING: AutoscalerSpec = {
  deployment: DEMO_APPS.backend,
  namespace: DEMO_NAMESPACE,
  maxReplicas: 4,
  metrics: [
    { name: "requests_per_second", rate: "http_requests_total", target: 5 },
    { name: "response_time_p95_ms", logField: "response_time_ms", quantile: 0.95, app: DEMO_APPS.backend, target: 500 },
  ],
};

/** Scales on what the stack can serve. Starting Node takes several times the small request, hence the high CPU target. */
function scalingFor(parts: Parts): AutoscalerSpec {
  const { metrics = [], ...target } = SCALING;
  if (!installs(parts, "metricsAdapter")) return { ...target, cpu: 400 };
  return { ...target, metrics: metrics.filter((metric) => isOn(parts, "logs") || !("logField" in metric)) };
}

/** Give it the stack's `metrics`, `logs`, `traces` and `install`, and it uses only the parts that are there. */
export interface DemoArgs extends Pick<SloArgs, "retention" | "alerts">, Parts {
  logs?: AutoscalerArgs["logs"] & Switch;
  /** Where the Node.js image comes from. */
  mirrors?: Mirrors;
  /**
   * What holds `DEMO_FARGATE_PROFILE`. The frontend waits for it, since a pod made before its profile stays on EC2.
   * @default everything runs on EC2
   * @example new Fargate("fargate", { cluster, subnets, profiles: [DEMO_FARGATE_PROFILE] })
   */
  fargate?: pulumi.Resource;
}

/**
 * Two services in the `demo` namespace that give the stack metrics, logs and traces, with traffic, an SLO and an
 * autoscaler. Make it depend on the observability stack.
 * @example new Demo("demo", { fargate }, { providers: [cluster.provider], dependsOn: [stack] })
 */
export class Demo extends Component {
  readonly namespace: k8s.core.v1.Namespace;
  readonly traffic: CronJob;
  readonly autoscaler: Autoscaler;
  /** There is none if Prometheus keeps too little for one, or has no span metrics. */
  readonly slo?: Slo;

  constructor(name: string, args: DemoArgs = {}, opts?: pulumi.ComponentResourceOptions) {
    super("workloads:Demo", name, opts);
    const { fargate, retention, alerts, logs } = args;
    const { files, checksum } = readCode(isOn(args, "traces"));
    const image = mirroredImage(NODE_IMAGE, args.mirrors);

    this.namespace = new k8s.core.v1.Namespace(name, { metadata: { name: DEMO_NAMESPACE } }, this.child());
    const code = new k8s.core.v1.ConfigMap(
      `${name}-code`,
      { metadata: { name: CODE_CONFIG_MAP, namespace: DEMO_NAMESPACE }, data: files },
      this.child({ dependsOn: [this.namespace] }),
    );
    const backend = this.serve(name, BACKEND, { checksum, image }, [code]);
    const frontend = this.serve(name, FRONTEND, { checksum, image }, [code, backend, ...(fargate ? [fargate] : [])]);

    this.traffic = new CronJob(
      `${name}-traffic`,
      { ...TRAFFIC, image, pushgateway: installs(args, "pushgateway") },
      this.child({ dependsOn: [code, frontend] }),
    );
    this.autoscaler = new Autoscaler(
      `${name}-backend`,
      { ...scalingFor(args), logs },
      this.child({ dependsOn: [backend] }),
    );
    if (isOn(args, "metrics") && isOn(args, "traces") && (!retention || !retentionProblem(retention))) {
      const objective = { name: "demo-availability", service: DEMO_APPS.frontend, objective: 99 };
      this.slo = new Slo(
        `${name}-availability`,
        { ...objective, namespace: DEMO_NAMESPACE, retention, alerts },
        this.child(),
      );
    }
    this.registerOutputs();
  }

  /** The Service comes second: Pulumi waits for its endpoints, so whatever waits for it finds a pod that answers. */
  private serve(
    name: string,
    service: DemoService,
    { checksum, image }: { checksum: string; image: string },
    dependsOn: pulumi.Resource[],
  ): k8s.core.v1.Service {
    const child = `${name}-${service.role}`;
    const pods = new k8s.apps.v1.Deployment(child, deploymentOf(service, checksum, image), this.child({ dependsOn }));
    return new k8s.core.v1.Service(child, serviceOf(service.role), this.child({ dependsOn: [pods] }));
  }
}
