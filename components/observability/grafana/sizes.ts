import type { Footprint } from "../../contracts/kubernetes";
import type { Size } from "../../contracts/sizes";

export const GRAFANA_SIZES: Record<Size, Footprint> = {
  laptop: ["50m", "256Mi", "768Mi"],
  small: ["50m", "384Mi", "768Mi"],
  medium: ["100m", "384Mi", "1Gi"],
  large: ["100m", "512Mi", "1Gi"],
};
