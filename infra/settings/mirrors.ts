import { z } from "zod";

// A problem is printed with the value at its path, so a URL with credentials is reported beside it.
const charts = z.string().superRefine((url, context) => {
  if (/[@?]/.test(url)) {
    const message = "must not be in the URL. Remove its user or query, and sign in to the mirror with Helm.";
    context.addIssue({ code: "custom", path: ["credentials"], message });
  } else if (!/^(https?|oci):\/\/[\w.:/~%+-]+$/.test(url) || !URL.canParse(url)) {
    const message = "is not a chart repository's URL. Write one such as https://charts.example.com.";
    context.addIssue({ code: "custom", message });
  }
});

const images = z
  .string()
  .regex(
    /^(localhost(:\d+)?|[a-z0-9-]+((\.[a-z0-9-]+)+(:\d+)?|:\d+))(\/[a-z0-9][a-z0-9._-]*)*\/?$/,
    "is not a registry's host and path. Write one such as registry.example.com/mirror, with no scheme or tag.",
  );

const withoutEndSlash = (text: string): string => text.replace(/\/+$/, "");

export const mirrors = z
  .strictObject({
    charts: charts
      .overwrite(withoutEndSlash)
      .optional()
      .describe("The URL of a repository that holds every chart. Default: each chart's own."),
    images: images
      .overwrite(withoutEndSlash)
      .optional()
      .describe("A registry, as host or host/path, that holds every image. Default: each image's own."),
  })
  .describe("Where charts and images come from. Default: their publishers.");
