import type * as pulumi from "@pulumi/pulumi";

export interface MetricsOptions {
  /**
   * Whether to scrape pods that are annotated `prometheus.io/scrape: "true"`.
   * @default true
   */
  annotatedPods?: boolean;
  /**
   * The most samples that one scrape may return, unless its monitor sets a limit of its own. A larger scrape fails whole.
   * @default 50000
   */
  sampleLimit?: number;
  /**
   * Also sends every sample to a long-term store.
   * @example { url: "https://mimir.example.com/api/v1/push", bearerToken: { secretName: "mimir" } }
   */
  remoteWrite?: RemoteWriteOptions;
}

export type RemoteWriteOptions = RemoteWriteLabels &
  RemoteWriteCredentials & {
    url: pulumi.Input<string>;
    /** Sent as the `X-Scope-OrgID` header. */
    tenant?: string;
  };

/** What a store goes by to keep one copy of a pair's samples. */
export interface RemoteWriteLabels {
  /**
   * The value of the `cluster` label. No two clusters that write to one store may share it.
   * @default the stack's environment
   */
  cluster?: pulumi.Input<string>;
  /**
   * The label that names the replica.
   * @default "__replica__"
   */
  replicaLabel?: string;
}

interface Credentials {
  /** A Secret in the stack's namespace. Its keys default to `username` and `password`. */
  basicAuth: { secretName: string; usernameKey?: string; passwordKey?: string };
  /** A Secret in the stack's namespace. Its key defaults to `token`. */
  bearerToken: { secretName: string; key?: string };
  /** Signs as a role that trusts Prometheus's service account. `ManagedPrometheusAccess` makes one. */
  sigv4: { region: pulumi.Input<string>; roleArn: pulumi.Input<string> };
}

/** One kind, or none. */
type RemoteWriteCredentials = {
  [Kind in keyof Credentials]: Partial<Pick<Credentials, Kind> & Record<Exclude<keyof Credentials, Kind>, never>>;
}[keyof Credentials];
