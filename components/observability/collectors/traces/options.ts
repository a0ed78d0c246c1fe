/** What the gateway does with traces. */
export type TracePipelineOptions = object;
