// The thread or process in which `plan` or `check` runs a project's program. Its working folder is the program's.
const { openOwnCode } = require("./load");

const hints = process.argv.splice(2);
const isPlain = hints.includes("plain");

openOwnCode({ importsLater: false, use: ["program", ...hints].join("-") }).then(({ load, close, keep }) =>
  load("proof/runner/guest").answerHost(() => {
    const { startAside } = load("proof/check/start-aside");
    // Our own modules import the SDKs, so this comes before them.
    if (isPlain) load("proof/runner/late-modules").loadSeldomUsedPartsLate();
    const { planProject } = load("proof/stack-files/project-plan");
    // From here on, the project's own compiler reads TypeScript.
    close();
    return async (request) => {
      // It gets ready while the program runs. With --images, all the time goes to Docker.
      const aside = request.check && !request.check.images ? startAside() : undefined;
      const planned = await planProject(request, isPlain);
      const result = request.check
        ? await (await openOwnCode()).load("proof/stack-files/check-planned").checkInRunner(request, planned, aside)
        : planned;
      keep();
      return result;
    };
  }),
);
