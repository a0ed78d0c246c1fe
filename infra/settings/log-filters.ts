export const LOG_FILTER_FIELDS = {};
