import { z } from "zod";

export const slos = z.array(z.strictObject({}));
