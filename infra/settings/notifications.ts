import { z } from "zod";

export const notifications = z.strictObject({});
