import { z } from "zod";

export const autoscalers = z.array(z.strictObject({}));
