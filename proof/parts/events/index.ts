import type { Part } from "../../kit/part";

/** They come through the gateway, whose configuration and permissions the collectors' part checks. */
export const EVENTS: Part = { charts: [], probes: () => import("./probes.js") };
