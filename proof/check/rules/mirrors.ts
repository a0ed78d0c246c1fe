import { mirroredImage } from "../../../components/helm/mirrors";
import { imageUses } from "../../part-api/rendered/images";
import { type Check, error } from "../../part-api/check/rule";

/** With an image mirror set, no pod pulls from anywhere else. The mirror is not asked whether it has the image. */
export const mirrors: Check = {
  name: "mirrors",
  onFiles: "blind",
  *run({ stack, stated }) {
    for (const { owner, image } of imageUses(stack)) {
      const mirrored = mirroredImage(image, stated.mirrors);
      if (mirrored !== image)
        yield error(
          owner,
          `Its image ${image} does not come from the mirror ${stated.mirrors?.images}.`,
          `Use ${mirrored}${owner.release ? ` in helmValues.${owner.release}, or remove the override that names the image or its registry` : ""}.`,
        );
    }
  },
};
