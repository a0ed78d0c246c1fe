import * as k8s from "@pulumi/kubernetes";
import * as pulumi from "@pulumi/pulumi";
import * as random from "@pulumi/random";
import type { Values } from "../../../lib/values";
import { GRAFANA_SECRET } from "../../contracts/addresses";
import { ownNameOf } from "../../contracts/grafana-address";
import type { BuildContext, BuiltInContext } from "../common/part";
import { makeSecret } from "../common/secret";
import { CREDENTIALS_SECRET, ownCredentials } from "./credentials";
import { loadBalancerService } from "./load-balancer";
import type { GrafanaSite } from "./options";
import { issueCertificate, pointNameAt } from "./own-name";
import { credentialsOf, READER_ROLE } from "./values";

export interface GrafanaMembers {
  /** The password of the user admin. */
  readonly adminPassword: pulumi.Output<string>;
  /** Grafana's section of the values of kube-prometheus-stack, before `helmValues`. */
  readonly values: Values;
  /** The Service that `grafana.loadBalancer` asks for. */
  readonly loadBalancer?: k8s.core.v1.Service;
}

/** Makes what Grafana needs before it starts. kube-prometheus-stack installs it. */
export function prepareGrafana({
  name,
  site,
  gathered,
  opts,
}: BuiltInContext<GrafanaSite> & BuildContext): GrafanaMembers {
  const owner = `${name}-grafana`;
  const password = new random.RandomPassword(`${owner}-admin`, { length: 32, special: false }, opts);
  const adminPassword = pulumi.secret(password.result);
  const login = { [GRAFANA_SECRET.userKey]: "admin", [GRAFANA_SECRET.passwordKey]: adminPassword };
  makeSecret(`${owner}-admin`, { name: GRAFANA_SECRET.name, data: login }, opts);

  const credentials = ownCredentials(credentialsOf(site.grafana));
  makeSecret(`${owner}-credentials`, { name: CREDENTIALS_SECRET, data: credentials }, opts);

  // The chart's own role would let Grafana read every Secret in the cluster.
  const rules = [{ apiGroups: [""], resources: ["configmaps"], verbs: ["get", "list", "watch"] }];
  new k8s.rbac.v1.ClusterRole(`${owner}-reader`, { metadata: { name: READER_ROLE }, rules }, opts);

  const loadBalancer = expose(owner, site, opts);
  return { adminPassword, values: gathered.chartValues.grafana as Values, loadBalancer };
}

function expose(owner: string, site: GrafanaSite, opts: pulumi.CustomResourceOptions): k8s.core.v1.Service | undefined {
  const wanted = site.grafana.loadBalancer;
  if (!wanted) return undefined;
  const ownName = ownNameOf(site);
  const certificateArn = ownName ? issueCertificate(owner, ownName, site.tags, opts) : wanted.certificateArn;
  const args = loadBalancerService({ ...wanted, certificateArn }, site);
  const service = new k8s.core.v1.Service(`${owner}-${wanted.scheme}`, args, opts);
  if (ownName) pointNameAt(owner, ownName, service, opts);
  return service;
}
