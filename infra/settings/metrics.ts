import { z } from "zod";

export const metrics = z.strictObject({});
