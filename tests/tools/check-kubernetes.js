// usage: node check-kubernetes.js MANIFEST...
// The library's validators check values but pass a misspelt field, so each manifest is also
// compiled as a literal of its TypeScript type, which admits no unknown one.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { parse } from "yaml";

const moduleOf = (manifest) => `kubernetes-models/${manifest.apiVersion}/${manifest.kind}`;

async function valueErrors(manifest) {
  const Model = (await import(moduleOf(manifest)))[manifest.kind];
  try {
    new Model(manifest).validate();
    return [];
  } catch (error) {
    return [error.message];
  }
}

function typeErrors(manifest) {
  const name = fileURLToPath(new URL("manifest.ts", import.meta.url));
  const source = `import type { I${manifest.kind} as Kind } from "${moduleOf(manifest)}";
    export const manifest: Kind = ${JSON.stringify(manifest)};`;
  const options = {
    strict: true,
    types: [],
    lib: ["lib.es2022.d.ts"],
    module: ts.ModuleKind.ES2022,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
  };
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => (path === name ? source : ts.sys.readFile(path));
  const program = ts.createProgram([name], options, host);
  return program
    .getSemanticDiagnostics(program.getSourceFile(name))
    .map((diagnostic) => ts.flattenDiagnosticMessageText(diagnostic.messageText, "\n"));
}

for (const path of process.argv.slice(2)) {
  const manifest = parse(readFileSync(path, "utf8"));
  for (const error of [...(await valueErrors(manifest)), ...typeErrors(manifest)]) {
    console.error(`${path}: ${error}`);
    process.exitCode = 1;
  }
}
