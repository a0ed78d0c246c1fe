/**
 * The flags that the operator derives from a Prometheus object for long-term storage, without those that hold an
 * address or a path. The cluster suite holds them to the real operator's.
 */
export function operatorFlags(spec: any) {
  const blocks = ["--storage.tsdb.max-block-duration=2h", "--storage.tsdb.min-block-duration=2h"];
  return {
    prometheus: spec.disableCompaction ? [...blocks, "--no-storage.tsdb.allow-overlapping-compaction"] : [],
    sidecar: spec.thanos.additionalArgs.map(({ name }: any) => `--${name}`),
  };
}
