/** What every component that makes AWS resources accepts. */
export interface TagArgs {
  /**
   * Tags for each resource that takes them.
   * @example { team: "platform" }
   */
  tags?: Record<string, string>;
}
