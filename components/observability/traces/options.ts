/** How traces are stored. */
export type TempoOptions = object;
