// Runs a compiled program as the Automation API's inline program: node automation.js PROGRAM OPERATION...
// It prints each result as a line of JSON.
const { automation } = require(require.resolve("@pulumi/pulumi", { paths: [process.cwd()] }));
const [program, ...operations] = process.argv.slice(2);

async function main() {
  const stack = await automation.LocalWorkspace.selectStack(
    { stackName: "test", projectName: "zoho-typescript", program: async () => require(program) },
    { workDir: process.cwd() },
  );
  for (const operation of operations) {
    delete require.cache[program];
    const { stdout, outputs } = await stack[operation]({ color: "never" });
    console.log(JSON.stringify({ stdout, outputs }));
  }
}

// Pulumi's SDK would swallow the rejection.
main().catch((error) => {
  console.error(String(error));
  process.exit(1);
});
