import { z } from "zod";

export const grafana = z.strictObject({});
