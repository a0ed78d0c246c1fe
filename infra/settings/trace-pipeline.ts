export const TRACE_PIPELINE_FIELDS = {};
