export const TEMPO_FIELDS = {};
