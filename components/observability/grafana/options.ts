import type { Values } from "../../support/values";

interface DashboardInputs {
  /**
   * The data source uid for each placeholder of an exported dashboard. Those for Prometheus, Loki and Tempo need none.
   * @example { DS_METRICS: "prometheus" }
   */
  dataSources?: Record<string, string>;
}

export interface JsonDashboard extends DashboardInputs {
  /** A dashboard's parsed JSON, as Grafana's UI or API exports it. */
  json: Values;
}

/** Grafana's pod downloads it from grafana.com at each start. */
export interface CatalogDashboard extends DashboardInputs {
  /** @example 1860 */
  id: number;
  /** @example 37 */
  revision: number;
}

interface Tls {
  /** An ACM certificate in the cluster's region. The load balancer then listens on 443 only. */
  certificateArn: string;
  /**
   * A name on the certificate, which you point at the load balancer.
   * @example "grafana.example.com"
   */
  hostname: string;
}

export interface InternalLoadBalancer extends Partial<Tls> {
  scheme: "internal";
  /** @default every private range */
  sourceRanges?: string[];
}

export interface PublicLoadBalancer extends Tls {
  scheme: "public";
  /** @example ["203.0.113.0/24"] */
  sourceRanges: string[];
}

export type GrafanaLoadBalancer = InternalLoadBalancer | PublicLoadBalancer;

export interface GrafanaOptions {
  /**
   * Your own dashboards, beside the shipped ones.
   * @default []
   */
  dashboards?: (JsonDashboard | CatalogDashboard)[];
  /**
   * A Network Load Balancer in front of Grafana.
   * @default none: Grafana is reached by port-forward
   * @example { scheme: "internal" }
   */
  loadBalancer?: GrafanaLoadBalancer;
}
