/** What is masked or dropped before logs are stored. */
export type LogFilterOptions = object;
