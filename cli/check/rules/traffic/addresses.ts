import { type Check, error, warning } from "../../rule";
import { subject } from "./flow";
import { routesOf } from "./routes";

/** Every in-cluster address is a Service and port with pods behind it. */
export const addresses: Check = {
  name: "addresses",
  *run(context) {
    for (const end of routesOf(context))
      if ("cause" in end)
        yield (end.unsure ? warning : error)(end.flow.source, `${subject(end.flow)} ${end.cause}.`, end.fix);
  },
};
