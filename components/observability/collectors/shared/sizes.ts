import type { Footprint } from "../../../contracts/kubernetes";
import type { Size, Stateful } from "../../../contracts/sizes";

export const GATEWAY_SIZES: Record<Size, Stateful> = {
  laptop: { replicas: 1, footprint: ["50m", "128Mi", "512Mi"], diskGiB: 2 },
  small: { replicas: 1, footprint: ["100m", "256Mi", "512Mi"], diskGiB: 4 },
  medium: { replicas: 2, footprint: ["150m", "512Mi", "1Gi"], diskGiB: 10 },
  large: { replicas: 3, footprint: ["250m", "768Mi", "2Gi"], diskGiB: 20 },
};

export const AGENT_SIZES: Record<Size, Footprint> = {
  laptop: ["50m", "128Mi", "384Mi"],
  small: ["50m", "128Mi", "384Mi"],
  medium: ["100m", "192Mi", "512Mi"],
  large: ["100m", "256Mi", "512Mi"],
};

export const FARGATE_LOGS_SIZES: Record<Size, Footprint> = {
  laptop: ["25m", "128Mi", "384Mi"],
  small: ["25m", "128Mi", "384Mi"],
  medium: ["50m", "192Mi", "512Mi"],
  large: ["100m", "256Mi", "1Gi"],
};

/**
 * The part of a disk that one signal's queues may fill: the node's disk for the agent's logs, and the claim for each of
 * the gateway's logs and traces. The rest of the claim is for the files' overhead and the copy that compaction makes.
 */
export const QUEUE_SHARES = { agent: 1 / 40, gateway: 1 / 5 } as const;
