import type { Duration } from "../../../support/duration";

/** Which traces are stored. Each mode keeps or drops a trace whole. */
export type Sampling =
  | { mode: "all" }
  | {
      mode: "percentage";
      /** @example 10 */
      percentage: number;
    }
  | {
      mode: "rate-limit";
      /**
       * For all replicas together.
       * @example 500
       */
      spansPerSecond: number;
    }
  | {
      mode: "tail";
      /**
       * A trace that lasts longer is kept, as is one with an error.
       * @default "1s"
       */
      slowerThan?: Duration;
      /**
       * Of the other traces.
       * @default 10
       */
      percentage?: number;
      /**
       * From a trace's first span to its decision.
       * @default "30s"
       */
      decisionWait?: Duration;
    };

export const TAIL_DEFAULTS = { slowerThan: "1s", percentage: 10, decisionWait: "30s" } as const;

/** One key of a Secret in the `monitoring` namespace. */
export interface SecretKey {
  secret: string;
  key: string;
}

export interface TraceExport {
  /**
   * Names the exporter and its queue on disk.
   * @example "jaeger"
   */
  name: string;
  /**
   * `https` turns TLS on. Over HTTP, `/v1/traces` is added unless the path ends with it.
   * @example "https://otlp.example.com:4317"
   */
  endpoint: string;
  /** @default "grpc" */
  protocol?: "grpc" | "http";
  /** @example { authorization: { secret: "vendor", key: "authorization" } } */
  headers?: Record<string, SecretKey>;
  /**
   * The PEM certificate of the endpoint's authority.
   * @default the public authorities
   */
  ca?: SecretKey;
}

/** What the gateway does with traces. */
export interface TracePipelineOptions {
  /**
   * @default { mode: "all" }
   * @example { mode: "tail", slowerThan: "2s", percentage: 5 }
   */
  sampling?: Sampling;
  /**
   * OTLP endpoints that get the same traces as Tempo.
   * @default []
   */
  export?: TraceExport[];
  /**
   * Combinations of span name, kind and status that get their own span metrics, for each service.
   * @default 500
   */
  maxOperations?: number;
}
