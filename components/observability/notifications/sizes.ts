import type { Size, Stateful } from "../../contracts/sizes";

const SINGLE: Stateful = { replicas: 1, footprint: ["10m", "64Mi", "128Mi"], diskGiB: 1 };

export const ALERTMANAGER_SIZES: Record<Size, Stateful> = {
  laptop: SINGLE,
  small: SINGLE,
  medium: SINGLE,
  large: { replicas: 3, footprint: ["20m", "96Mi", "256Mi"], diskGiB: 1 },
};
